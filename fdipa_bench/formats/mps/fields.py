"""Cuts data lines into MPS's six fields, by column (fixed layout) or by counting words (free)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...problems import Ints
from ..lines import Lines
from ..names import ABSENT, NameTable
from ..numbers import parse_numbers
from ..source import Mask
from ..spans import Spans

CODE, OWNER, NAME_1, VALUE_1, NAME_2, VALUE_2 = range(6)
FIELDS = 6
ROW_SECTIONS = ("ROWS", "LAZYCONS", "DELAYEDROWS", "USERCUTS")
VALUELESS_BOUNDS = ("FR", "MI", "PL", "BV")

# For each column, counted from 0: the field of a word that starts there, and where it must end.
# A number may run past its field. Columns 73 to 80 may hold a punched card's sequence number.
GAP, SEQUENCE = FIELDS, FIELDS + 1
FIELD_AT = np.repeat(
    [GAP, CODE, GAP, OWNER, GAP, NAME_1, VALUE_1, GAP, NAME_2, VALUE_2, GAP, SEQUENCE, GAP],
    [1, 2, 1, 8, 2, 8, 14, 3, 8, 14, 11, 8, 1],
)
FIELD_END = np.array([3, 12, 22, 2**62, 47, 2**62, 0, 80])
DOLLAR_ENDS_LINE = np.isin(np.arange(SEQUENCE + 1), (NAME_1, NAME_2, GAP))


@dataclass(frozen=True, eq=False)
class Fields:
    """Six spans for each line, empty where a field is blank. OWNER is a row, column or set name."""

    table: Spans
    offset: Ints

    def __getitem__(self, field: int) -> Spans:
        return self.table[field]

    def only(self, lines: Mask) -> "Fields":
        if lines.all():
            return self
        start, end = (ends.compress(lines, axis=1) for ends in (self.table.start, self.table.end))
        return Fields(Spans(self.table.source, start, end), self.offset[lines])

    def refuse(self, bad: Mask, cause: str) -> None:
        self.table.source.refuse(bad, self.offset, cause)

    def require_blank(self, *fields: int) -> None:
        for field in fields:
            self[field].refuse(self[field].present, "unexpected {} on this line")

    def pairs(self) -> tuple[Ints, Spans, Spans]:
        """Each line's one or two pairs, in file order: their lines, row names and values."""
        for name, value in ((self[NAME_1], self[VALUE_1]), (self[NAME_2], self[VALUE_2])):
            name.refuse(name.present & ~value.present, "{} has no value after it")
            value.refuse(value.present & ~name.present, "{} has no row name before it")
        line, second = np.nonzero(self.table[[NAME_1, NAME_2]].present.T)
        name_field = NAME_1 + 2 * second
        return line, self.table[name_field, line], self.table[name_field + 1, line]


# A layout takes the lines, their section, and the names that the section's lines refer to.
Layout = Callable[[Lines, str, NameTable], Fields]


def fixed_layout(lines: Lines, section: str, declared: NameTable) -> Fields:
    words, line = lines.words, lines.line_of_word
    column, end_column = _columns(lines)
    field = FIELD_AT.take(column, mode="clip")
    misplaced = end_column > FIELD_END[field]

    continues = (field[1:] == field[:-1]) & (line[1:] == line[:-1]) & (field[1:] < FIELDS)
    if continues.any():  # a name with spaces
        opens, closes = np.append(True, ~continues), np.append(~continues, True)
        words = Spans(words.source, words.start[opens], words.end[closes])
        line, field, misplaced = line[opens], field[opens], misplaced[closes]

    keep = _before_comment(words, line, DOLLAR_ENDS_LINE[field], declared)
    sequence = field == SEQUENCE
    misplaced[1:] |= sequence[1:] & sequence[:-1] & (line[1:] == line[:-1])
    words.refuse(misplaced & keep, "{} is outside the columns of the fixed layout")
    return _tabulate(lines, words, line, field, keep & ~sequence)


def _columns(lines: Lines) -> tuple[Ints, Ints]:
    """Where each word starts and ends on its line, in characters."""
    words = lines.words
    places = [lines.start[lines.line_of_word], words.start, words.end]
    text = words.source.array[lines.start[0] : words.end[-1]]
    if text.max() >= 0x80:
        later_bytes = lines.start[0] + np.flatnonzero(text & 0xC0 == 0x80)  # of UTF-8 characters
        places = [place - np.searchsorted(later_bytes, place) for place in places]
    return places[1] - places[0], places[2] - places[0]


def free_layout(lines: Lines, section: str, declared: NameTable) -> Fields:
    words, line = lines.words, lines.line_of_word
    rank = np.arange(len(words)) - lines.first[line]
    coded = section in (*ROW_SECTIONS, "BOUNDS")
    may_open_comment = (rank > coded) | (words.end - words.start == 1)
    keep = _before_comment(words, line, may_open_comment, declared)
    counts = np.bincount(line[keep], minlength=len(lines))

    field = rank + (not coded)
    if section in ("RHS", "RANGES"):
        field += (counts % 2 == 0)[line]  # no set name
    elif section == "BOUNDS":
        field += _bound_lacks_set(lines, counts, declared)[line] & (rank > 0)
    words.refuse(keep & (field >= FIELDS), "unexpected {} on this line")
    return _tabulate(lines, words, line, field, keep)


def _bound_lacks_set(lines: Lines, counts: Ints, columns: NameTable) -> Mask:
    words, first = lines.words, lines.first[:-1]
    valueless = words[first].keyword(VALUELESS_BOUNDS) >= 0
    lacks_set = counts == np.where(valueless, 2, 3)
    # "BV x 1" has an idle value, where "BV set x" has a set name.
    unclear = np.flatnonzero(valueless & (counts == 3))
    second, third = words[first[unclear] + 1], words[first[unclear] + 2]
    lacks_set[unclear] = (
        (columns.find(third) == ABSENT)
        & (columns.find(second) != ABSENT)
        & ~np.isnan(parse_numbers(third))
    )
    return lacks_set


def _before_comment(words: Spans, line: Ints, may_open: Mask, declared: NameTable) -> Mask:
    """Marks the words before a `$` comment. A declared name that starts with `$` opens none."""
    dollars = np.flatnonzero(may_open & words.starts_with("$"))
    if not len(dollars):
        return np.ones(len(words), dtype=bool)
    dollars = dollars[declared.find(words[dollars]) == ABSENT]
    comment = np.full(line[-1] + 1, len(words))
    np.minimum.at(comment, line[dollars], dollars)
    return np.arange(len(words)) < comment[line]


def _tabulate(lines: Lines, words: Spans, line: Ints, field: Ints, keep: Mask) -> Fields:
    if not keep.all():
        words, line, field = words[keep], line[keep], field[keep]
    start, end = np.zeros((2, FIELDS * len(lines)), dtype=np.int64)
    cell = field * len(lines) + line
    start[cell], end[cell] = words.start, words.end
    table = Spans(words.source, start.reshape(FIELDS, -1), end.reshape(FIELDS, -1))
    return Fields(table, lines.start).only(table.present.max(axis=0))
