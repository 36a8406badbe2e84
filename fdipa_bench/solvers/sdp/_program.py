"""An SDP ready for iterating, and the problems that relax it to S(x) + zI ⪰ 0."""

from dataclasses import dataclass

import numpy as np

from ...linalg.semidefinite.block_matrices import BlockSpace, inner
from ...linalg.semidefinite.constraint_map import ConstraintMap
from ...linalg.semidefinite.recycler import Recycler
from ...linalg.semidefinite.slack_inverse import SlackInverse
from ...linalg.semidefinite.slack_space import SlackSpace
from ...problems import Floats, SemidefiniteProgram

EPSILON = float(np.finfo(np.float64).eps)


@dataclass(frozen=True)
class Errors:
    """The DIMACS errors e1, e5 and e6. The others vanish while S and Y are positive definite."""

    dual_residual: float
    gap: float
    complementarity: float

    @property
    def largest(self) -> float:
        return float(np.abs([self.dual_residual, self.gap, self.complementarity]).max())


class Program:
    """Minimise cᵀx with S = F(x) − F₀ ⪰ 0, for a problem whose blocks have been split."""

    def __init__(self, problem: SemidefiniteProgram, recycler: Recycler | None = None) -> None:
        self.problem, self.c = problem, problem.c
        self.space = BlockSpace(problem.block_sizes, recycler)
        self.slack_space = SlackSpace(problem, self.space.recycler)
        self.F = ConstraintMap(problem, self.space)
        constant = problem.matrix == 0
        block, row, column = (a[constant] for a in (problem.block, problem.row, problem.column))
        self.F0 = np.zeros(self.space.size)
        self.F0[self.space.position(block, row, column)] = problem.value[constant]
        self.F0[self.space.position(block, column, row)] = problem.value[constant]
        self.cost_size = 1 + float(np.abs(self.c).max(initial=0.0))
        norms = _norms(problem)
        self.constant_norm, self.norms = float(norms[0]), norms[1:]

    def slack(self, x: Floats) -> Floats:
        S = self.F(x)
        S -= self.F0
        return S

    def slack_inverse(self, S_factor: Floats) -> SlackInverse:
        return SlackInverse(self.F, self.slack_space, S_factor)

    def errors(self, x: Floats, S: Floats, Y: Floats) -> Errors:
        p, q = inner(self.c, x), inner(self.F0, Y)
        size = 1 + abs(p) + abs(q)
        residual = float(np.linalg.norm(self.F.adjoint(Y) - self.c))
        return Errors(residual / self.cost_size, (p - q) / size, inner(Y, S) / size)

    def infeasibility_error(self, Y: Floats) -> float:
        """How far Y ⪰ 0 is from F*(Y) = 0 and <F₀, Y> > 0, in a measure that has no units."""
        gain = inner(self.F0, Y)
        residual = self._relative_norm(self.F.adjoint(Y)) + EPSILON * np.sqrt(inner(Y, Y))
        return residual * self.constant_norm / gain if gain > 0 else np.inf

    def is_ray(self, d: Floats, tolerance: float) -> bool:
        """Whether cᵀd < 0 and F(d) ⪰ 0, up to `tolerance` in a measure that has no units."""
        descent = -inner(self.c, d)
        if not descent > np.sqrt(EPSILON) * inner(np.abs(self.c), np.abs(d)):
            return False
        allowed = tolerance * descent / self._relative_norm(self.c)
        allowed -= EPSILON * np.linalg.norm(d * self.norms)
        if not allowed > 0 or (d @ self.F.diagonals).min(initial=0.0) < -allowed:
            return False
        return self.slack_space.cholesky(self.F(d) + self.space.identity(allowed)) is not None

    def _relative_norm(self, values: Floats) -> float:
        """‖(valuesᵢ / ‖Fᵢ‖)‖₂, which the units of x do not change."""
        present = self.norms > 0
        return float(np.linalg.norm(values[present] / self.norms[present]))

    def relaxed(self, c: Floats, price: float, floor: float | None) -> "Program":
        """Minimise cᵀx + price·z with S(x) + zI ⪰ 0. z is the last variable, and z ≥ floor, if
        there is one, the first row: without its first entry a flat matrix is one of ours."""
        old, z = self.problem, self.problem.variables + 1
        extra = int(floor is not None)
        sizes = (old.block_sizes[0] - extra, *old.block_sizes[1:])
        block = np.repeat(np.arange(len(sizes)), np.abs(sizes))
        row = np.concatenate([np.arange(abs(size)) for size in sizes])
        shift = extra * (old.block == 0)
        bound = np.zeros(extra, dtype=int)
        return Program(
            SemidefiniteProgram(
                c=np.append(c, price),
                block_sizes=sizes,
                matrix=np.concatenate([old.matrix, np.full(len(row), z), bound]),
                block=np.concatenate([old.block, block, bound]),
                row=np.concatenate([old.row + shift, row, bound]),
                column=np.concatenate([old.column + shift, row, bound]),
                value=np.concatenate([old.value, np.ones(len(row)), [floor or 0.0] * extra]),
            ),
            self.space.recycler,
        )

    def recession(self) -> "Program":
        """The problem whose feasible points are the rays: F(d) ⪰ 0 and cᵀd ≤ −‖(cᵢ/‖Fᵢ‖)‖."""
        old, kept = self.problem, self.problem.matrix > 0
        first_row = np.zeros(old.variables + 1, dtype=int)
        shift = old.block[kept] == 0
        return Program(
            SemidefiniteProgram(
                c=np.zeros(old.variables),
                block_sizes=(old.block_sizes[0] - 1, *old.block_sizes[1:]),
                matrix=np.append(old.matrix[kept], np.arange(old.variables + 1)),
                block=np.append(old.block[kept], first_row),
                row=np.append(old.row[kept] + shift, first_row),
                column=np.append(old.column[kept] + shift, first_row),
                value=np.concatenate([old.value[kept], [1], -old.c / self._relative_norm(old.c)]),
            ),
            self.space.recycler,
        )


def _norms(problem: SemidefiniteProgram) -> Floats:
    """‖F₀‖, ..., ‖Fₘ‖, safe from overflow and underflow."""
    largest = np.zeros(problem.variables + 1)
    np.maximum.at(largest, problem.matrix, np.abs(problem.value))
    relative = problem.value / np.where(largest > 0, largest, 1.0)[problem.matrix]
    squares = np.where(problem.row == problem.column, 1.0, 2.0) * relative**2
    return largest * np.sqrt(np.bincount(problem.matrix, squares, len(largest)))
