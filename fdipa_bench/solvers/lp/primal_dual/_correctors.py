"""Gondzio's (1996) multiple centrality correctors."""

from collections.abc import Callable

import numpy as np

from ....jit import vector_kernel
from ....problems import Floats
from ._newton import Newton
from ._point import Point

LOWEST, HIGHEST = 0.1, 10.0  # the box for each product, as multiples of the target
LEAST_GAIN = 1.01
LONG_ENOUGH = 0.9
FEWEST, MOST = 2, 6


def corrector_count(newton: Newton, asked: int) -> int:
    """If −1 is asked, more where a factorisation costs many solves. Both are counted, not timed."""
    if asked >= 0:
        return asked
    equations = newton.equations
    solve = 2 * equations.nonzeros + 4 * newton.form.A.nnz + 10 * (newton.n + len(newton.u))
    solves_per_factor = equations.flops / (15 * solve)
    return int(min(MOST, FEWEST + np.log2(1 + solves_per_factor) / 2))


def corrected(
    newton: Newton,
    d: Point,
    target: float,
    count: int,
    assemble: Callable[[Point], Point] = lambda d: d,
    assembled: Point | None = None,
) -> Point:
    """Add up to `count` correctors to d, while they lengthen the steps along `assemble(d)`."""
    point, whole = newton.point, assembled or assemble(d)
    primal, dual = point.steps(whole)
    for _ in range(count):
        if min(primal, dual) >= LONG_ENOUGH:
            break
        trial, rc = (min(1.0, 1.5 * primal + 0.2), min(1.0, 1.5 * dual + 0.2)), np.empty(len(d.X))
        _into_box(point.X, whole.X, point.S, whole.S, *trial, target, rc)
        candidate = d.plus(newton.direction(rc))
        longer = assemble(candidate)
        steps = point.steps(longer)
        if sum(steps) < LEAST_GAIN * (primal + dual):
            break
        d, whole, (primal, dual) = candidate, longer, steps
    return whole


@vector_kernel
def _into_box(
    X: Floats,
    dX: Floats,
    S: Floats,
    dS: Floats,
    primal: float,
    dual: float,
    target: float,
    change: Floats,
) -> None:
    """The change that brings each product, after these steps, into the box."""
    lowest, highest = LOWEST * target, HIGHEST * target
    for i in range(len(X)):
        product = (X[i] + primal * dX[i]) * (S[i] + dual * dS[i])
        change[i] = max(min(max(product, lowest), highest) - product, -highest)
