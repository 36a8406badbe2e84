"""The normal equations, solved by sparse Cholesky."""

import numpy as np
from scipy import sparse

from ...problems import Floats
from ..cholesky.factor import Cholesky
from .dense_columns import ProductForm, find_dense_columns
from .products import SparseOperator

REFINEMENT_STEPS = 3
REFINED = 1e-12


class DirectNormalEquations:
    """A dependent row gets 0 in the solution, so an inconsistent one shows only in the residual."""

    def __init__(self, A: sparse.csc_array, threads: int = 1) -> None:
        self.cg_steps = 0
        self._dense = find_dense_columns(A)
        self._sparse = np.delete(np.arange(A.shape[1]), self._dense)
        self._cholesky = Cholesky(A[:, self._sparse] if len(self._dense) else A, threads)
        self.flops = self._cholesky.flops + 2.0 * A.shape[0] * len(self._dense) ** 2
        self.nonzeros = self._cholesky.nonzeros + 2 * A.shape[0] * len(self._dense)
        self._d = np.ones(A.shape[1])
        self._use(A)

    def set_values(self, A: sparse.csc_array) -> None:
        """Change to a matrix with the same stored pattern, keeping the analysis."""
        self._cholesky.set_values((A[:, self._sparse] if len(self._dense) else A).data)
        self._use(A)

    def _use(self, A: sparse.csc_array) -> None:
        self.A = SparseOperator(A)
        self._middle = ProductForm(self._cholesky, A[:, self._dense]) if len(self._dense) else None

    def factor(self, d: Floats, shift: float = 0.0) -> None:
        self._d = d
        self._cholesky.factor(d if self._middle is None else d[self._sparse], shift)
        if self._middle is not None:
            self._middle.factor(d[self._dense])

    def substitute(self, rhs: Floats) -> Floats:
        """One pass through the factor, with no refinement."""
        x = rhs[self._cholesky.order]
        self._cholesky.forward(x)
        if self._middle is None:
            x *= self._cholesky.kept
        else:
            self._middle.solve(x)
        self._cholesky.backward(x)
        y = np.empty_like(x)
        y[self._cholesky.order] = x
        return y

    def solve(self, rhs: Floats) -> Floats:
        y = self.substitute(rhs)
        residual = rhs - self.A.times(self._d * self.A.transposed_times(y))
        enough = REFINED * float(np.linalg.norm(rhs))
        return y + self.correction(residual, enough, REFINEMENT_STEPS)[0]

    def correction(self, residual: Floats, enough: float, steps: int) -> tuple[Floats, Floats]:
        """Conjugate gradients, preconditioned by the factor. Returns the y whose residual is
        least, which is 0 if none improves on `residual`, and Aᵀy.

        Aᵀy is summed step by step: formed afresh, D would magnify its rounding error.
        """
        y = direction = np.zeros_like(residual)
        best = y, (y_reach := np.zeros(self.A.columns))
        least, previous = float(np.linalg.norm(residual)), 1.0
        for _ in range(steps):
            if least <= enough:
                break
            preconditioned = self.substitute(residual)
            energy = float(residual @ preconditioned)
            direction = preconditioned + (energy / previous) * direction
            reach = self.A.transposed_times(direction)
            weighted = self._d * reach
            curvature = float(reach @ weighted)
            if not (energy > 0 and curvature > 0):
                break
            self.cg_steps += 1
            length, previous = energy / curvature, energy
            y, y_reach = y + length * direction, y_reach + length * reach
            residual = residual - length * self.A.times(weighted)
            if (size := float(np.linalg.norm(residual))) < least:
                best, least = (y, y_reach), size
        return best
