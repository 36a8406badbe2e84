"""The split preconditioned conjugate gradient method (Celis and Herskovits, Algorithm 4.1)."""

import numpy as np
from scipy import sparse

from ...problems import Floats
from ..products import SparseOperator
from .incomplete import IncompleteCholesky


class SpcgNormalEquations:
    """SPCG, from zero until ‖r̂‖ is at most `tolerance` times its first value.

    A loose tolerance truncates it (SPCG-T): with a good preconditioner the first step is enough.
    """

    def __init__(
        self,
        A: sparse.csc_array,
        drop_tolerance: float | None,
        tolerance: float,
        max_steps: int,
    ) -> None:
        self._A = SparseOperator(A)
        self._tolerance, self._max_steps = tolerance, max_steps
        self.preconditioner = IncompleteCholesky(A, drop_tolerance)
        self.cg_steps = 0

    def factor(self, d: Floats) -> None:
        self._d = d
        self.preconditioner.factor(d)

    def solve(self, rhs: Floats) -> Floats:
        L = self.preconditioner
        solution, p = np.zeros(len(rhs)), np.zeros(len(rhs))
        r_hat = L.forward(rhs)
        size = previous_size = least_size = r_hat @ r_hat
        target = self._tolerance**2 * size
        best = solution
        for step in range(self._max_steps):
            if size <= target:
                break
            p = L.backward(r_hat) + size / previous_size * p
            image = self._A.transposed_times(p)
            weighted = self._d * image
            curvature = image @ weighted
            if not curvature > 0:
                break
            alpha = size / curvature
            solution = solution + alpha * p
            r_hat -= alpha * L.forward(self._A.times(weighted))  # the paper omits this
            previous_size, size = size, r_hat @ r_hat
            self.cg_steps += 1
            if step == 0 or size < least_size:
                best, least_size = solution, size
        return best
