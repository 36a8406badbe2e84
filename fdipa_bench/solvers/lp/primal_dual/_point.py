"""A primal-dual point of the standard form, and the arithmetic of steps.

X = (x, v) with v = u − x, and S = (s, w) with Aᵀy + s − w = c. Only bounded columns have a v and
a w. A direction has the same shape as a point.
"""

from typing import NamedTuple

import numpy as np

from ....jit import record, vector_kernel
from ....linalg.norms import dot, plus
from ....problems import Floats

RUN = np.uint64(64)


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
        primal, dual = ratio(self.X, d.X, 1 / fraction), ratio(self.S, d.S, 1 / fraction)
        return min(1.0, fraction * primal), min(1.0, fraction * dual)

    def mu_after(self, d: "Point", primal: float, dual: float) -> float:
        return _complementarity(self.X, primal, d.X, self.S, dual, d.S) / len(self.X)


@vector_kernel
def ratio(v: Floats, dv: Floats, limit: float) -> float:
    """The largest t up to `limit` with v + t·dv ≥ 0."""
    t, count = limit, np.uint64(len(v))
    for first in range(np.uint64(0), count, RUN):
        # Few entries block, so a run of them is first tested as a whole, with SIMD.
        end, blocking = min(first + RUN, count), 0
        for i in range(first, end):
            blocking += v[i] + t * dv[i] < 0
        for i in range(first, end if blocking else first):
            if v[i] + t * dv[i] < 0:
                t = -v[i] / dv[i]
    return t


@vector_kernel
def _complementarity(X: Floats, a: float, dX: Floats, S: Floats, b: float, dS: Floats) -> float:
    total = 0.0
    for i in range(len(X)):
        total += (X[i] + a * dX[i]) * (S[i] + b * dS[i])
    return total
