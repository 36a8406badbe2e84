"""Numbers names in the order of their first appearance, through a hash table on their bytes."""

import numpy as np

from ..jit import kernel
from ..problems import Ints
from .source import Source
from .spans import Bytes, Spans

ABSENT = -1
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
        return self._numbers(names, add=False)

    def add(self, names: Spans) -> Ints:
        """The number of each name; a new name gets the next one."""
        if (needed := self._count + len(names)) > len(self._known):
            known = self.names
            self._allocate(2 << needed.bit_length())
            self._count = 0
            self._numbers(known, add=True)
        return self._numbers(names, add=True)

    def _allocate(self, capacity: int) -> None:
        """The capacity is a power of two, and at least half of the slots stay empty."""
        self._known = np.empty((capacity, 2), dtype=np.int64)
        self._slots = np.full(2 * capacity, ABSENT, dtype=np.int32)

    def _numbers(self, names: Spans, *, add: bool) -> Ints:
        numbers = np.empty(len(names), dtype=np.int32)
        table = (self._slots, self._known, self._count)
        self._count = _look_up(self._source.array, names.start, names.end, *table, add, numbers)
        return numbers


@kernel
def _look_up(
    data: Bytes, start: Ints, end: Ints, slots: Ints, known: Ints, count: int, add: bool, out: Ints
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
        if add and slots[slot] == ABSENT:
            slots[slot] = count
            known[count, 0] = first
            known[count, 1] = first + length
            count += 1
        out[name] = slots[slot]
    return count
