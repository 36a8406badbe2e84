"""A basis with its point, and the steps that the pushes and both simplex methods are made of."""

from collections.abc import Callable

import numpy as np

from ....jit import borrowing_kernel
from ....linalg.simplex.elimination import eliminate
from ....linalg.simplex.factor import NEGLIGIBLE, BasisFactor, Sparse
from ....problems import Floats, Ints
from ....problems.arrays import as_csc
from ._form import ScaledForm

TOLERANCE = 1e-9  # on bounds, and on the signs of reduced costs
ROUNDING = 1e-14  # of any value, against the largest; a fault below that cannot be mended
SINGULAR = 1e-11
FAR = 1e7  # at a bound beyond this, rounding errors would exceed the tolerance


class Tableau:
    """`basis` lists the basic variables by position. `cost` and the bounds are working copies.

    A variable that can rise needs z ≥ 0, and one that can fall z ≤ 0. `pause` is called at every
    step, and may raise to end the work.
    """

    def __init__(
        self, form: ScaledForm, basis: Ints, v: Floats, pause: Callable[[], None] = lambda: None
    ) -> None:
        self.form, self.basis, self.v, self.pause = form, basis.copy(), v, pause
        self.cost, self.lower, self.upper = form.cost.copy(), form.lower.copy(), form.upper.copy()
        self.z, self.pivots = np.zeros(len(v)), 0
        self.primal_tolerance = self.dual_tolerance = TOLERANCE
        self._by_row = as_csc(form.W.T)
        self._sums, self._touched = np.zeros(len(v)), np.empty(len(v), np.int64)
        self.refactor()

    def refactor(self) -> None:
        """Columns that depend on the others give way to slacks, and keep their values."""
        m, n = self.form.W.shape
        while len((found := eliminate(self.form.W[:, self.basis], SINGULAR)).rows) < m:
            self.pause()
            dependent = np.setdiff1d(np.arange(m), found.columns)
            self.basis[dependent] = n - m + np.setdiff1d(np.arange(m), found.rows)
        self.factor = BasisFactor(found)
        self.is_basic = np.zeros(n, np.bool_)
        self.is_basic[self.basis] = True

    def recompute(self) -> None:
        """The basic values from the others, and z from the costs, with a step of refinement."""
        self.v[self.basis], self.z = 0.0, self.cost.copy()
        for _ in range(2):
            self.v[self.basis] -= self.factor.solve(self.form.W @ self.v)
            prices = self._combined(self.factor.solve_transposed(self.z[self.basis]))
            self.z[prices.indices] -= prices.value
        self.z[self.basis] = 0.0
        self.primal_tolerance, self.dual_tolerance = (
            max(TOLERANCE, ROUNDING * np.abs(values).max(initial=0.0))
            for values in (self.v, self.cost[self.basis])
        )

    def resting_places(self) -> Floats:
        """Each variable's nearest bound; or 0, if that lies between bounds that are both far."""
        v, lower, upper = self.v, self.lower, self.upper
        nearest = np.where(v - lower <= upper - v, lower, upper)
        return np.where((lower < -FAR) & (upper > FAR) & (v > lower) & (v < upper), 0.0, nearest)

    def column(self, variable: int) -> Sparse:
        """By position, how fast each basic variable falls as this one rises."""
        W, rhs = self.form.W, np.zeros(len(self.basis))
        entries = slice(W.indptr[variable], W.indptr[variable + 1])
        rhs[W.indices[entries]] = W.data[entries]
        return Sparse.of(self.factor.solve(rhs))

    def row(self, position: int) -> Sparse:
        """By nonbasic variable, how fast the basic one in this position falls as that rises."""
        rhs = np.zeros(len(self.basis))
        rhs[position] = 1.0
        index, value = self._combined(self.factor.solve_transposed(rhs))
        kept = ~self.is_basic[index] & (np.abs(value) > NEGLIGIBLE)
        return Sparse(index[kept], value[kept])

    def primal_block(self, column: Sparse, step: float, least_pivot: float) -> int | None:
        """The entry of the column whose variable meets a bound before the step is complete."""
        basic, falls = self.basis[column.indices], (column.value > 0) == (step > 0)
        v = self.v[basic]
        room = np.where(falls, v - self.lower[basic], self.upper[basic] - v)
        return _first_blocked(room, column.value, step, least_pivot, self.primal_tolerance)

    def dual_block(self, row: Sparse, step: float, least_pivot: float) -> int | None:
        """The entry of the row whose z gets the wrong sign before z − step·row is reached."""
        j, falls = row.indices, (row.value > 0) == (step > 0)
        v, z = self.v[j], self.z[j]
        matters = np.where(falls, v < self.upper[j], v > self.lower[j])
        room = np.where(matters, np.where(falls, z, -z), np.inf)
        return _first_blocked(room, row.value, step, least_pivot, self.dual_tolerance)

    def bound_met(self, column: Sparse, entry: int, step: float) -> tuple[float, float]:
        """The bound with which an entry blocks a step, and the part of the step that is left."""
        variable, rate = self.basis[column.indices[entry]], column.value[entry]
        bound = (self.lower if (rate > 0) == (step > 0) else self.upper)[variable]
        shortened = (self.v[variable] - bound) / rate
        return bound, shortened if (shortened > 0) == (step > 0) else 0.0

    def move_primal(self, variable: int, column: Sparse, step: float) -> None:
        self.v[variable] += step
        self.v[self.basis[column.indices]] -= step * column.value

    def move_dual(self, position: int, row: Sparse, step: float) -> None:
        self.z[self.basis[position]] -= step
        self.z[row.indices] -= step * row.value

    def exchange(self, position: int, entering: int, column: Sparse) -> None:
        self.is_basic[self.basis[position]], self.is_basic[entering] = False, True
        self.basis[position], self.z[entering] = entering, 0.0
        self.pivots += 1
        self.factor.exchange(position, column)
        if self.factor.is_full:
            self.refactor()

    def _combined(self, weights: Floats) -> Sparse:
        rows = self._by_row
        count = _combine(rows.indptr, rows.indices, rows.data, weights, self._sums, self._touched)
        index = self._touched[:count].copy()
        value, self._sums[index] = self._sums[index], 0.0
        return Sparse(index, value)


def entry_of(vector: Sparse, index: int) -> float:
    return float(vector.value[vector.indices == index].sum())


def agree(pivot: float, other: float) -> bool:
    """Whether a pivot is the same in its row and its column, as it is if the factors are sound."""
    return abs(pivot - other) < 1e-6 * abs(pivot)


def _first_blocked(
    room: Floats, pivots: Floats, step: float, least_pivot: float, tolerance: float
) -> int | None:
    """Harris's ratio test: of those that block within the tolerance, the largest pivot."""
    rate = np.abs(pivots)
    room = np.where(rate >= least_pivot, room, np.inf)
    longest = (np.maximum(room + tolerance, 0.1 * tolerance) / rate).min(initial=np.inf)
    return int(np.argmax(rate * (room / rate <= longest))) if longest < abs(step) else None


@borrowing_kernel
def _combine(
    start: Ints, index: Ints, value: Floats, weights: Floats, sums: Floats, touched: Ints
) -> int:
    """Add up rows with these weights, and list the places touched. Their sums are never 0."""
    count = 0
    for i in range(len(weights)):
        if weights[i] != 0:
            for entry in range(start[i], start[i + 1]):
                j = index[entry]
                if sums[j] == 0:
                    touched[count] = j
                    count += 1
                total = sums[j] + weights[i] * value[entry]
                sums[j] = total if total != 0 else 1e-300
    return count
