"""A primal-dual point of the standard form, and the arithmetic of steps.

X = (x, v) with v = u − x, and S = (s, w) with Aᵀy + s − w = c. Only bounded columns have a v and
a w. A direction has the same shape as a point.
"""

from typing import NamedTuple

import numpy as np

from ....jit import jitable, record, vector_kernel
from ....linalg.norms import dot, plus
from ....problems import Floats

RUN = np.uint64(64)
LEAST_FRACTION, MOST_FRACTION = 0.9, 1 - 1e-8  # as in PCx


@record
class Point(NamedTuple):
    X: Floats
    y: Floats
    S: Floats

    @property
    def mu(self) -> float:
        return dot(self.X, self.S) / len(self.X)

    def moved(self, d: "Point", primal: float, dual: float) -> "Point":
        return Point(plus(self.X, primal, d.X), plus(self.y, dual, d.y), plus(self.S, dual, d.S))

    def added(self, d: "Point", weight: float) -> "Point":
        return self.moved(d, weight, weight)

    def step_lengths(self, d: "Point", fraction: float) -> tuple[float, float]:
        """The primal and dual steps: `fraction` of the way to the boundary, and at most 1."""
        primal, dual = ratio(self.X, d.X, 1 / fraction)[0], ratio(self.S, d.S, 1 / fraction)[0]
        return min(1.0, fraction * primal), min(1.0, fraction * dual)

    def adaptive_steps(self, d: "Point", share: float, limit: float) -> tuple[float, float]:
        """Mehrotra's rule. Where a component blocks a step of `limit`, the step leaves its product
        at this `share` of the μ that the longest steps would give."""
        (primal, i), (dual, j) = ratio(self.X, d.X, limit), ratio(self.S, d.S, limit)
        full_primal, full_dual = min(primal, 1.0), min(dual, 1.0)
        product = share * self.mu_after(d, full_primal, full_dual)
        if i >= 0:
            primal *= _fraction(product, self.X[i] * (self.S[i] + full_dual * d.S[i]))
        if j >= 0:
            dual *= _fraction(product, self.S[j] * (self.X[j] + full_primal * d.X[j]))
        return min(primal, 1.0), min(dual, 1.0)

    def mu_after(self, d: "Point", primal: float, dual: float) -> float:
        return _complementarity(self.X, primal, d.X, self.S, dual, d.S) / len(self.X)


@vector_kernel
def ratio(v: Floats, dv: Floats, limit: float) -> tuple[float, int]:
    """The largest t up to `limit` with v + t·dv ≥ 0, and the component that blocks it, or −1."""
    t, blocker, count = limit, -1, np.uint64(len(v))
    for first in range(np.uint64(0), count, RUN):
        # Few entries block, so a run of them is first tested as a whole, with SIMD.
        end, blocking = min(first + RUN, count), 0
        for i in range(first, end):
            blocking += v[i] + t * dv[i] < 0
        for i in range(first, end if blocking else first):
            if v[i] + t * dv[i] < 0:
                t, blocker = -v[i] / dv[i], int(np.int64(i))
    return t, blocker


@jitable
def _fraction(wanted: float, product: float) -> float:
    """Of the way to the boundary, for the product to fall to what is wanted."""
    return min(max(1 - wanted / product if product > 0 else 0.0, LEAST_FRACTION), MOST_FRACTION)


@vector_kernel
def _complementarity(X: Floats, a: float, dX: Floats, S: Floats, b: float, dS: Floats) -> float:
    total = 0.0
    for i in range(len(X)):
        total += (X[i] + a * dX[i]) * (S[i] + b * dS[i])
    return total
