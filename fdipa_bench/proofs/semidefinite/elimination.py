"""Gaussian elimination in rationals, on sparse equations of any shape and rank."""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Generic, TypeVar

from gmpy2 import mpq

from ..deadline import Deadline

Unknown = TypeVar("Unknown", bound=Hashable)

# Work is counted in updates of an entry, and one with a long multiplier counts for several.
_SPARE_WORK, _WORK_PER_ENTRY, _BITS_PER_UPDATE = 3_000_000, 3, 200
_PIVOT_THRESHOLD = mpq(1, 10**6)


class TooDense(Exception):
    pass


class Echelon(Generic[Unknown]):
    """`independent` lists equations that imply the rest, if there is a solution at all."""

    def __init__(self, equations: Sequence[Mapping[Unknown, mpq]], deadline: Deadline) -> None:
        self._rows = [dict(row) for row in equations]
        self._pivots: dict[int, Unknown] = {}
        self._steps: list[tuple[int, int, mpq]] = []  # target row −= multiplier·source row
        self._holders: dict[Unknown, set[int]] = defaultdict(set)
        for k, row in enumerate(self._rows):
            for unknown in row:
                self._holders[unknown].add(k)
        self._work_left = _SPARE_WORK + _WORK_PER_ENTRY * sum(map(len, self._rows))
        waiting = sorted((len(row), k) for k, row in enumerate(self._rows))
        while waiting:
            length, k = heapq.heappop(waiting)
            if len(self._rows[k]) > length:
                heapq.heappush(waiting, (len(self._rows[k]), k))
            elif self._rows[k]:
                deadline.check()
                self._eliminate_with(k)
        self.independent = sorted(self._pivots)

    def _eliminate_with(self, k: int) -> None:
        source, holders = self._rows[k], self._holders
        least = _PIVOT_THRESHOLD * max(map(abs, source.values()))
        large = (unknown for unknown, value in source.items() if abs(value) >= least)
        pivot = self._pivots[k] = min(large, key=lambda unknown: len(holders[unknown]))
        for unknown in source:
            holders[unknown].discard(k)
        for t in sorted(holders[pivot]):
            target = self._rows[t]
            multiplier = target[pivot] / source[pivot]
            self._steps.append((t, k, multiplier))
            bits = multiplier.denominator.bit_length()
            self._work_left -= len(source) * (1 + bits // _BITS_PER_UPDATE)
            if self._work_left < 0:
                raise TooDense
            for unknown, value in source.items():
                if rest := target.get(unknown, 0) - multiplier * value:
                    target[unknown] = rest
                    holders[unknown].add(t)
                else:
                    del target[unknown]
                    holders[unknown].discard(t)

    def solve(self, right_side: Sequence[mpq]) -> dict[Unknown, mpq] | None:
        """The solution that is zero off the pivots, or None if the equations contradict."""
        rhs = list(right_side)
        for target, source, multiplier in self._steps:
            rhs[target] -= multiplier * rhs[source]
        if any(value for k, value in enumerate(rhs) if k not in self._pivots):
            return None
        solution: dict[Unknown, mpq] = {}
        for k, pivot in reversed(self._pivots.items()):
            solution[pivot] = residual(self._rows[k], solution, rhs[k]) / self._rows[k][pivot]
        return solution


def residual(row: Mapping[Unknown, mpq], values: Mapping[Unknown, mpq], right_side: mpq) -> mpq:
    return right_side - sum(a * values[unknown] for unknown, a in row.items() if unknown in values)
