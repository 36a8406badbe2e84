"""Gondzio's (1996) multiple centrality correctors."""

from collections.abc import Callable

import numpy as np

from ....jit import jitable, vector_kernel
from ....problems import Floats
from ._newton import Equations, System
from ._point import Point

LOWEST, HIGHEST = 0.1, 10.0  # the box for each product, as multiples of the target
LEAST_GAIN = 1.01
LONG_ENOUGH = 0.9
FEWEST, MOST = 2, 6


def corrector_count(equations: Equations, asked: int) -> int:
    """If −1 is asked, more where a factorisation costs many solves. Both are counted, not timed."""
    if asked >= 0:
        return asked
    normal, (_, c, _, u, _) = equations.normal, equations.problem
    solve = 2 * normal.nonzeros + 4 * normal.A.nonzeros + 10 * (len(c) + len(u))
    solves_per_factor = normal.flops / (15 * solve)
    return int(min(MOST, FEWEST + np.log2(1 + solves_per_factor) / 2))


@jitable
def corrected(
    system: System,
    affine: Point,
    centring: Point,
    target: float,
    count: int,
    weight: Callable[[System, Point, Point], float],
) -> Point:
    """affine + weight·centring, with up to `count` correctors added to `centring` while they
    lengthen the steps."""
    point, d = system.point, affine.added(centring, weight(system, affine, centring))
    primal, dual = point.step_lengths(d, 1.0)
    for _ in range(count):
        if min(primal, dual) >= LONG_ENOUGH:
            break
        rc = _into_box(point, d, min(1.0, 1.5 * primal + 0.2), min(1.0, 1.5 * dual + 0.2), target)
        candidate = centring.added(system.direction(rc, system.no_residuals), 1.0)
        longer = affine.added(candidate, weight(system, affine, candidate))
        steps = point.step_lengths(longer, 1.0)
        if steps[0] + steps[1] < LEAST_GAIN * (primal + dual):
            break
        centring, d, (primal, dual) = candidate, longer, steps
    return d


@vector_kernel
def _into_box(point: Point, d: Point, primal: float, dual: float, target: float) -> Floats:
    """The change that brings each product, after these steps, into the box."""
    (X, _, S), (dX, _, dS) = point, d
    change, lowest, highest = np.empty(len(X)), LOWEST * target, HIGHEST * target
    for i in range(len(X)):
        product = (X[i] + primal * dX[i]) * (S[i] + dual * dS[i])
        change[i] = max(min(max(product, lowest), highest) - product, -highest)
    return change
