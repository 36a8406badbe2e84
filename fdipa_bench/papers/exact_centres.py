"""Murty's algorithm with exact centres (section 4), which his bound and his Result 7 are about.

The problem is min cᵀx with Ax ≥ b, and x = 0 is interior. An exact centre is itself an LP, so this
is a test of the theory and no solver: SciPy's linprog finds each centre.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from ..problems import Floats

LEVELS = 40
ACCURACY = 1e-6
_STEP_SHARE = 0.99
_CLEARLY = 1e-6


class Centre(NamedTuple):
    """A constraint is `inside` J(t) if its multiplier is positive, and `outside` if its slack
    exceeds the radius. One that is neither could be either, and counts as no evidence."""

    x: Floats
    inside: frozenset[int]
    outside: frozenset[int]


class Study(NamedTuple):
    """`iterations` is None if 6m were not enough. The others count the constraints that return to
    J(t): at the algorithm's own centres, and at evenly spaced values of t."""

    iterations: int | None
    returns_in_run: int
    returns_on_grid: int


class Polytope:
    def __init__(self, c: Floats, A: Floats, b: Floats) -> None:
        norms = np.linalg.norm(A, axis=1)
        self.c, self.A, self.b = c / np.linalg.norm(c), A / norms[:, None], b / norms

    def centre(self, t: float) -> Centre:
        """Problem (3), in the variables (x, δ)."""
        rows, columns = self.A.shape
        found = linprog(
            np.append(np.zeros(columns), -1.0),
            A_ub=np.column_stack([-self.A, np.ones(rows)]),
            b_ub=-self.b,
            A_eq=[np.append(self.c, 0.0)],
            b_eq=[t],
            bounds=(None, None),
        )
        if not found.success:
            raise ArithmeticError(f"no centre at the objective value {t}: {found.message}")
        inside = np.flatnonzero(-found.ineqlin.marginals > _CLEARLY)
        outside = np.flatnonzero(found.ineqlin.residual > _CLEARLY)
        return Centre(found.x[:-1], frozenset(inside.tolist()), frozenset(outside.tolist()))

    def descend(self, x: Floats, directions: Iterable[Floats]) -> float:
        """The lowest objective value that a step from x to near the boundary reaches."""
        slacks, values = self.A @ x - self.b, []
        for d in directions:
            approach = -self.A @ d
            longest = np.min(slacks[approach > 0] / approach[approach > 0])
            values.append(self.c @ (x + _STEP_SHARE * longest * d))
        return float(min(values))


def study(c: Floats, A: Floats, b: Floats, optimum: float) -> Study:
    polytope, unit = Polytope(c, A, b), float(np.linalg.norm(c))
    target = (optimum + ACCURACY * (1 + abs(optimum))) / unit
    centres: list[Centre] = []
    t = 0.0
    while t > target and len(centres) < 6 * len(b):
        centre = polytope.centre(t)
        t = polytope.descend(centre.x, [-polytope.c, *(centre.x - last.x for last in centres[-1:])])
        centres.append(centre)
    grid = [polytope.centre(t) for t in np.linspace(0.0, optimum / unit, LEVELS, endpoint=False)]
    return Study(len(centres) if t <= target else None, returning(centres), returning(grid))


def returning(centres: Sequence[Centre]) -> int:
    """The number of constraints that are inside J(t), then outside, then inside again."""
    entered: set[int] = set()
    left: set[int] = set()
    returned: set[int] = set()
    for centre in centres:
        returned |= left & centre.inside
        left |= entered & centre.outside
        entered |= centre.inside
    return len(returned)
