"""What the data sections of an MPS file say, gathered batch by batch and not yet interpreted."""

from typing import NamedTuple

import numpy as np

from ...problems import Floats, Ints
from ..decimals import decimals_at
from ..limits import DIMENSION
from ..names import ABSENT, NameTable
from ..numbers import checked_numbers
from ..repeats import repeated, repeated_pairs
from ..source import Mask, Source
from ..spans import Spans
from .fields import (
    CODE,
    NAME_1,
    NAME_2,
    OWNER,
    ROW_SECTIONS,
    VALUE_1,
    VALUE_2,
    VALUELESS_BOUNDS,
    Fields,
)

ROW_TYPES = ("N", "E", "L", "G")
LAZY_TYPES = tuple(code + level for level in "123" for code in ROW_TYPES)  # with Gurobi's level
CUT = len(ROW_TYPES)  # the type of a row in USERCUTS
BOUND_TYPES = (*VALUELESS_BOUNDS, "UP", "LO", "FX", "UI", "LI")
MARKER = ("'MARKER'", "MARKER")
MARKER_TYPES = ("'INTEND'", "'INTORG'", "INTEND", "INTORG")  # the odd ones open a run


class Entries(NamedTuple):
    """Values with their rows, their columns and the bytes at which they stand.

    In RHS and RANGES the column is the set. In BOUNDS the row is the type of bound, and a missing
    value is NaN.
    """

    row: Ints
    column: Ints
    value: Floats
    offset: Ints

    def only(self, kept: Mask) -> "Entries":
        return Entries(self.row[kept], self.column[kept], self.value[kept], self.offset[kept])


NO_ENTRIES = Entries(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0), np.empty(0, int))


class SetNames:
    """The sets of one section. Only the first counts, and a blank name continues a named set."""

    def __init__(self, source: Source) -> None:
        self.table = NameTable(source)
        self.continued_at: int | None = None
        self._current = ABSENT

    def in_first(self, fields: Fields) -> Mask:
        names = fields[OWNER]
        given = names.present
        given[0] |= self._current == ABSENT
        numbers = _carried(self._current, self.table.add(names[given]), given)
        self._current = int(numbers[-1])
        continued = ~given & (numbers == 0) & self.table.names.present[0]
        if self.continued_at is None and continued.any():
            self.continued_at = int(fields.offset[continued.argmax()])
        return numbers == 0


class Sections:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.rows, self.columns = NameTable(source), NameTable(source)
        self.row_types: list[Ints] = [np.empty(0, int)]
        self.marked_columns: list[Ints] = [np.empty(0, np.int32)]
        self.only_in_bounds: list[int] = []
        self.sets = {section: SetNames(source) for section in ("RHS", "RANGES", "BOUNDS")}
        self._entries = {section: [NO_ENTRIES] for section in ("COLUMNS", *self.sets)}
        self._column = ABSENT
        self._marking = 0

    def add(self, section: str, fields: Fields) -> None:
        if not len(fields.offset):
            return
        if section in ROW_SECTIONS:
            self._add_rows(section, fields)
        elif section == "COLUMNS":
            self._add_columns(fields)
        elif section == "BOUNDS":
            self._add_bounds(fields)
        else:
            self._add_sides(section, fields)
        if max(len(self.rows), len(self.columns)) > DIMENSION.value:
            line = self.source.line(fields.offset[-1])
            raise DIMENSION.exceeded(f"the number of {section.lower()}", self.source.path, line)

    def entries(self, section: str) -> Entries:
        batches = self._entries[section]
        if len(batches) > 1:
            batches[:] = [Entries(*map(np.concatenate, zip(*batches, strict=True)))]
        return batches[0]

    def use_decimals(self) -> None:
        """Replace each double by the fraction that the file spells."""
        for section in self._entries:
            entries = self.entries(section)
            exact = decimals_at(self.source, entries.offset, entries.value)
            self._entries[section] = [entries._replace(value=exact)]

    def refuse_repeats(self) -> None:
        for section in ("COLUMNS", "RHS", "RANGES"):
            self._refuse_repeats(section, self.entries(section))

    def _add_rows(self, section: str, fields: Fields) -> None:
        types, names = fields[CODE].keyword(ROW_TYPES), fields[OWNER]
        if section == "LAZYCONS":
            lazy = fields[CODE].keyword(LAZY_TYPES)
            types = np.where(lazy < 0, types, lazy % len(ROW_TYPES))
        fields.refuse(~(fields[CODE].present & names.present), "expected a row's type and name")
        fields[CODE].refuse(types < 0, "unknown row type {}; expected N, E, L or G")
        fields.require_blank(NAME_1, VALUE_1, NAME_2, VALUE_2)
        known = len(self.rows)
        numbers = self.rows.add(names)
        names.refuse((numbers < known) | repeated(numbers), "row {} is declared twice")
        if section != "ROWS":
            fields[CODE].refuse(types == 0, f"a row in {section} must be of type E, L or G")
        self.row_types.append(np.full_like(types, CUT) if section == "USERCUTS" else types)

    def _add_columns(self, fields: Fields) -> None:
        fields, marked = self._without_markers(fields)
        if not len(marked):
            return
        fields.require_blank(CODE)
        names = fields[OWNER]
        # Where BOUNDS comes first, the names that it gave have not returned.
        numbers = self.columns.add(names[names.present], runs=not self.only_in_bounds)
        columns = _carried(self._column, numbers, names.present)
        fields.refuse(columns == ABSENT, "the column has no name")
        self._column = int(columns[-1])
        self.marked_columns.append(columns[marked])
        line, rows, values = self._pairs(fields)
        self._keep("COLUMNS", Entries(rows, columns[line], checked_numbers(values), values.start))

    def _without_markers(self, fields: Fields) -> tuple[Fields, Mask]:
        """The other lines, and which of them stand between INTORG and INTEND."""
        # Writers of the fixed layout put the two keywords in any of the last four fields.
        is_marker = fields[NAME_1].keyword(MARKER) >= 0
        shifted = np.flatnonzero(~fields[NAME_1].present)
        is_marker[shifted] = fields[VALUE_1][shifted].keyword(MARKER) >= 0
        lines = np.flatnonzero(is_marker)
        last = VALUE_2 - fields.table[::-1, lines].present.argmax(axis=0)
        words = fields.table[last, lines]
        types = words.keyword(MARKER_TYPES)
        ordinary = (types < 0) & (self.rows.find(fields[NAME_1][lines]) != ABSENT)
        words.source.refuse(
            (types < 0) & ~ordinary,
            fields.offset[lines],
            lambda k: f"marker {words.quoted(k)} is not 'INTORG' or 'INTEND'",
        )
        is_marker[lines[ordinary]] = False
        marking = _carried(self._marking, types[~ordinary] % 2, is_marker)
        self._marking = int(marking[-1])
        return fields.only(~is_marker), marking[~is_marker] == 1

    def _add_sides(self, section: str, fields: Fields) -> None:
        fields.require_blank(CODE)
        line, rows, values = self._pairs(fields)
        numbers = checked_numbers(values, finite=False)
        entries = Entries(rows, np.zeros_like(rows), numbers, values.start)
        counted = self.sets[section].in_first(fields)[line]
        self._keep(section, entries.only(counted))

    def _pairs(self, fields: Fields) -> tuple[Ints, Ints, Spans]:
        line, names, values = fields.pairs()
        self._refuse_lone_names(fields)
        rows = self.rows.find(names)
        names.refuse(rows == ABSENT, "row {} is not declared in ROWS")
        return line, rows, values

    def _refuse_lone_names(self, fields: Fields) -> None:
        """A name may stand alone only before a `$` comment."""
        lone = fields[OWNER][~fields[NAME_1].present & fields[OWNER].present]
        if len(lone):
            text = self.source.array[lone.end[0] : lone.end[-1] + 80]
            visible = np.flatnonzero((text != ord(" ")) & (text != ord("\t")))
            following = np.append(text[visible], 0)[
                np.searchsorted(visible, lone.end - lone.end[0])
            ]
            lone.refuse(following != ord("$"), "expected a row and a value after {}")

    def _add_bounds(self, fields: Fields) -> None:
        codes, names, values = fields[CODE], fields[NAME_1], fields[VALUE_1]
        codes.refuse(codes.keyword(("SC", "SI")) >= 0, "a semi-continuous bound ({}) is not linear")
        types = codes.keyword(BOUND_TYPES)
        fields.refuse(~(codes.present & names.present), "expected a bound's type and column")
        codes.refuse(types < 0, f"unknown bound type {{}}; expected one of {' '.join(BOUND_TYPES)}")
        fields.require_blank(NAME_2, VALUE_2)
        names.refuse((types >= len(VALUELESS_BOUNDS)) & ~values.present, "{} has no value after it")
        numbers = np.full(len(types), np.nan)
        numbers[values.present] = checked_numbers(values[values.present], finite=False)
        counted = self.sets["BOUNDS"].in_first(fields)
        columns, known = self.columns.find(names), len(self.columns)
        new = counted & (columns == ABSENT)
        columns[new] = self.columns.add(names[new])
        self.only_in_bounds += range(known, len(self.columns))
        entries = Entries(
            types, columns, numbers, np.where(values.present, values.start, names.start)
        )
        self._entries["BOUNDS"].append(entries.only(counted))

    def _keep(self, section: str, entries: Entries) -> None:
        self._refuse_repeats(section, entries)  # at once, or endless repeats would fill the memory
        self._entries[section].append(entries)

    def _refuse_repeats(self, section: str, entries: Entries) -> None:
        def cause(index: int) -> str:
            row = self.rows.names.quoted(entries.row[index])
            if section != "COLUMNS":
                return f"a second {section} value for row {row}"
            column = self.columns.names.quoted(entries.column[index])
            return f"a second value for column {column} in row {row}"

        self.source.refuse(repeated_pairs(entries.column, entries.row), entries.offset, cause)


def _carried(before: int, values: Ints, given: Mask) -> Ints:
    """For each line, the value of the last line that gave one."""
    return np.concatenate([[before], values], dtype=np.int32)[np.cumsum(given)]
