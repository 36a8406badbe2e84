"""What the statements of an LP file say, gathered batch by batch and not yet interpreted."""

from typing import Any, NamedTuple

import numpy as np

from ...problems import Floats, Ints
from ..decimals import decimals_at
from ..limits import DIMENSION
from ..names import NameTable
from ..repeats import repeated_pairs
from ..source import Mask, Source
from .grammar import check_items, is_constant, is_free, is_limit
from .items import AT_LEAST, AT_MOST, EQUALS, KEYWORD, LABEL, NUMBER, TERM, Items, item_batches
from .keywords import BINARY, BOUNDS, CUTS, END, GENERAL, OBJECTIVE, ROWS

MIRRORED = np.array([0, AT_LEAST, AT_MOST, EQUALS])


class Facts(NamedTuple):
    """Each has the row or the column that it is about, a detail, a value, and its byte."""

    subject: Ints
    detail: Ints
    value: Floats
    offset: Ints

    def only(self, kept: Mask | Ints) -> "Facts":
        return Facts(self.subject[kept], self.detail[kept], self.value[kept], self.offset[kept])


class Statements:
    """Row 0 is the objective. The facts, with their subjects and details, are:

    - terms: row, column
    - constants: the objective's, with neither
    - labels: row, the byte at which the label ends
    - limits, left_limits: row, the relation of the row to the value
    - cuts: row
    - bounds: column, its relation to the value
    - integers: column, section
    - keywords: section, the byte at which the keyword ends
    """

    def __init__(self, source: Source, *, exact: bool) -> None:
        self.source, self.exact = source, exact
        self.columns = NameTable(source)
        self.rows = 0
        self._batches: dict[str, list[Facts]] = {}
        self._last_value: Any = 0
        for items, before in item_batches(source):
            stop = int(np.searchsorted(before.section == END, True))
            if stop:
                self._add(items[:stop], before[:stop])
            if stop < len(items.kind):
                source.warn("what follows End is ignored", items.start[stop])
                break
        if not self._batches or self["keywords"].subject[-1] != END:
            raise source.fault(
                "the file ends with no End, so it may be cut short", len(source.data)
            )

    def __getitem__(self, name: str) -> Facts:
        batches = self._batches[name]
        if len(batches) > 1:
            batches[:] = [Facts(*map(np.concatenate, zip(*batches, strict=True)))]
        return batches[0]

    def _add(self, items: Items, before: Items) -> None:
        check_items(self.source, items, before)
        value = self._values(items)
        earlier = np.concatenate([np.array([self._last_value], value.dtype), value[:-1]])
        self._last_value = value[-1]
        free = is_free(items)
        named = (items.kind == TERM) & ~free
        column = np.zeros(len(named), dtype=np.int32)
        column[named] = self.columns.add(items.name[named])
        self._add_rows(items, before, column, value, earlier)
        self._check_size(int(items.start[-1]))

        # `l <= x` has its column, and `<= u` and `free` follow theirs. `free` has no relation.
        follows = (items.section == BOUNDS) & (is_limit(items) | free)
        column[follows] = self.columns.find(before.name[follows])
        relation = np.where(named, MIRRORED[items.relation], items.relation)
        bounds = Facts(column, relation, np.where(named, earlier, value), items.start)
        self._keep("bounds", bounds.only(free | (items.section == BOUNDS) & (relation > 0)))

        integer = named & np.isin(items.section, (GENERAL, BINARY))
        integers = Facts(column, items.section, value, items.start).only(integer)
        self._keep("integers", summed(integers))
        keywords = Facts(items.section, items.name.end, value, items.start)
        self._keep("keywords", keywords.only(items.kind == KEYWORD))

    def _add_rows(
        self, items: Items, before: Items, column: Ints, value: Floats, earlier: Floats
    ) -> None:
        """`earlier` holds the value of the item before."""
        in_objective, in_rows = items.section == OBJECTIVE, np.isin(items.section, (ROWS, CUTS))
        ends_row = is_limit(items) & in_rows
        row = np.where(in_rows, self.rows + np.cumsum(ends_row) - ends_row + 1, 0).astype(np.int32)
        self.rows += int(ends_row.sum())

        def facts(which: Mask, detail: Ints, values: Floats = value) -> Facts:
            return Facts(row, detail, values, items.start).only(np.flatnonzero(which))

        terms = (items.kind == TERM) & (in_rows | in_objective)
        constants = (items.kind == NUMBER) & in_objective
        items.number.refuse((terms | constants) & np.isinf(items.size), "{} is not a finite number")
        self._keep("terms", summed(facts(terms, column)))
        self._keep("constants", summed(facts(constants, column)))
        self._keep("labels", facts((items.kind == LABEL) & in_rows, items.name.end))
        self._keep("cuts", facts(ends_row & (items.section == CUTS), column))

        after_constant = in_rows & is_constant(before) & (items.relation > 0)
        with np.errstate(all="ignore"):  # `0 >= 1` is a row with no column
            limit = value - np.where(after_constant, earlier, 0)
        self._keep("limits", facts(ends_row, items.relation, limit))
        left_limits = facts(after_constant & ~ends_row, MIRRORED[items.relation], earlier)
        self._keep("left_limits", left_limits)

    def _keep(self, name: str, facts: Facts) -> None:
        self._batches.setdefault(name, []).append(facts)

    def _values(self, items: Items) -> Floats:
        values = items.size
        if self.exact:
            numbers, values = (
                items.number[given := items.number.present],
                np.ones(len(values), object),
            )
            values[given] = decimals_at(self.source, numbers.start, items.size[given], numbers.end)
        return np.where(items.sign < 0, -values, values)

    def _check_size(self, offset: int) -> None:
        for what, count in (("rows", self.rows), ("columns", len(self.columns))):
            if count > DIMENSION.value:
                line = self.source.line(offset)
                raise DIMENSION.exceeded(f"the number of {what}", self.source.path, line)


def summed(terms: Facts) -> Facts:
    """Repeated terms add up: at once, or endless repeats would fill the memory."""
    if not repeated_pairs(terms.subject, terms.detail).any():
        return terms
    places = terms.subject.astype(np.int64) << 32 | terms.detail
    _, first, place = np.unique(places, return_index=True, return_inverse=True)
    sums = np.zeros(len(first), terms.value.dtype)
    with np.errstate(all="ignore"):
        np.add.at(sums, place, terms.value)
    return terms.only(first)._replace(value=sums)
