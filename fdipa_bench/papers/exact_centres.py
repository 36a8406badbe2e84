"""Murty's algorithm with exact centres (section 4), which his bound and his Result 7 are about.

The problem is min cᵀx with Ax ≥ b, and x = 0 is interior. An exact centre is itself an LP, so this
is a test of the theory and no solver: SciPy's linprog finds each centre.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import linprog

from ..problems import Floats, Ints

LEVELS = 40
ACCURACY = 1e-6
_STEP_SHARE = 0.99
_CLEARLY = 1e-6
_ROUNDING = 1e-9


class Centre(NamedTuple):
    """A constraint is `inside` J(t) if its multiplier is positive, and `outside` if its slack
    exceeds the radius. One that is neither could be either, and counts as no evidence.
    The centre is `tied` if problem (3) has other optima."""

    x: Floats
    inside: frozenset[int]
    outside: frozenset[int]
    tied: bool = False


class Study(NamedTuple):
    """`iterations` is None if 6m were not enough. The next two count the constraints that return
    to J(t): at the algorithm's own centres, and at evenly spaced values of t. `ties` counts the
    algorithm's centres that needed the recursion."""

    iterations: int | None
    returns_in_run: int
    returns_on_grid: int
    ties: int = 0


class Polytope:
    def __init__(self, c: Floats, A: Floats, b: Floats) -> None:
        norms = np.linalg.norm(A, axis=1)
        self.c, self.A, self.b = c / np.linalg.norm(c), A / norms[:, None], b / norms

    def centre(self, t: float) -> Centre:
        """Sections 2 and 3: the largest ball's centre or, if many tie, the centre of those.

        Each round fixes the rows with positive multipliers, and so loses a dimension. One that
        finds a radius of 0 has only learnt that the set of ties is thinner still.
        """
        x, basis = t * self.c, null_space(self.c[None, :])
        slacks, norms = self.A @ x - self.b, np.ones(len(self.b))
        radii: list[float] = []
        fixed: list[Ints] = []
        while not radii or basis.shape[1]:
            live = np.flatnonzero(norms > _ROUNDING)
            move, radius, binding = _largest_ball(self.A[live] @ basis, slacks[live], norms[live])
            x = x + basis @ move
            slacks += self.A @ (basis @ move) - radius * norms
            radii.append(radius)
            fixed.append(live[binding])
            basis = null_space(np.vstack([self.c, self.A[np.concatenate(fixed)]]), _ROUNDING)
            norms = np.linalg.norm(self.A @ basis, axis=1)
        outside = np.flatnonzero(self.A @ x - self.b > radii[0] + _CLEARLY)
        tied = max(radii[1:], default=0.0) > _CLEARLY
        return Centre(x, frozenset(fixed[0].tolist()), frozenset(outside.tolist()), tied)

    def radius(self, x: Floats) -> float:
        return float(np.min(self.A @ x - self.b))

    def iterations(self, t: float, share: float) -> Iterator[tuple[Centre, float]]:
        """Section 4, from the objective value t: each centre, and the value after its descent."""
        earlier: list[Floats] = []
        while True:
            centre = self.centre(t)
            t = self._descend(centre.x, [-self.c, *(centre.x - x for x in earlier)], share)
            yield centre, t
            earlier = [centre.x]

    def _descend(self, x: Floats, directions: Iterable[Floats], share: float) -> float:
        """The lowest objective value that a step from x to near the boundary reaches."""
        slacks, values = self.A @ x - self.b, []
        for d in directions:
            approach = -self.A @ d
            longest = np.min(slacks[approach > 0] / approach[approach > 0])
            values.append(self.c @ (x + share * longest * d))
        return float(min(values))


def _largest_ball(A: Floats, slacks: Floats, norms: Floats) -> tuple[Floats, float, Ints]:
    """Problems (2) and (3): max δ with slacks + A·u ≥ δ·norms. Returns u, δ and binding rows."""
    cost, rows = np.append(np.zeros(A.shape[1]), -1.0), np.column_stack([-A, norms])
    found = linprog(cost, rows / norms[:, None], slacks / norms, bounds=(None, None))
    if not found.success:
        raise ArithmeticError(f"the polytope has no centre: {found.message}")
    return found.x[:-1], float(found.x[-1]), np.flatnonzero(-found.ineqlin.marginals > _CLEARLY)


def study(c: Floats, A: Floats, b: Floats, optimum: float) -> Study:
    polytope, unit = Polytope(c, A, b), float(np.linalg.norm(c))
    target = (optimum + ACCURACY * (1 + abs(optimum))) / unit
    centres: list[Centre] = []
    for centre, t in islice(polytope.iterations(0.0, _STEP_SHARE), 6 * len(b)):
        centres.append(centre)
        if t <= target:
            break
    grid = [polytope.centre(t) for t in np.linspace(0.0, optimum / unit, LEVELS, endpoint=False)]
    iterations, ties = len(centres) if t <= target else None, sum(each.tied for each in centres)
    return Study(iterations, returning(centres), returning(grid), ties)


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
