"""The exact point and multipliers of a basis, and where they fall short of optimal."""

from collections.abc import Collection, Sequence
from functools import cached_property

from gmpy2 import mpq

from ..deadline import Deadline
from .program import ZERO, RationalProgram, Vector
from .systems import ExactSystem, Singular


class Vertex:
    """`v` is the point. Its nonbasic entries are given, and need not lie on a bound.

    Where the basis is singular, slacks take the places of its dependent columns.
    """

    def __init__(
        self, program: RationalProgram, basis: Sequence[int], v: Vector, deadline: Deadline
    ) -> None:
        self.program, self.basis, self.v, self.deadline = program, list(basis), list(v), deadline
        try:
            self._solve()
        except Singular as fault:
            for position, row in zip(fault.dependent, fault.uncovered, strict=True):
                self.basis[position] = program.structurals + row
            self._solve()

    @staticmethod
    def at(
        program: RationalProgram,
        basis: Sequence[int],
        at_lower: Collection[bool],
        at_upper: Collection[bool],
        deadline: Deadline,
    ) -> "Vertex":
        """A nonbasic variable at neither bound rests as near to 0 as it may."""
        v = []
        for is_low, is_high, low, high in zip(
            at_lower, at_upper, program.lower, program.upper, strict=True
        ):
            if low is not None and (is_low or (low > 0 and not is_high)):
                v.append(low)
            else:
                v.append(high if high is not None and (is_high or high < 0) else ZERO)
        return Vertex(program, basis, v, deadline)

    def _solve(self) -> None:
        columns, basic = self.program.columns, set(self.basis)
        rhs = [ZERO] * self.program.rows
        for j, value in enumerate(self.v):
            if value and j not in basic:
                for i, entry in columns[j]:
                    rhs[i] -= entry * value
        self.system = ExactSystem([columns[j] for j in self.basis], self.deadline)
        for j, value in zip(self.basis, self.system.solve(rhs), strict=True):
            self.v[j] = value

    def multipliers(self, cost: Sequence[mpq]) -> Vector:
        return self.system.solve([cost[j] for j in self.basis], transposed=True)

    @cached_property
    def z(self) -> Vector:
        """The reduced costs, which end with the multipliers y."""
        return self.program.reduced_costs(self.program.cost, self.multipliers(self.program.cost))

    @cached_property
    def primal_faults(self) -> dict[int, mpq]:
        """The variables that are beyond a bound, each with that bound."""
        faults = {}
        for j in self.basis:
            low, high = self.program.lower[j], self.program.upper[j]
            if low is not None and self.v[j] < low:
                faults[j] = low
            elif high is not None and self.v[j] > high:
                faults[j] = high
        return faults

    @cached_property
    def dual_faults(self) -> list[int]:
        """The variables that could move and improve the objective."""
        return [j for j, rate in enumerate(self.z) if rate and self.can_move(j, rate < 0)]

    @property
    def is_optimal(self) -> bool:
        return not (self.primal_faults or self.dual_faults)

    @property
    def bounds_objective(self) -> bool:
        """Whether y gives a lower bound, as it does if every improvement meets a bound."""
        return all(self.bound(j, self.z[j] < 0) is not None for j in self.dual_faults)

    def bound(self, variable: int, upward: bool) -> mpq | None:
        return (self.program.upper if upward else self.program.lower)[variable]

    def can_move(self, variable: int, upward: bool) -> bool:
        return bool(self.v[variable] != self.bound(variable, upward))
