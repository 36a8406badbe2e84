"""A primal-dual point of the standard form, and the arithmetic of steps.

X = (x, v) with v = u − x, and S = (s, w) with Aᵀy + s − w = c. Only bounded columns have a v and
a w. A direction has the same shape as a point.
"""

from typing import NamedTuple

import numpy as np

from ....jit import kernel, vector_kernel
from ....problems import Floats

RUN = np.uint64(64)


class Point(NamedTuple):
    X: Floats
    y: Floats
    S: Floats

    @property
    def mu(self) -> float:
        return float(self.X.dot(self.S)) / len(self.X)

    def moved(self, d: "Point", primal: float, dual: float) -> "Point":
        X, y, S = np.empty(len(d.X)), np.empty(len(d.y)), np.empty(len(d.S))
        _move(*self, *d, primal, dual, X, y, S)
        return Point(X, y, S)

    def plus(self, d: "Point", weight: float = 1.0) -> "Point":
        return self.moved(d, weight, weight)

    def steps(self, d: "Point", fraction: float = 1.0) -> tuple[float, float]:
        """The primal and dual steps: `fraction` of the way to the boundary, and at most 1."""
        return _steps(self.X, d.X, self.S, d.S, fraction)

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


@kernel
def _steps(X: Floats, dX: Floats, S: Floats, dS: Floats, fraction: float) -> tuple[float, float]:
    primal, dual = ratio(X, dX, 1 / fraction), ratio(S, dS, 1 / fraction)
    return min(1.0, fraction * primal), min(1.0, fraction * dual)


@vector_kernel
def _move(
    X: Floats,
    y: Floats,
    S: Floats,
    dX: Floats,
    dy: Floats,
    dS: Floats,
    primal: float,
    dual: float,
    new_X: Floats,
    new_y: Floats,
    new_S: Floats,
) -> None:
    for j in range(len(X)):
        new_X[j] = X[j] + primal * dX[j]
        new_S[j] = S[j] + dual * dS[j]
    for i in range(len(y)):
        new_y[i] = y[i] + dual * dy[i]


@vector_kernel
def _complementarity(X: Floats, a: float, dX: Floats, S: Floats, b: float, dS: Floats) -> float:
    total = 0.0
    for i in range(len(X)):
        total += (X[i] + a * dX[i]) * (S[i] + b * dS[i])
    return total
