"""Numbers names in the order of their first appearance, through a hash table on their bytes."""

import numpy as np

from ..jit import kernel
from ..problems import Ints
from .source import Source
from .spans import Bytes, Spans

ABSENT = -1
FIND, ADD, ADD_RUNS = range(3)
FNV_BASIS, FNV_PRIME, LOW_32_BITS = 2166136261, 16777619, 2**32 - 1


class NameTable:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._count = 0
        self._allocate(8)

    def __len__(self) -> int:
        return self._count

    @property
    def names(self) -> Spans:
        return Spans(self._source, *self._known[: self._count].T.copy())

    def find(self, names: Spans) -> Ints:
        """The number of each name, or ABSENT."""
        return self._numbers(names, FIND)

    def add(self, names: Spans, *, runs: bool = False) -> Ints:
        """The number of each name; a new name gets the next one.

        With `runs`, so does a name that returns after another, and `find` then gives its latest.
        """
        if (needed := self._count + len(names)) > len(self._known):
            known = self.names
            self._allocate(2 << needed.bit_length())
            self._count = 0
            self._numbers(known, ADD_RUNS)
        return self._numbers(names, ADD_RUNS if runs else ADD)

    @property
    def has_namesakes(self) -> bool:
        return bool(np.count_nonzero(self._slots != ABSENT) < self._count)

    def first_namesakes(self) -> Ints:
        """For each number, the first that was given to its name."""
        if not self.has_namesakes:
            return np.arange(self._count)
        _, first, name = np.unique(self.find(self.names), return_index=True, return_inverse=True)
        return first[name]

    def _allocate(self, capacity: int) -> None:
        """The capacity is a power of two, and at least half of the slots stay empty."""
        self._known = np.empty((capacity, 2), dtype=np.int64)
        self._slots = np.full(2 * capacity, ABSENT, dtype=np.int32)

    def _numbers(self, names: Spans, mode: int) -> Ints:
        numbers = np.empty(len(names), dtype=np.int32)
        table = (self._slots, self._known, self._count)
        self._count = _look_up(self._source.array, names.start, names.end, *table, mode, numbers)
        return numbers


@kernel
def _look_up(
    data: Bytes, start: Ints, end: Ints, slots: Ints, known: Ints, count: int, mode: int, out: Ints
) -> int:
    mask = len(slots) - 1
    for name in range(len(start)):
        first, length = start[name], end[name] - start[name]
        code = FNV_BASIS
        for k in range(length):
            code = ((code ^ int(data[np.uint64(first + k)])) * FNV_PRIME) & LOW_32_BITS
        slot = (code ^ (code >> 15)) & mask
        while slots[slot] != ABSENT:
            other = known[slots[slot], 0]
            if known[slots[slot], 1] - other == length:
                k = 0
                while k < length and data[np.uint64(other + k)] == data[np.uint64(first + k)]:
                    k += 1
                if k == length:
                    break
            slot = (slot + 1) & mask
        returns = mode == ADD_RUNS and slots[slot] != count - 1
        if returns or (mode != FIND and slots[slot] == ABSENT):
            slots[slot] = count
            known[count, 0] = first
            known[count, 1] = first + length
            count += 1
        out[name] = slots[slot]
    return count
