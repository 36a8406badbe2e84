"""Cuts an LP file into items, a batch at a time, so that memory stays bounded.

An item is a keyword, a label, a number or a term, with the relation and the signs before it. So
`c: 2 x - y >= -3` has four: `c:`, `2 x`, `- y` and `>= -3`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Floats, Ints
from ..lines import BLANKS
from ..numbers import parse_numbers
from ..source import Mask, Source
from ..spans import Bytes, Spans
from .keywords import INFINITIES, KEYWORDS, OBJECTIVE, ROWS, SEVERAL_OBJECTIVES, START

BATCH_ITEMS = 2**15
LONGEST_INDEX = 255
# Gurobi puts blanks around every name, and so writes names such as `2nd` and `x-y` as they are.
GUROBI_MARK, GUROBI_MARK_WITHIN_BYTES = b"\\ LP format - for model browsing", 1024

# NOTHING stands between the relations of `1 <= <= 2`, and STRAY is a byte that starts no item.
KEYWORD, LABEL, NUMBER, TERM, NOTHING, STRAY = range(6)
AT_MOST, AT_LEAST, EQUALS = 1, 2, 3  # a bit for each side that the relation bounds

# The role of a byte. Those up to DIGIT may stand inside a name.
LETTER, OPENER, DIGIT, SIGN, RELATION, OTHER, COLON, BLANK, COMMENT, LINE_END = range(10)
ROLES = np.full(256, LETTER, dtype=np.uint8)
for _role, _bytes in {
    OPENER: b"([",
    DIGIT: b"0123456789.",
    SIGN: b"+-",
    RELATION: b"<=>",
    COLON: b":",
    OTHER: b"*^" + bytes(range(32)),
    BLANK: BLANKS,
    COMMENT: b"\\",
    LINE_END: b"\r\n",
}.items():
    ROLES[list(_bytes)] = _role
MINUS, LESS, GREATER, SPACE, COMMA, POINT, LOWER_E, PARENTHESIS, BRACKET, END_BRACKET = (
    b"-<> ,.e([]"
)
LOWER_CASE = np.frombuffer(bytes(range(256)).lower(), dtype=np.uint8)

# Longest first, as rows of bytes that end in a zero.
_WORDS = sorted(KEYWORDS, key=len, reverse=True)
WORDS = np.array([list(word.encode().ljust(32, b"\0")) for word in (*_WORDS, "free")], np.uint8)
WORD_SECTIONS = np.array([KEYWORDS[word] for word in _WORDS])
FREE_WORD = len(_WORDS)
FIELDS = 10


@dataclass(frozen=True, eq=False)
class Items:
    """`sign` is 0 where none is written. A span is empty where an item has no such part.

    `size` is the number without its sign: 1 if there is none, and NaN if it is faulty.
    """

    kind: Ints
    section: Ints
    relation: Ints
    sign: Ints
    opens_line: Mask
    start: Ints
    number: Spans
    name: Spans
    size: Floats

    def __getitem__(self, which: slice) -> "Items":
        return Items(*(part[which] for part in vars(self).values()))


def item_batches(source: Source) -> Iterator[tuple[Items, Items]]:
    """Each batch of items, and for each of them the item before it."""
    position, last = 0, np.zeros(FIELDS, dtype=np.int64)
    spaced = GUROBI_MARK in source.data[:GUROBI_MARK_WITHIN_BYTES]
    while position < len(source.data):
        table = np.empty((FIELDS, min(BATCH_ITEMS, len(source.data) - position) + 1), np.int64)
        table[:, 0] = last
        count, position = _scan(source.array, position, spaced, table)
        last = table[:, count - 1].copy()
        if count > 1:
            items = _items(source, table[:, :count])
            yield items[1:], items[:-1]


def _items(source: Source, table: Ints) -> Items:
    kind, section, relation, sign, opens_line, start = table[:6]
    number, name = Spans(source, *table[6:8]), Spans(source, *table[8:])
    bare = np.flatnonzero((kind == TERM) & ~number.present)
    infinite = bare[name[bare].keyword(INFINITIES) >= 0]
    kind[infinite] = NUMBER
    table[6:8, infinite] = table[8:, infinite]
    size = np.where(number.present, parse_numbers(number), 1.0)
    return Items(kind, section, relation, sign, opens_line == 1, start, number, name, size)


@borrowing_kernel
def _scan(data: Bytes, position: int, spaced: bool, table: Ints) -> tuple[int, int]:
    """Fills the table from its second column. Returns the columns used, and where to go on."""
    section = table[1, 0]
    for count in range(1, table.shape[1]):
        start, opens_line = _skip(data, position)
        if start == len(data):
            return count, start
        opens_line |= position == 0
        relation, position = _relation(data, start)
        sign = 0
        while _role_at(data, position) == SIGN:
            sign = (sign or 1) * (-1 if data[position] == MINUS else 1)
            position = _skip(data, position + 1)[0]
        number_start = number_end = name_start = name_end = position

        opened, after = _keyword(data, start, section) if opens_line else (-1, start)
        if opened >= 0:
            kind, section, name_end, position = KEYWORD, opened, after, after
        elif position == start and _is_label(data, start, spaced):
            kind, name_end = LABEL, _name_end(data, start, spaced)
            position = _skip_blanks(data, name_end) + 1
        elif _starts_name(data, position, spaced):
            kind, name_end = TERM, _name_end(data, position, spaced)
            position = name_end
        elif _role_at(data, position) == DIGIT:
            kind, number_end = NUMBER, _number_end(data, position)
            after, on_next_line = _skip(data, number_end)
            position = number_end
            ends_row = on_next_line and (relation > 0 or _keyword(data, after, section)[0] >= 0)
            ends_row = ends_row or _is_label(data, after, spaced)
            if _starts_name(data, after, spaced) and not ends_row:
                kind, name_start, name_end = TERM, after, _name_end(data, after, spaced)
                position = name_end
        elif relation and not sign and _role_at(data, position) == RELATION:
            kind = NOTHING
        else:
            kind, position = STRAY, min(position + 1, len(data))

        item = (kind, section, relation, sign, int(opens_line), start)
        for field, value in enumerate((*item, number_start, number_end, name_start, name_end)):
            table[field, count] = value
    return table.shape[1], position


@inner_kernel
def _role_at(data: Bytes, position: int) -> int:
    return int(ROLES[data[np.uint64(position)]]) if position < len(data) else LINE_END


@inner_kernel
def _skip(data: Bytes, position: int) -> tuple[int, bool]:
    """The next byte that is in no comment and no blank, and whether a line ends before it."""
    in_comment = crossed = False
    while position < len(data):
        role = _role_at(data, position)
        if role == LINE_END:
            in_comment, crossed = False, True
        elif role == COMMENT:
            in_comment = True
        elif role != BLANK and not in_comment:
            break
        position += 1
    return position, crossed


@inner_kernel
def _skip_blanks(data: Bytes, position: int) -> int:
    while _role_at(data, position) == BLANK:
        position += 1
    return position


@inner_kernel
def _relation(data: Bytes, start: int) -> tuple[int, int]:
    """The relation that starts here, or 0, and where the next thing starts."""
    relation, position = 0, start
    while position < start + 2 and _role_at(data, position) == RELATION:
        if data[position] == LESS or data[position] == GREATER:
            if relation:
                return 0, start
            relation = AT_MOST if data[position] == LESS else AT_LEAST
        position += 1
    if position == start:
        return 0, start
    return relation or EQUALS, _skip(data, position)[0]


@inner_kernel
def _starts_name(data: Bytes, position: int, spaced: bool) -> bool:
    role = _role_at(data, position)
    if role == DIGIT:  # HiGHS keeps the leading points of Netlib's names
        is_dotted = data[position] == POINT and not _is_digit(data, position + 1)
        return is_dotted or (spaced and _role_at(data, _number_end(data, position)) < BLANK)
    return role <= OPENER and bool(data[position] != BRACKET and data[position] != END_BRACKET)


@inner_kernel
def _is_digit(data: Bytes, position: int) -> bool:
    return _role_at(data, position) == DIGIT and bool(data[position] != POINT)


@inner_kernel
def _name_end(data: Bytes, position: int, spaced: bool) -> int:
    """An index such as that of `x[a-b]` may hold anything but a blank."""
    while _role_at(data, position) <= (OTHER if spaced else DIGIT):
        if _role_at(data, position) == OPENER:
            closer = PARENTHESIS + 1 if data[position] == PARENTHESIS else END_BRACKET
            for later in range(position + 1, position + LONGEST_INDEX):
                if _role_at(data, later) >= BLANK:
                    break
                if data[later] == closer:
                    position = later
                    break
        position += 1
    return position


@inner_kernel
def _number_end(data: Bytes, position: int) -> int:
    """A comma between digits is taken in, so that `1,5` is refused and names no column `,5`."""
    while _role_at(data, position) == DIGIT:
        position += 1
        if _role_at(data, position + 1) == DIGIT and data[position] == COMMA:
            position += 1
    if position < len(data) and LOWER_CASE[data[position]] == LOWER_E:
        exponent = position + 1 + (_role_at(data, position + 1) == SIGN)
        while _role_at(data, exponent) == DIGIT:
            position = exponent = exponent + 1
    return position


@inner_kernel
def _is_label(data: Bytes, start: int, spaced: bool) -> bool:
    end = _name_end(data, start, spaced)
    return end > start and _role_at(data, _skip_blanks(data, end)) == COLON


@inner_kernel
def _keyword(data: Bytes, start: int, section: int) -> tuple[int, int]:
    """The section that the line's first word opens, or −1, and where its keyword ends.

    A single word is a name where its section cannot open, or where it is used as one.
    """
    if _role_at(data, start) != LETTER:
        return -1, start
    for word in range(FREE_WORD):
        end, is_phrase = _word_end(data, start, word)
        if end == start:
            continue
        opened, after = WORD_SECTIONS[word], _skip_blanks(data, end)
        follower = _role_at(data, after)
        if is_phrase:
            return opened, after + 1 if follower == COLON else end
        if opened <= SEVERAL_OBJECTIVES:
            is_name = section != START
        elif opened == ROWS:
            is_name = section != OBJECTIVE
        else:
            is_name = follower == SIGN or _word_end(data, after, FREE_WORD)[0] > after
        return -1 if is_name or follower in (COLON, RELATION) else opened, end
    return -1, start


@inner_kernel
def _word_end(data: Bytes, start: int, word: int) -> tuple[int, bool]:
    """Where this word of the table ends, or `start` if it is not here; and if it has a blank."""
    position, letter, is_phrase = start, 0, False
    while WORDS[word, letter]:
        if WORDS[word, letter] == SPACE and _role_at(data, position) == BLANK:
            position, is_phrase = _skip_blanks(data, position), True
        elif position < len(data) and LOWER_CASE[data[position]] == WORDS[word, letter]:
            position += 1
        else:
            return start, False
        letter += 1
    return position if _role_at(data, position) > DIGIT else start, is_phrase
