"""Many pieces of a source at once, each given by its first byte and the byte after its last."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel
from ..problems import Ints
from .source import Mask, Source, quoted

Bytes = NDArray[np.uint8]

LINE_FEED = ord("\n")
UPPER_CASE = np.frombuffer(bytes(range(256)).upper(), dtype=np.uint8)


@dataclass(frozen=True, eq=False)
class Spans:
    """`start` and `end` are contiguous 64-bit vectors, so that each kernel has one signature."""

    source: Source
    start: Ints
    end: Ints

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, which: Any) -> "Spans":
        return Spans(self.source, self.start[which], self.end[which])

    @property
    def present(self) -> Mask:
        return self.end > self.start

    def text(self, index: int) -> str:
        return _decoded(self.source.data[self.start[index] : self.end[index]])

    def quoted(self, index: int) -> str:
        return quoted(self.text(index))

    def texts(self) -> list[str]:
        return _decoded(self.joined()).split("\n")[:-1]

    def joined(self) -> bytes:
        """All the pieces, each followed by a line feed."""
        joined = np.empty(int((self.end - self.start).sum()) + len(self), dtype=np.uint8)
        _join(self.source.array, self.start, self.end, joined)
        return joined.tobytes()

    def starts_with(self, character: str) -> Mask:
        return (self.source.array[self.start] == ord(character)) & self.present

    def keyword(self, keywords: Sequence[str]) -> Ints:
        """Which of the upper-case keywords each piece is, in either case; −1 for none."""
        found = np.full(len(self), -1)
        length = self.end - self.start
        for size in {len(keyword) for keyword in keywords}:
            which = np.flatnonzero(length == size)
            letters = UPPER_CASE[self.source.array[self.start[which, None] + np.arange(size)]]
            words = letters.view(f"S{size}").ravel()
            for index, keyword in enumerate(keywords):
                if len(keyword) == size:
                    found[which[words == keyword.encode()]] = index
        return found

    def refuse(self, bad: Mask, cause: str) -> None:
        """Raise for the first bad piece, if there is one. `{}` in the cause stands for its text."""
        self.source.refuse(bad, self.start, lambda index: cause.format(self.quoted(index)))


def _decoded(data: bytes | bytearray) -> str:
    # Names are compared as bytes, so a legacy code page changes only how one is shown.
    return data.decode("utf-8", "backslashreplace")


@kernel
def _join(data: Bytes, start: Ints, end: Ints, joined: Bytes) -> None:
    size = 0
    for piece in range(len(start)):
        for position in range(start[piece], end[piece]):
            joined[size] = data[position]
            size += 1
        joined[size] = LINE_FEED
        size += 1
