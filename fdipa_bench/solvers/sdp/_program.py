"""An SDP ready for iterating, and the problems that relax it to S(x) + zI ⪰ 0."""

from dataclasses import dataclass
from math import inf, isnan

import numpy as np

from ...linalg.norms import norm
from ...linalg.semidefinite.block_matrices import BlockSpace, inner
from ...linalg.semidefinite.constraint_map import ConstraintMap
from ...linalg.semidefinite.recycler import Recycler
from ...linalg.semidefinite.slack_inverse import SlackInverse
from ...linalg.semidefinite.slack_space import SlackSpace
from ...problems import Floats, SemidefiniteProgram

EPSILON = float(np.finfo(np.float64).eps)


@dataclass(frozen=True)
class Errors:
    """The DIMACS errors e1, e5 and e6; the others vanish while S and Y are positive definite.
    `own` is the largest componentwise error, or until that is known the largest DIMACS error in
    the program's own units."""

    dual_residual: float
    gap: float
    complementarity: float
    own: float = 0.0

    @property
    def largest(self) -> float:
        sizes = (self.dual_residual, abs(self.gap), abs(self.complementarity), self.own)
        return inf if isnan(sum(sizes)) else max(sizes)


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

    def errors(
        self, x: Floats, S: Floats, Y: Floats, equations: Floats | None = None, unit: float = 1.0
    ) -> Errors:
        """In other units, in which 1 + max|c| is `equations` and the objective's 1 is `unit`."""
        p, q, complementarity = inner(self.c, x), inner(self.F0, Y), inner(Y, S)
        size, residual = abs(p) + abs(q), self.F.adjoint(Y) - self.c
        dual = norm(residual) / self.cost_size
        own = max(dual, max(abs(p - q), abs(complementarity)) / (1 + size))
        dual = dual if equations is None else norm(residual / equations)
        return Errors(dual, (p - q) / (unit + size), complementarity / (unit + size), own)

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
        """The problem whose feasible points are the rays: F(d) ⪰ 0 and cᵀd ≤ −1."""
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
                value=np.concatenate([old.value[kept], [1], -old.c]),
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
