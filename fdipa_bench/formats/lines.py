"""Splits a source into lines of words, a batch at a time, so that memory stays bounded."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..jit import kernel
from ..problems import Ints
from .source import Source
from .spans import Bytes, Spans

BATCH_BYTES = 2**19
BLANKS = b" \t\v\f\x1a"  # 0x1a is the end-of-file mark of DOS

# The role of a byte. Those before BLANK may stand inside a word.
LETTER, COMMENT_IN_COLUMN_1, COMMENT, BLANK, LINE_END = range(5)


def syntax(blanks: bytes = b"", comments: bytes = b"", column_1_comments: bytes = b"") -> Bytes:
    """The role of each byte. One of `comments` ends the line where it opens a word."""
    roles = np.full(256, LETTER, dtype=np.uint8)
    roles[list(BLANKS + blanks)] = BLANK
    roles[list(b"\r\n")] = LINE_END
    roles[list(comments)] = COMMENT
    roles[list(column_1_comments)] = COMMENT_IN_COLUMN_1
    return roles


@dataclass(frozen=True, eq=False)
class Lines:
    """Line k starts at byte `start[k]` and has the words from `first[k]` up to `first[k + 1]`.

    Lines with no word are left out.
    """

    words: Spans
    first: Ints
    start: Ints

    def __len__(self) -> int:
        return len(self.start)

    def part(self, begin: int, end: int | None = None) -> "Lines":
        end = len(self) if end is None else end
        first = self.first[begin : end + 1]
        return Lines(self.words[first[0] : first[-1]], first - first[0], self.start[begin:end])

    @cached_property
    def counts(self) -> Ints:
        """The number of words on each line."""
        return np.diff(self.first)

    @cached_property
    def line_of_word(self) -> Ints:
        return np.repeat(np.arange(len(self)), self.counts)


def batches(source: Source, roles: Bytes, stop: int | None = None) -> Iterator[Lines]:
    """The lines before the byte `stop`, in batches of which none is empty."""
    stop = len(source.data) if stop is None else stop
    begin = 0
    while begin < stop:
        end = source.data.find(b"\n", begin + BATCH_BYTES, stop) + 1 or stop
        most = (end - begin) // 2 + 2
        word_start, word_end, first, start = (np.empty(most, dtype=np.int64) for _ in range(4))
        count = _split(source.array[begin:end], roles, word_start, word_end, first, start)
        if count:
            words = Spans(
                source, word_start[: first[count]] + begin, word_end[: first[count]] + begin
            )
            yield Lines(words, first[: count + 1], start[:count] + begin)
        begin = end


@kernel
def _split(
    text: Bytes, roles: Bytes, word_start: Ints, word_end: Ints, first: Ints, start: Ints
) -> int:
    size = len(text)
    words = lines = position = 0
    first[0] = 0
    while position < size:
        line_start = position
        skipping = roles[text[position]] == COMMENT_IN_COLUMN_1
        while position < size:
            role = roles[text[np.uint64(position)]]
            if role == LINE_END:
                break
            if role == COMMENT:
                skipping = True
            if skipping or role == BLANK:
                position += 1
                continue
            word_start[words] = position
            while position < size and roles[text[np.uint64(position)]] < BLANK:
                position += 1
            word_end[words] = position
            words += 1
        if words > first[lines]:
            start[lines] = line_start
            lines += 1
            first[lines] = words
        position += 1
    return lines
