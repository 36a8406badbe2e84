"""Expands Netlib's compressed form, `emps`, into MPS.

The form is text in 92 digits. Eleven counts follow the NAME line. Then come a table of numbers,
the rows, the columns, RHS, RANGES and BOUNDS. Every 72nd line, and the last, is a check line.
"""

import re
from array import array
from collections.abc import Iterator
from functools import lru_cache, reduce
from io import BytesIO

from ..errors import InputError
from .limits import DIMENSION, FILE_BYTES
from .sniffing import EMPS_NAME
from .source import Source

DIGITS = bytes(code for code in range(33, 127) if code not in b":\\")
BASE, HALF, QUARTER = 92, 46, 23
DIGIT_VALUES = bytes(DIGITS.index(code) if code in DIGITS else BASE for code in range(256))
LINES_PER_CHECK = 71
NAME_LENGTH = 8
LONG_MANTISSA = 10**8
BOUND_TYPES = (b"UP", b"LO", b"FX", b"FR", b"MI", b"PL")


def _token_pattern() -> re.Pattern[bytes]:
    """A token's first digit says how it ends, whatever it stands for. This matches digit values."""

    def one_of(*values: int) -> bytes:
        return b"[" + re.escape(bytes(values)) + b"]"

    def signed(*kinds: int) -> bytes:
        return one_of(*(HALF + sign + kind for kind in kinds for sign in (0, QUARTER)))

    tail = one_of(*range(HALF)) + b"{0,20}" + one_of(*range(HALF, BASE))
    forms = [one_of(*range(QUARTER, HALF)), signed(*range(17, QUARTER))]
    forms += [one_of(*range(QUARTER)) + tail, signed(*range(11, 17)) + tail]
    forms += [signed(kind) + one_of(*range(BASE)) + b"{%d}" % (kind + 2) for kind in range(11)]
    return re.compile(b"|".join(forms))


TOKEN = _token_pattern()


def expand_emps(source: Source, header: re.Match[bytes]) -> Source:
    """The first problem in the file, as MPS whose messages name the lines of the original."""
    counts = list(map(int, header[0].split()))
    if max(counts[:2]) > DIMENSION.value:
        line = source.line(header.start())
        raise DIMENSION.exceeded("the number of rows or columns", source.path, line)
    tokens = _Tokens(source, header.end())
    data, origin, most = bytearray(), array("q"), FILE_BYTES.value
    for text in _Expansion(tokens).lines(counts):
        data += text
        origin.append(tokens.line_number)
        if len(data) > most:
            raise FILE_BYTES.exceeded("the expanded size in bytes", source.path)
    return Source(data, source.path, origin)


def check_digit(line: bytes) -> int:
    x = 0
    for value in line.translate(DIGIT_VALUES):
        x = (x >> 1) + value + ((x & 1) << 14)
    return DIGITS[x % BASE]


class _Tokens:
    """The data lines, with the check lines checked and taken out, and the tokens on them."""

    def __init__(self, source: Source, offset: int) -> None:
        self.source = source
        self.line_number = source.line(offset - 1)
        self._file = BytesIO(source.data[offset:])
        self._unchecked = bytearray()
        self._line = self._values = b""
        self._position = 0

    def fault(self, cause: str) -> InputError:
        """A fault on the current line, unless a check line shows that the text is damaged."""
        fault = InputError(cause, self.source.path, self.line_number)
        for _ in range(LINES_PER_CHECK + 1):
            if not (line := self._read_line()):
                break
            if line.startswith(b" ") and len(line) == len(self._unchecked) + 1:
                self._check(line)
                break
            self._unchecked.append(check_digit(line))
        return fault

    def line(self) -> bytes:
        """The next data line, whole."""
        if self._position < len(self._line):
            raise self.fault("this line goes on past the count in the emps header")
        while True:
            line = self._required_line()
            if len(self._unchecked) == LINES_PER_CHECK:
                self._check(line)
                continue
            self._unchecked.append(check_digit(line))
            if not line.startswith(b":"):
                return line

    def token(self) -> bytes:
        while self._position == len(self._line):
            self._line, self._position = self.line(), 0
            self._values = self._line.translate(DIGIT_VALUES)
        if not (match := TOKEN.match(self._values, self._position)):
            raise self.fault(f"no emps token starts in column {self._position + 1}")
        self._position = match.end()
        return match[0]

    def rest_of_line(self) -> bytes:
        rest, self._position = self._line[self._position :], len(self._line)
        return rest

    def end_part(self) -> None:
        if self.rest_of_line():
            raise self.fault("this line goes on past the count in the emps header")

    def finish(self) -> None:
        while self._unchecked:
            line = self._required_line()
            if line.startswith(b":"):
                self._unchecked.append(check_digit(line))
            else:
                self._check(line)
        rest = self._file.read()
        if another := EMPS_NAME.search(rest):
            offset = len(self.source.data) - len(rest) + another.start()
            self.source.warn("only the file's first problem is read", offset)

    def _read_line(self) -> bytes | None:
        if not (line := self._file.readline()):
            return None
        self.line_number += 1
        return line.rstrip(b"\r\n")

    def _required_line(self) -> bytes:
        if (line := self._read_line()) is None:
            cause = "the emps data ends early, so the file may be cut short"
            raise InputError(cause, self.source.path, self.line_number)
        return line

    def _check(self, line: bytes) -> None:
        expected, found = bytes(self._unchecked), line[1:].rstrip()
        if not line.startswith(b" ") or len(found) != len(expected):
            cause = f"expected the emps check line for the {len(expected)} lines before it"
            raise InputError(cause, self.source.path, self.line_number)
        if found != expected:
            damaged = next(k for k in range(len(found)) if found[k] != expected[k])
            cause = f"this line does not match its emps check digit on line {self.line_number}"
            raise InputError(cause, self.source.path, self.line_number - len(found) + damaged)
        self._unchecked.clear()


class _Expansion:
    def __init__(self, tokens: _Tokens) -> None:
        self.tokens = tokens
        self.table: list[bytes] = []
        self.rows: list[bytes] = []
        self.columns: list[bytes] = []

    def lines(self, counts: list[int]) -> Iterator[bytes]:
        rows, columns, _, entries, _, rhs, _, ranges, _, bounds, table_size = counts
        self.table = [self._number() for _ in range(table_size)]
        self.tokens.end_part()
        yield b"ROWS\n"
        for _ in range(rows):
            line = self.tokens.line()
            self.rows.append(self._name(line[1:]))
            yield b" %-2s %s\n" % (line[:1], self.rows[-1])
        yield from self._entries(b"COLUMNS", entries, self.columns)
        if len(self.columns) != columns:
            raise self.tokens.fault(f"the header counts {columns} columns, not {len(self.columns)}")
        yield from self._entries(b"RHS", rhs, [])
        yield from self._entries(b"RANGES", ranges, [])
        yield from self._bounds(bounds)
        self.tokens.finish()
        yield b"ENDATA\n"

    def _entries(self, section: bytes, count: int, owners: list[bytes]) -> Iterator[bytes]:
        yield section + b"\n"
        for _ in range(count):
            row = self._pick(self.rows, self._first_index(owners), "row")
            yield b"    %-8s  %-8s  %s\n" % (owners[-1] if owners else b"", row, self._number())
        self.tokens.end_part()

    def _bounds(self, count: int) -> Iterator[bytes]:
        yield b"BOUNDS\n"
        sets = [b""]
        for _ in range(count):
            code = self._pick(list(BOUND_TYPES), self._first_index(sets), "bound type")
            column = self._pick(self.columns, self._index(), "column")
            value = self._number() if code in BOUND_TYPES[:3] else b""
            yield b" %s %-8s  %-8s  %s\n" % (code, sets[-1], column, value)
        self.tokens.end_part()

    def _first_index(self, owners: list[bytes]) -> int:
        """The index that opens an entry. Before it, index 0 names a new column or set."""
        while (index := self._index()) == 0:
            owners.append(self._name(self.tokens.rest_of_line()))
        return index

    def _name(self, text: bytes) -> bytes:
        if len(name := text.rstrip()) > NAME_LENGTH:
            raise self.tokens.fault(f"an emps name has at most {NAME_LENGTH} characters")
        return name

    def _index(self) -> int:
        token = self.tokens.token()
        if token[0] >= HALF:
            raise self.tokens.fault("found a number where an emps index belongs")
        return _index(token)

    def _number(self) -> bytes:
        token = self.tokens.token()
        return (
            _number(token)
            if token[0] >= HALF
            else self._pick(self.table, _index(token), "table entry")
        )

    def _pick(self, items: list[bytes], index: int, what: str) -> bytes:
        if not 1 <= index <= len(items):
            raise self.tokens.fault(f"{what} {index} is not one of 1 to {len(items)}")
        return items[index - 1]


def _index(token: bytes) -> int:
    return token[0] - QUARTER if token[0] >= QUARTER else _tail(token[0], token[1:])


def _tail(x: int, digits: bytes) -> int:
    for digit in digits:
        x = HALF * x + digit % HALF
    return x


@lru_cache(maxsize=4096)
def _number(token: bytes) -> bytes:
    """The number as decimal text, which then gives the same double as in the MPS file."""
    negative, kind = divmod(token[0] - HALF, QUARTER)
    sign = b"-" * negative
    if kind >= 11:
        return sign + b"%d" % (kind - 17 if kind >= 17 else _tail(kind - 11, token[1:]))
    head, digits = 0, token[2:]
    while digits and head < LONG_MANTISSA:
        head, digits = BASE * head + digits[0], digits[1:]
    rest = b"%d" % reduce(lambda x, digit: BASE * x + digit, digits, 0)  # 1, then more decimals
    return b"%s%d%se%d" % (sign, head, rest[1:], token[1] - 50)
