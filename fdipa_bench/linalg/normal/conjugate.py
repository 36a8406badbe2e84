"""Preconditioned conjugate gradients on ADAᵀ, until the residual is small enough."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...problems import Floats
from ..norms import norm
from ..products import SparseOperator


class Estimate(NamedTuple):
    """`reach` is Aᵀy, summed step by step: formed afresh, D would magnify its rounding error."""

    y: Floats
    reach: Floats
    error: float  # the norm of the residual
    steps: int


def conjugate_gradients(
    A: SparseOperator,
    d: Floats,
    precondition: Callable[[Floats], Floats],
    residual: Floats,
    enough: float,
    most_steps: int,
) -> Estimate:
    """The y whose residual is least, which is 0 if none improves on `residual`."""
    y = direction = np.zeros(A.rows)
    best = Estimate(y, y_reach := np.zeros(A.columns), norm(residual), 0)
    previous, steps = 1.0, 0
    while steps < most_steps and best.error > enough:
        preconditioned = precondition(residual)
        energy = float(residual.dot(preconditioned))
        direction = preconditioned + (energy / previous) * direction
        reach = A.transposed_times(direction)
        weighted = d * reach
        curvature = float(reach.dot(weighted))
        if not (energy > 0 and curvature > 0):
            break
        length, previous, steps = energy / curvature, energy, steps + 1
        reach *= length
        y, y_reach = y + length * direction, np.add(reach, y_reach, out=reach)
        residual = residual - length * A.times(weighted)
        if (error := norm(residual)) < best.error:
            best = Estimate(y, y_reach, error, steps)
    return best._replace(steps=steps)
