"""Preconditioned conjugate gradients on ADAᵀ, until the residual is small enough."""

from typing import NamedTuple, Protocol

import numpy as np

from ...jit import jitable, vector_kernel
from ...problems import Floats
from ..norms import dot, norm, plus
from ..products import Matrix


class Solves(Protocol):
    def solve(self, rhs: Floats) -> Floats: ...


class Estimate(NamedTuple):
    """`reach` is Aᵀy, summed step by step: formed afresh, D would magnify its rounding error."""

    y: Floats
    reach: Floats
    error: float  # the norm of the residual
    steps: int


@jitable
def conjugate_gradients(
    A: Matrix, d: Floats, preconditioner: Solves, residual: Floats, enough: float, most_steps: int
) -> Estimate:
    """The y whose residual is least, which is 0 if none improves on `residual`."""
    y = direction = best_y = np.zeros(len(residual))
    y_reach = best_reach = np.zeros(len(d))
    least, previous, steps = norm(residual), 1.0, 0
    while steps < most_steps and least > enough:
        preconditioned = preconditioner.solve(residual)
        energy = dot(residual, preconditioned)
        direction = plus(preconditioned, energy / previous, direction)
        reach = A.transposed_times(direction)
        weighted, curvature = _weighted(d, reach)
        if not (energy > 0 and curvature > 0):
            break
        length, previous, steps = energy / curvature, energy, steps + 1
        y, y_reach = plus(y, length, direction), plus(y_reach, length, reach)
        residual = plus(residual, -length, A.times(weighted))
        error = norm(residual)
        if error < least:
            best_y, best_reach, least = y, y_reach, error
    return Estimate(best_y, best_reach, least, steps)


@vector_kernel
def _weighted(d: Floats, v: Floats) -> tuple[Floats, float]:
    """Dv and vᵀDv."""
    weighted, energy = np.empty(len(v)), 0.0
    for j in range(len(v)):
        weighted[j] = d[j] * v[j]
        energy += weighted[j] * v[j]
    return weighted, energy
