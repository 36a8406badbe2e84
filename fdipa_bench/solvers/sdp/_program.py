"""An SDP ready for iterating, and the problems that relax it to S(x) + zI ⪰ 0."""

from math import inf, isnan
from typing import Any, NamedTuple

import numpy as np

from ...jit import vector_kernel
from ...linalg.cones.pattern import Pattern
from ...linalg.cones.product import cones_of
from ...linalg.cones.semidefinite import Semidefinite
from ...linalg.norms import max_norm, norm
from ...linalg.semidefinite.block_matrices import BlockSpace
from ...linalg.semidefinite.constraint_map import ConstraintMap
from ...linalg.semidefinite.recycler import Recycler
from ...linalg.semidefinite.slack_inverse import SlackInverse
from ...linalg.semidefinite.slack_space import SlackSpace
from ...problems import Floats, Ints, SemidefiniteProgram
from ...problems.conic.layout import ZERO, Layout

EPSILON = float(np.finfo(np.float64).eps)


class Errors(NamedTuple):
    """The DIMACS errors e1, e5 and e6; the others vanish while S and Y are positive definite.
    `own` is the largest componentwise error, or until that is known the largest DIMACS error in
    the program's own units."""

    dual_residual: float
    gap: float
    complementarity: float
    own: float
    residual: Floats  # F*(Y) − c

    @property
    def largest(self) -> float:
        sizes = (self.dual_residual, abs(self.gap), abs(self.complementarity), self.own)
        return inf if isnan(sum(sizes)) else max(sizes)


class Entries(NamedTuple):
    row: Ints
    variable: Ints
    value: Floats


class ConicProgram:
    """Minimise cᵀx with S = F(x) − F₀ in the cones, for a problem whose blocks have been split.

    The identity I has its ones at the flat positions `ones`: on the diagonals, and at the head of
    each second-order cone. `diagonals` holds the Fᵢ there. With no `pattern`, M is dense.
    """

    def __init__(
        self,
        problem: SemidefiniteProgram,
        pattern: Pattern | None = None,
        recycler: Recycler | None = None,
    ) -> None:
        self.problem, self.c, self.layout = problem, problem.c, (layout := Layout.of(problem))
        self._pattern = pattern or Pattern.dense(problem)
        self.is_dense, self._recycler = not self._pattern.is_sparse, recycler or Recycler()
        self.cones = cones_of(problem, self._pattern, self._recycler)
        constant = problem.matrix == 0
        block, row, column = (a[constant] for a in (problem.block, problem.row, problem.column))
        self.F0 = np.zeros(layout.size)
        self.F0[layout.position(block, row, column)] = problem.value[constant]
        self.F0[layout.position(block, column, row)] = problem.value[constant]
        self.cost_size = 1 + float(np.abs(self.c).max(initial=0.0))
        norms = _norms(problem)
        self.constant_norm, self.norms = float(norms[0]), norms[1:]

        has_one = (layout.leaders[0] == np.arange(layout.order)) & (
            layout.kinds[layout.owner] != ZERO
        )
        self.ones, self.degree = layout.diagonal[has_one], int(has_one.sum())
        self.block_orders = np.maximum(layout.sizes, 1)[layout.owner[has_one]]
        own = np.flatnonzero((problem.row == problem.column) & ~constant)
        rows = layout.firsts[problem.block[own]] + problem.row[own]
        own, rows = own[has_one[rows]], (np.cumsum(has_one) - 1)[rows[has_one[rows]]]
        self.diagonals = Entries(rows, problem.matrix[own].astype(np.intp) - 1, problem.value[own])

    @property
    def matrices(self) -> Semidefinite:
        """With a dense M this cone is all there is, and the next four speak of the whole."""
        assert isinstance(self.cones, Semidefinite)
        return self.cones

    @property
    def F(self) -> ConstraintMap:
        return self.matrices.F

    @property
    def space(self) -> BlockSpace:
        return self.matrices.space

    @property
    def slack_space(self) -> SlackSpace:
        return self.matrices.slack_space

    def slack_inverse(self, S_factor: Floats) -> SlackInverse:
        return SlackInverse(self.F, self.slack_space, S_factor)

    def slack(self, x: Floats) -> Floats:
        S = self.cones.times(x)
        S -= self.F0
        return S

    def identity(self, scale: float = 1.0) -> Floats:
        X = self.cones.empty()
        X.fill(0.0)
        X[self.ones] = scale
        return X

    def on_equations(self, X: Floats) -> Floats:
        """The end of a flat vector, which belongs to the equations."""
        return X[len(X) - (self.cones.equations.size if self.cones.equations else 0) :]

    def errors(
        self, x: Floats, S: Floats, Y: Floats, equations: Floats | None = None, unit: float = 1.0
    ) -> Errors:
        """In other units, in which 1 + max|c| is `equations` and the objective's 1 is `unit`."""
        residual = self.cones.adjoint(Y)
        p, q, complementarity = _objectives(self.c, x, self.F0, S, Y, residual)
        size, dual = abs(p) + abs(q), norm(residual) / self.cost_size
        own = max(dual, max(abs(p - q), abs(complementarity)) / (1 + size))
        if self.cones.equations:
            own = max(own, max_norm(self.on_equations(S)))
        dual = dual if equations is None else norm(residual / equations)
        return Errors(dual, (p - q) / (unit + size), complementarity / (unit + size), own, residual)

    def relaxed(self, c: Floats, price: float, floor: float | None) -> "ConicProgram":
        """Minimise cᵀx + price·z with S(x) + zI ⪰ 0. z is the last variable, and z ≥ floor, if
        there is one, the first row: without its first entry a flat matrix is one of ours."""
        old, z = self.problem, self.problem.variables + 1
        extra, (block, row, _) = int(floor is not None), self.layout.places(self.ones)
        row = np.append(row + extra * (block == 0), [0, 0][: 2 * extra])
        shift = extra * (old.block == 0)
        return self._like(
            c=np.append(c, price),
            block_sizes=(old.block_sizes[0] - extra, *old.block_sizes[1:]),
            matrix=np.concatenate([old.matrix, np.full(self.degree, z), [z, 0][: 2 * extra]]),
            block=np.concatenate([old.block, block, [0, 0][: 2 * extra]]),
            row=np.append(old.row + shift, row),
            column=np.append(old.column + shift, row),
            value=np.concatenate([old.value, np.ones(self.degree), [1, floor or 0][: 2 * extra]]),
        )

    def recession(self) -> "ConicProgram":
        """The problem whose feasible points are the rays: F(d) ⪰ 0 and cᵀd ≤ −1."""
        old = self.problem.with_entries(self.problem.matrix > 0)
        first_row, shift = np.zeros(old.variables + 1, dtype=int), old.block == 0
        return self._like(
            c=np.zeros(old.variables),
            block_sizes=(old.block_sizes[0] - 1, *old.block_sizes[1:]),
            matrix=np.append(old.matrix, np.arange(old.variables + 1)),
            block=np.append(old.block, first_row),
            row=np.append(old.row + shift, first_row),
            column=np.append(old.column + shift, first_row),
            value=np.concatenate([old.value, [1], -old.c]),
        )

    def _like(self, **fields: Any) -> "ConicProgram":
        return ConicProgram(self.problem.changed(**fields), self._pattern, self._recycler)


@vector_kernel
def _objectives(
    c: Floats, x: Floats, F0: Floats, S: Floats, Y: Floats, sums: Floats
) -> tuple[float, float, float]:
    """cᵀx, <F₀, Y> and <Y, S>. Takes c from `sums`."""
    p = q = complementarity = 0.0
    for i in range(len(c)):
        p += c[i] * x[i]
        sums[i] -= c[i]
    for i in range(len(Y)):
        q += F0[i] * Y[i]
        complementarity += S[i] * Y[i]
    return p, q, complementarity


def _norms(problem: SemidefiniteProgram) -> Floats:
    """‖F₀‖, ..., ‖Fₘ‖, safe from overflow and underflow."""
    largest = np.zeros(problem.variables + 1)
    np.maximum.at(largest, problem.matrix, np.abs(problem.value))
    relative = problem.value / np.where(largest > 0, largest, 1.0)[problem.matrix]
    squares = np.where(problem.row == problem.column, 1.0, 2.0) * relative**2
    return largest * np.sqrt(np.bincount(problem.matrix, squares, len(largest)))
