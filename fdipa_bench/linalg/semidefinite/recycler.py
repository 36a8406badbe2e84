"""Reuses the memory of large vectors. Fresh pages can cost more than the arithmetic on them."""

import weakref
from collections.abc import Callable
from functools import partial

import numpy as np

from ...problems import Floats

_SMALLEST_RECYCLED = 2**17


class Recycler:
    """Hands out uninitialised vectors of much the same length. A vector's memory comes back by
    itself once the vector and all its views are gone."""

    def __init__(self) -> None:
        self._spare: list[Floats] = []

    def source(self, length: int) -> Callable[[], Floats]:
        """Of vectors with this length."""
        return partial(np.empty if length < _SMALLEST_RECYCLED else self._take, length)

    def _take(self, length: int) -> Floats:
        self._spare[:] = [memory for memory in self._spare if len(memory) >= length]
        memory = self._spare.pop() if self._spare else np.empty(length)
        # Through a memoryview, so that views refer to the vector and not to `memory`.
        vector = np.frombuffer(memory.data, count=length)
        weakref.finalize(vector, _give_back, weakref.ref(self), memory)
        return vector


def _give_back(owner: weakref.ref[Recycler], memory: Floats) -> None:
    if (recycler := owner()) is not None:
        recycler._spare.append(memory)
