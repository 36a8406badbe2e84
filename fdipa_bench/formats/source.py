"""A file's content. Parsers keep byte offsets, which become line numbers only in a message."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..problems import Ints
from .conventions import ConventionWarning
from .text import FilePath

Mask = NDArray[np.bool_]


class Fault(InputError):
    """An error at a known byte of the source."""

    offset: int


@dataclass(frozen=True, eq=False)
class Source:
    """If the data was expanded from another form, `origin` holds each line's number there."""

    data: bytearray
    path: FilePath
    origin: Sequence[int] | None = None

    @cached_property
    def array(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.data, dtype=np.uint8)

    def line(self, offset: int) -> int:
        """The line that holds a byte. The end of the data is on the last line."""
        index = self.data.count(b"\n", 0, min(offset, max(len(self.data) - 1, 0)))
        return index + 1 if self.origin is None else self.origin[index]

    def fault(self, cause: str, offset: int) -> Fault:
        fault = Fault(cause, self.path, self.line(offset))
        fault.offset = int(offset)
        return fault

    def refuse(self, bad: Mask, offsets: Ints, cause: str | Callable[[int], str]) -> None:
        """Raise for the first bad item, if there is one. A callable is given its index."""
        if bad.any():
            index = int(bad.argmax())
            raise self.fault(cause if isinstance(cause, str) else cause(index), offsets[index])

    def warn(self, cause: str, offset: int) -> None:
        message = f"{self.path}: line {self.line(offset)}: {cause}"
        warnings.warn(message, ConventionWarning, stacklevel=2)


def quoted(text: str) -> str:
    """A piece of a file as a message shows it: short, and with invisible characters spelled out."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
