"""A primal-dual point of the standard form, and the arithmetic of steps.

X = (x, v) with v = u − x, and S = (s, w) with Aᵀy + s − w = c. Only bounded columns have a v and
a w. A direction has the same shape as a point.
"""

from typing import NamedTuple

import numpy as np

from ....jit import vector_kernel
from ....problems import Floats


class Point(NamedTuple):
    X: Floats
    y: Floats
    S: Floats

    @property
    def mu(self) -> float:
        return float(self.X @ self.S) / len(self.X)

    def moved(self, d: "Point", primal: float, dual: float) -> "Point":
        return Point(_sum(self.X, primal, d.X), _sum(self.y, dual, d.y), _sum(self.S, dual, d.S))

    def plus(self, d: "Point", weight: float = 1.0) -> "Point":
        return self.moved(d, weight, weight)

    def steps(self, d: "Point", fraction: float = 1.0) -> tuple[float, float]:
        """The primal and dual steps: `fraction` of the way to the boundary, and at most 1."""
        primal, dual = ratio(self.X, d.X, 1 / fraction), ratio(self.S, d.S, 1 / fraction)
        return min(1.0, fraction * primal), min(1.0, fraction * dual)

    def mu_after(self, d: "Point", primal: float, dual: float) -> float:
        return _complementarity(self.X, primal, d.X, self.S, dual, d.S) / len(self.X)


def _sum(v: Floats, step: float, dv: Floats) -> Floats:
    return _add_multiple(v, step, dv, np.empty_like(v))


@vector_kernel
def ratio(v: Floats, dv: Floats, limit: float) -> float:
    """The largest t up to `limit` with v + t·dv ≥ 0."""
    t = limit
    for i in range(len(v)):
        if v[i] + t * dv[i] < 0:
            t = -v[i] / dv[i]
    return t


@vector_kernel
def _add_multiple(v: Floats, step: float, dv: Floats, out: Floats) -> Floats:
    for i in range(len(v)):
        out[i] = v[i] + step * dv[i]
    return out


@vector_kernel
def _complementarity(X: Floats, a: float, dX: Floats, S: Floats, b: float, dS: Floats) -> float:
    total = 0.0
    for i in range(len(X)):
        total += (X[i] + a * dX[i]) * (S[i] + b * dS[i])
    return total
