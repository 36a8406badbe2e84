"""Sparse Gaussian elimination in rationals: the quickest way while the numbers stay short."""

import heapq
from collections.abc import Callable, Sequence

from gmpy2 import mpq

from .program import ZERO, Column, Vector

Line = dict[int, mpq]
Spend = Callable[[int, mpq], None]  # told of so many operations on numbers as long as this one


class RationalLU:
    """A singular matrix has `dependent` columns and as many `uncovered` rows, and no solves."""

    def __init__(self, columns: Sequence[Column], spend: Spend) -> None:
        self._spend = spend
        self._steps: list[tuple[int, int, mpq, Line, Line]] = []
        by_column, by_row = [dict(column) for column in columns], [set[int]() for _ in columns]
        for j, entries in enumerate(columns):
            for i, _ in entries:
                by_row[i].add(j)
        self.dependent, self.uncovered = set(range(len(columns))), set(range(len(columns)))

        # Every line is queued again when its count changes, so an entry that is off is stale.
        queue = [(len(line), False, j) for j, line in enumerate(by_column)]
        queue += [(len(line), True, i) for i, line in enumerate(by_row)]
        heapq.heapify(queue)
        while queue:
            count, is_row, line = heapq.heappop(queue)
            if not count or count != len(by_row[line] if is_row else by_column[line]):
                continue
            if is_row:
                row, column = line, min(by_row[line], key=lambda j: len(by_column[j]))
            else:
                row, column = min(by_column[line], key=lambda i: len(by_row[i])), line
            below, beside = self._pivot(by_column, by_row, row, column)
            for i in below:
                heapq.heappush(queue, (len(by_row[i]), True, i))
            for j in beside:
                heapq.heappush(queue, (len(by_column[j]), False, j))

    def _pivot(
        self, by_column: list[Line], by_row: list[set[int]], row: int, column: int
    ) -> tuple[Line, Line]:
        entries, by_column[column] = by_column[column], {}
        for i in entries:
            by_row[i].remove(column)
        pivot = entries.pop(row)
        below = {i: entry / pivot for i, entry in entries.items()}
        beside, by_row[row] = {j: by_column[j].pop(row) for j in by_row[row]}, set()
        for j, factor in beside.items():
            target = by_column[j]
            for i, multiplier in below.items():
                if entry := target.get(i, ZERO) - multiplier * factor:
                    target[i] = entry
                    by_row[i].add(j)
                else:
                    del target[i]
                    by_row[i].remove(j)
            if below:
                self._spend(len(below), entry)
        self._steps.append((row, column, pivot, below, beside))
        self.dependent.remove(column)
        self.uncovered.remove(row)
        return below, beside

    def solve(self, rhs: Vector) -> Vector:
        rest, x = list(rhs), [ZERO] * len(rhs)
        for row, _, _, below, _ in self._steps:
            self._subtract(rest, below, rest[row])
        for row, column, pivot, _, beside in reversed(self._steps):
            x[column] = (rest[row] - self._dot(beside, x)) / pivot
        return x

    def solve_transposed(self, rhs: Vector) -> Vector:
        rest, y = list(rhs), [ZERO] * len(rhs)
        for row, column, pivot, _, beside in self._steps:
            y[row] = rest[column] / pivot
            self._subtract(rest, beside, y[row])
        for row, _, _, below, _ in reversed(self._steps):
            y[row] -= self._dot(below, y)
        return y

    def _subtract(self, vector: Vector, line: Line, multiple: mpq) -> None:
        if multiple and line:
            self._spend(len(line), multiple)
            for k, entry in line.items():
                vector[k] -= entry * multiple

    def _dot(self, line: Line, vector: Vector) -> mpq:
        terms = [entry * vector[k] for k, entry in line.items() if vector[k]]
        if total := sum(terms, ZERO):
            self._spend(len(terms), total)
        return total
