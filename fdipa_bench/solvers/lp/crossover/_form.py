"""The form that a basis belongs to: min cᵀv with Wv = 0 and lower ≤ v ≤ upper.

W = [A, −I], so v holds x and then Ax. The reduced costs z = c − Wᵀy end with y itself.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ....prepare.scaling import scale_factors
from ....problems import Floats, LinearProgram
from ....problems.arrays import as_csc

MOST_DOUBLINGS = 200  # of any one unit, so that products of a few stay within a double's range


@dataclass(frozen=True, eq=False)
class ScaledForm:
    """Entries of W, and typical values of v and c, are near 1. All units are powers of two.

    The problem's own v is `unit`·v, and its z, as a minimisation, is `dual_unit`·z.
    """

    W: sparse.csc_array
    cost: Floats
    lower: Floats
    upper: Floats
    unit: Floats
    dual_unit: Floats

    @staticmethod
    def of(problem: LinearProgram, x: Floats | None = None) -> "ScaledForm":
        """A point near the optimum tells bounds that are far from bounds that are typical."""
        r, s = map(_power_of_two, scale_factors(problem.A, "geometric"))
        A = sparse.diags_array(r) @ problem.A @ sparse.diags_array(s)
        unit = np.concatenate([s, 1 / r])
        lower = np.concatenate([problem.lower, problem.row_lower]) / unit
        upper = np.concatenate([problem.upper, problem.row_upper]) / unit
        cost = np.concatenate([problem.sense * problem.c * s, np.zeros(problem.rows)])

        size = _typical(np.concatenate([lower, upper]))
        if x is not None and x.any():
            size = min(size, np.abs(x / s).max())
        size, price = _power_of_two(np.array([size, _typical(cost)]))
        W = as_csc(sparse.hstack([A, -sparse.eye_array(problem.rows)]))
        return ScaledForm(W, cost / price, lower / size, upper / size, unit * size, price / unit)


def _typical(values: Floats) -> float:
    """The lower quartile of the magnitudes, since many may be penalties or stand for infinity."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(np.quantile(sizes, 0.25, method="lower")) if len(sizes) else 1.0


def _power_of_two(values: Floats) -> Floats:
    return np.exp2(np.clip(np.round(np.log2(values)), -MOST_DOUBLINGS, MOST_DOUBLINGS))
