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
        kind, section, related = items.kind, items.section, items.relation > 0
        limit, in_rows = is_limit(items), (section == ROWS) | (section == CUTS)
        ends_row = limit & in_rows
        row = np.where(in_rows, self.rows + np.cumsum(ends_row) - ends_row + 1, 0).astype(np.int32)
        self.rows += int(ends_row.sum())
        free = is_free(items)
        named = (kind == TERM) & ~free
        column = np.zeros(len(kind), dtype=np.int32)
        column[named] = self.columns.add(items.name[named])
        self._check_size(int(items.start[-1]))

        def keep(name: str, which: Mask, subject: Ints, detail: Ints, values: Floats) -> None:
            facts = Facts(subject, detail, values, items.start).only(np.flatnonzero(which))
            self._batches.setdefault(name, []).append(summed(facts) if name == "terms" else facts)

        terms = named & (in_rows | (section == OBJECTIVE))
        constants = (kind == NUMBER) & (section == OBJECTIVE)
        infinite = (terms | constants) & np.isinf(items.size)
        items.number.refuse(infinite, "{} is not a finite number")
        after_constant = related & is_constant(before)
        keep("terms", terms, row, column, value)
        keep("constants", constants, row, row, value)
        keep("labels", (kind == LABEL) & in_rows, row, items.name.end, value)
        with np.errstate(all="ignore"):  # `0 >= 1` is a row with no column
            keep(
                "limits",
                ends_row,
                row,
                items.relation,
                value - np.where(after_constant, earlier, 0),
            )
        mirrored = MIRRORED[items.relation]
        keep("left_limits", after_constant & in_rows & ~limit, row, mirrored, earlier)
        keep("cuts", ends_row & (section == CUTS), row, row, value)
        keep("integers", named & np.isin(section, (GENERAL, BINARY)), column, section, value)
        keep("keywords", kind == KEYWORD, section, items.name.end, value)

        # `l <= x` has its column, and `<= u` and `free` follow theirs. `free` has no relation.
        in_bounds = section == BOUNDS
        follows = in_bounds & (limit | free)
        column[follows] = self.columns.find(before.name[follows])
        relation = np.where(named, mirrored, items.relation)
        keep(
            "bounds",
            follows | in_bounds & related,
            column,
            relation,
            np.where(named, earlier, value),
        )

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
    """The terms of one row and column add up."""
    if not repeated_pairs(terms.subject, terms.detail).any():
        return terms
    places = terms.subject.astype(np.int64) << 32 | terms.detail
    _, first, place = np.unique(places, return_index=True, return_inverse=True)
    sums = np.zeros(len(first), terms.value.dtype)
    with np.errstate(all="ignore"):
        np.add.at(sums, place, terms.value)
    return terms.only(first)._replace(value=sums)
