"""Newton's equations through the augmented system, for when the normal equations lose accuracy.

Forming ADAᵀ rounds away the columns with small D, and near a degenerate optimum they matter. A
pivoted LU factorisation of [[−1/D, Aᵀ], [A, δI]] keeps them, at many times the cost.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ....problems import Floats
from ._newton import Newton
from ._point import Point

# Where one Cholesky factorisation takes more flops, pivoting would take hours.
AFFORDABLE_FLOPS = 3e9
REFINEMENT_STEPS = 2


class PivotedNewton(Newton):
    def _factor(self) -> None:
        A = self.form.A
        delta = np.clip(1e-4 * self.point.mu, 1e-18, 1e-10) * sparse.eye_array(A.shape[0])
        diagonal = sparse.diags_array(-1 / self.D)
        self._matrix = sparse.block_array([[diagonal, A.T], [A, delta]], format="csc")
        try:
            self._solve = splu(self._matrix, diag_pivot_thresh=0.1).solve
        except RuntimeError:  # singular; the run stops at the NaN
            self._solve = lambda rhs: rhs * np.nan

    def _direction(self, rc: Floats, rp: Floats, ru: Floats, rd: Floats) -> Point:
        (X, _, S), n, bounded = self.point, self.n, self.bounded
        h = rd - rc[:n] / X[:n]
        h[bounded] += (rc[n:] - S[n:] * ru) / X[n:]
        rhs = np.concatenate([h, rp])
        solution = self._solve(rhs)
        for _ in range(REFINEMENT_STEPS):
            solution += self._solve(rhs - self._matrix @ solution)
        dX = np.concatenate([solution[:n], ru - solution[bounded]])
        return Point(dX, solution[n:], (rc - S * dX) / X)

    def refined(self, d: Point, rp: Floats) -> Point:
        return d
