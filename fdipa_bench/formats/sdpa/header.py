"""The start of an SDPA file: the number of variables, the blocks and the costs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...problems import Floats, Ints
from ..limits import BLOCK_ORDER, DIMENSION, Limit
from ..lines import Lines, batches, syntax
from ..numbers import checked_numbers, parse_numbers
from ..source import Source
from ..spans import Spans

SYNTAX = syntax(blanks=b",(){}=", comments=b'"*')


@dataclass(frozen=True, eq=False)
class Header:
    c: Floats
    cost_offsets: Ints
    sizes: Ints

    @property
    def lengths(self) -> Ints:
        """How many numbers each block has in the dense form."""
        return np.where(self.sizes > 0, self.sizes**2, -self.sizes)

    @property
    def dense_length(self) -> int:
        """How many numbers F0 to Fm have in the dense form."""
        return (len(self.c) + 1) * int(self.lengths.sum())


class Cursor:
    """Hands out a file's lines in order."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._batches = batches(source, SYNTAX)
        self._lines: Lines | None = None

    def peek(self, what: str) -> Lines:
        """One or more of the next lines, which should hold `what`."""
        self._lines = self._lines or next(self._batches, None)
        if self._lines is None:
            raise self.source.fault(f"the file ends before {what}", len(self.source.data))
        return self._lines

    def take(self, what: str, count: int = 1) -> Lines:
        lines = self.peek(what)
        self._lines = lines.part(count)
        return lines.part(0, count)

    def __iter__(self) -> Iterator[Lines]:
        if self._lines:
            yield self._lines
        yield from self._batches


def read_header(cursor: Cursor) -> Header:
    variables = _count(cursor, "the number of variables")
    blocks = _count(cursor, "the number of blocks")
    words, sizes = _integers(cursor, blocks, "the block sizes")
    words.refuse(sizes == 0, "a block cannot have size {}")
    _check(BLOCK_ORDER, sizes.max(), "a block's order", words)
    _check(DIMENSION, np.abs(sizes).sum(), "the order of the matrices", words)
    return Header(*_costs(cursor, variables), sizes.astype(np.int64))


def _count(cursor: Cursor, what: str) -> int:
    words, (value,) = _integers(cursor, 1, what)
    words.refuse(np.array([value < 1]), f"{what} must be at least 1, not {{}}")
    _check(DIMENSION, value, what, words)
    return int(value)


def _integers(cursor: Cursor, count: int, what: str) -> tuple[Spans, Floats]:
    """The first values of the next line. Any text after them is a remark."""
    words = cursor.take(what).words
    if len(words) < count:
        cause = f"expected {count} values for {what}, found {len(words)}"
        raise cursor.source.fault(cause, words.start[0])
    values = parse_numbers(words[: count + 1])
    if len(values) > count and not np.isnan(values[count]):
        cause = f"the number {words.quoted(count)} after {what} is ignored"
        cursor.source.warn(cause, words.start[0])
    words, values = words[:count], values[:count].clip(-1e18, 1e18)
    words.refuse(values != np.floor(values), f"expected a whole number for {what}, found {{}}")
    return words, values


def _check(limit: Limit, value: float, what: str, words: Spans) -> None:
    if value > limit.value:
        line = words.source.line(words.start[0])
        raise limit.exceeded(f"{what}, {value:,.0f},", words.source.path, line)


def _costs(cursor: Cursor, variables: int) -> tuple[Floats, Ints]:
    what = f"the last of the {variables} costs"
    pieces, offsets, missing = [], [], variables
    while missing > 0:
        lines = cursor.peek(what)
        words = cursor.take(what, min(int(np.searchsorted(lines.first, missing)), len(lines))).words
        pieces.append(checked_numbers(words[:missing]))
        offsets.append(words.start[:missing])
        surplus = words[missing : missing + 1]
        cause = f"the {variables} costs end in the middle of this line, before {{}}"
        surplus.refuse(~np.isnan(parse_numbers(surplus)), cause)
        missing -= len(words)
    return np.concatenate(pieces), np.concatenate(offsets)
