"""Gives an SDP units of its own, whatever units it was written in.

Fᵢ becomes uᵢDFᵢD for one diagonal D, and cᵢ becomes γuᵢcᵢ. All factors are powers of two. They
come from a least-squares fit to the logarithms of the data, whose result no rescaling changes;
then each row's and each matrix's largest entry is brought near to 1.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..jit import kernel
from ..problems import Floats, Ints, SemidefiniteProgram, Solution
from ..problems.conic.layout import NONNEGATIVE, SECOND_ORDER, Blocks, Layout, flat_of

# In the fit, costs and constants settle what the matrices leave open. A constant that x = 0
# satisfies may be an idle bound of any size, so it has the last word only.
_WEIGHT_OF_CONSTANT, _WEIGHT_OF_BOUND = 1e-1, 1e-3
_MOST_STEPS, _FITTED = 200, 1e-4
_FITS, _OUTLIER = 4, 3.0
_PASSES = 3
_EVEN_ENOUGH = 2.5  # in binary digits, like _FAR
_FAR = 12


@dataclass(frozen=True, eq=False)
class ScaledProgram:
    """`matrices` holds u₀, ..., uₘ, `rows` the diagonal of D, and `cost` γ."""

    problem: SemidefiniteProgram
    matrices: Floats
    rows: Floats
    cost: float
    left_out: sparse.csr_array | None = None

    @staticmethod
    def unscaled(problem: SemidefiniteProgram) -> "ScaledProgram":
        return ScaledProgram(problem, np.ones(problem.variables + 1), np.ones(problem.order), 1.0)

    def given(self) -> SemidefiniteProgram:
        """`problem` in the units that it was given in."""
        own, u, d = self.problem, self.matrices, self.rows
        row, column = Layout.of(own).rows_of(own)
        value = own.value / u[own.matrix] / d[row] / d[column]
        return own.changed(c=own.c / u[1:] / self.cost, value=value)

    def extended(self, problem: SemidefiniteProgram) -> "ScaledProgram":
        """For a problem with a new first row and a new last variable. That is given the unit in
        which it costs as much as the dearest of the others."""
        dearest = np.abs(self.problem.c / self.matrices[1:]).max(initial=0.0) or self.cost
        matrices = np.append(self.matrices, problem.c[-1] / dearest)
        return ScaledProgram(problem, matrices, np.append(1.0, self.rows), self.cost)

    @property
    def largest_row_unit(self) -> float:
        """The most that a 1 in the scaled S stands for, in a row that has its entries."""
        rows = np.delete(self.rows, self._rows_left_out())
        return float(1 / self.matrices[0] / rows.min(initial=np.inf) ** 2)

    def admits(self, solution: Solution) -> bool:
        """Whether a solution respects the bounds that were left out."""
        if self.left_out is None:
            return True
        ends = [(-1.0, solution.x), (0.0, solution.ray)]
        return all((self.left_out @ np.append(w, x) >= 0).all() for w, x in ends if x is not None)

    def without(self, rows: Ints) -> "ScaledProgram":
        """These rows of the diagonal part keep only their constants, and get no multiplier."""
        old = self.problem
        own = (old.block == 0) & np.isin(old.row, rows)
        shape = (-old.block_sizes[0], old.variables + 1)
        left_out = sparse.csr_array((old.value[own], (old.row[own], old.matrix[own])), shape=shape)
        return replace(self, problem=old.with_entries(~own | (old.matrix == 0)), left_out=left_out)

    def undo(self, solution: Solution) -> Solution:
        x, Y, ray = solution.x, solution.Y, solution.ray
        units = self.matrices[1:] / self.matrices[0]
        return replace(
            solution,
            x=None if x is None else x * units,
            Y=None if Y is None else self._undo_dual(Y),
            ray=None if ray is None else ray * units,
        )

    def _rows_left_out(self) -> Ints:
        return np.flatnonzero([] if self.left_out is None else np.diff(self.left_out.indptr))

    def _undo_dual(self, Y: Sequence[Floats]) -> Blocks:
        layout, factors = Layout.of(self.problem), self.rows.copy()
        factors[self._rows_left_out()] = 0.0
        return Blocks(layout, layout.rescaled(flat_of(Y), factors) / self.cost)


def scalings(problem: SemidefiniteProgram) -> Iterator[ScaledProgram]:
    """The scalings to try in turn, for a problem whose blocks have been split.

    A bound that lies far out is most likely idle, and would only draw the iterates after it. So
    it is first left out, then kept in a shrunken row, and at last taken as it is.
    """
    for rows, matrices, left_out in list(_exponents(problem)):
        scaled = _scaled(problem, rows, matrices)
        yield scaled.without(left_out) if len(left_out) else scaled


def _exponents(problem: SemidefiniteProgram) -> Iterator[tuple[Floats, Floats, Ints]]:
    """For each scaling log₂ D, log₂ u and the rows to leave out."""
    layout, none = Layout.of(problem), np.zeros(0, dtype=np.int64)
    (row, column), kind = layout.rows_of(problem), layout.kinds[problem.block]
    logs, constant = np.log2(np.abs(problem.value)), problem.matrix == 0
    bound = constant & (row == column) & (problem.value < 0)
    bound &= (kind <= NONNEGATIVE) | ((kind == SECOND_ORDER) & (problem.row == 0))
    weights = np.where(bound, _WEIGHT_OF_BOUND, np.where(constant, _WEIGHT_OF_CONSTANT, 1.0))
    rows = _fitted_rows(problem, row, column, logs, weights)
    matrices = np.zeros(problem.variables + 1)
    _even_out(problem.matrix, row, column, logs, matrices, rows, np.empty(len(rows)))

    def with_constant(rows: Floats) -> tuple[Floats, Floats]:
        sizes = logs[constant] + rows[row[constant]] + rows[column[constant]]
        return rows, np.append(-np.round(sizes.max()) if len(sizes) else 0.0, matrices[1:])

    if bound.any():
        bounds, demands = (
            logs[own] + rows[row[own]] + rows[column[own]] for own in (bound, constant ^ bound)
        )
        excess = bounds - (demands.max() if len(demands) else bounds.min())
        if excess.max() > _FAR:
            shrunk = rows.copy()
            shrunk[row[bound]] -= np.round(np.maximum(excess - _FAR / 2, 0) / 2)
            far = row[bound][(excess > _FAR) & (problem.block[bound] == 0)]
            if len(far):
                yield *with_constant(shrunk), far
            yield *with_constant(shrunk), none
    yield *with_constant(rows), none


def _scaled(problem: SemidefiniteProgram, rows: Floats, matrices: Floats) -> ScaledProgram:
    row, column = (layout := Layout.of(problem)).rows_of(problem)
    u, d = np.exp2(matrices), np.exp2(rows[layout.leaders[0]])
    cost = np.exp2(-np.round(np.log2(np.abs(problem.c * u[1:]).max(initial=0.0) or 1.0)))
    value = problem.value * u[problem.matrix] * d[row] * d[column]
    return ScaledProgram(problem.changed(c=cost * u[1:] * problem.c, value=value), u, d, cost)


def _fitted_rows(
    problem: SemidefiniteProgram, row: Ints, column: Ints, logs: Floats, weights: Floats
) -> Floats:
    """log₂ D. The costs are entries on the diagonal of one more row."""
    priced, first = np.flatnonzero(problem.c), problem.variables + 1
    last = np.full(len(priced), problem.order)
    places = (
        np.concatenate([problem.matrix, priced + 1]),
        first + np.concatenate([row, last]),
        first + np.concatenate([column, last]),
    )
    a, b, c = (each.astype(np.uint32) for each in places)
    misfits = np.concatenate([logs, np.log2(np.abs(problem.c[priced]))])
    weights = trusted = np.concatenate([weights, np.full(len(priced), _WEIGHT_OF_CONSTANT)])
    fitted = np.zeros(first + problem.order + 1)
    for _ in range(_FITS):
        _fit(a, b, c, misfits, trusted, *(work := np.zeros((5, len(fitted)))))
        fitted += work[0]
        if np.abs(misfits).max(initial=0.0) < _OUTLIER:
            break
        # An entry such as 1e-17 among ones must not bend the fit.
        trusted = weights / np.maximum(
            1, np.where(misfits < 0, -2 * misfits, misfits * (weights < 1))
        )
    rows = fitted[first:-1]
    if len(fitted_rows := np.sort(rows[np.bincount(np.append(row, column), None, len(rows)) > 0])):
        rows -= fitted_rows[len(fitted_rows) // 2]
    return np.where(np.abs(rows) > _EVEN_ENOUGH, np.round(rows), 0.0)


@kernel
def _fit(
    a: Ints, b: Ints, c: Ints, logs: Floats, weights: Floats,
    z: Floats, residual: Floats, search: Floats, product: Floats, diagonal: Floats,
) -> None:  # fmt: skip
    """Minimise Σ weights·(logs + z[a] + z[b] + z[c])² by conjugate gradients, and leave those
    misfits in `logs`. The rest start at 0."""
    for k in range(len(logs)):
        for j in (a[k], b[k], c[k]):
            residual[j] -= weights[k] * logs[k]
            diagonal[j] += weights[k]
    previous = 1.0
    for _ in range(_MOST_STEPS):
        current = largest = curvature = 0.0
        for j in range(len(z)):
            product[j] = residual[j] / diagonal[j] if diagonal[j] else 0.0
            current += residual[j] * product[j]
            largest = max(largest, abs(product[j]))
        if not largest > _FITTED:
            break
        for j in range(len(z)):
            search[j], product[j] = product[j] + current / previous * search[j], 0.0
        for k in range(len(logs)):
            change = search[a[k]] + search[b[k]] + search[c[k]]
            curvature += weights[k] * change * change
            change *= weights[k]
            product[a[k]] += change
            product[b[k]] += change
            product[c[k]] += change
        for j in range(len(z)):
            z[j] += current / curvature * search[j]
            residual[j] -= current / curvature * product[j]
        previous = current
    for k in range(len(logs)):
        logs[k] += z[a[k]] + z[b[k]] + z[c[k]]


@kernel
def _even_out(
    matrix: Ints, row: Ints, column: Ints, logs: Floats, matrices: Floats, rows: Floats,
    largest: Floats,
) -> None:  # fmt: skip
    """Bring the largest entry of each Fᵢ with i ≥ 1 near to 1, then that of each row, in turn."""
    for turn in range(_PASSES + 1):
        matrices[:] = np.inf
        for k in range(len(logs)):
            matrices[matrix[k]] = min(
                matrices[matrix[k]], -logs[k] - rows[row[k]] - rows[column[k]]
            )
        if turn == _PASSES:
            break
        largest[:] = -np.inf
        for k in range(len(logs)):
            if matrix[k]:
                size = logs[k] + matrices[matrix[k]] + rows[row[k]] + rows[column[k]]
                for r in (row[k], column[k]):
                    largest[r] = max(largest[r], size)
        for r in range(len(rows)):
            rows[r] -= np.rint(largest[r] / 2) if largest[r] > -np.inf else 0.0
    for i in range(len(matrices)):
        matrices[i] = np.rint(matrices[i]) if matrices[i] < np.inf else 0.0
