"""Exact solves with a basis, by whichever method suits it."""

import math
from collections.abc import Sequence

from gmpy2 import mpq

from ..deadline import Deadline
from .lifting import Lifting, Unliftable
from .program import Column, Vector
from .rational_lu import RationalLU

# What the rational LU may spend before lifting takes over, in operations on short numbers.
BASE_BUDGET, BUDGET_PER_ENTRY = 100_000, 10
SHORT_BITS = 150


class Singular(Exception):
    def __init__(self, dependent: set[int], uncovered: set[int]) -> None:
        self.dependent, self.uncovered = sorted(dependent), sorted(uncovered)


class _OverBudget(Exception):
    pass


class ExactSystem:
    """A rational LU while it is cheap, then lifting, and the LU at any cost if that fails."""

    def __init__(self, columns: Sequence[Column], deadline: Deadline) -> None:
        self._columns, self._deadline = columns, deadline
        self._budget: float = BASE_BUDGET + BUDGET_PER_ENTRY * sum(map(len, columns))
        self._method: RationalLU | Lifting | None = None

    def solve(self, rhs: Vector, transposed: bool = False) -> Vector:
        """Raises Singular."""
        while True:
            try:
                method = self._method = self._method or self._factored()
                return method.solve_transposed(rhs) if transposed else method.solve(rhs)
            except _OverBudget:
                self._method = None
            except Unliftable:
                self._method, self._budget = None, math.inf

    def _factored(self) -> RationalLU | Lifting:
        if self._budget < 0:
            return Lifting(self._columns, self._deadline.check)
        factor = RationalLU(self._columns, self._spend)
        if factor.dependent:
            raise Singular(factor.dependent, factor.uncovered)
        return factor

    def _spend(self, operations: int, like: mpq) -> None:
        self._deadline.check()
        bits = max(like.numerator.bit_length(), like.denominator.bit_length())
        self._budget -= operations * (1 + bits / SHORT_BITS)
        if self._budget < 0:
            raise _OverBudget
