"""A Cholesky factor in single precision: half the work, and enough to precondition a solve while
the matrix is well conditioned."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import strsv
from scipy.linalg.lapack import spotrf

from ...jit import vector_kernel
from ...problems import Floats

# Smaller entries change nothing, and their products would be slow subnormal numbers.
_NEGLIGIBLE = 1e-12


class SingleCholesky:
    def __init__(self, order: int) -> None:
        self._L = np.empty((order, order), dtype=np.float32)
        self._scale = np.ones(order)

    def factor(self, M: Floats) -> bool:
        """Reads M's upper triangle. False if that is not positive definite in this precision."""
        self._scale = M.diagonal() ** -0.5
        _round_scaled(M, self._scale, self._L)
        _, failed = spotrf(self._L.T, lower=True, clean=False, overwrite_a=True)
        return not failed and bool(np.isfinite(self._L.diagonal()).all())

    def solve(self, rhs: Floats) -> Floats:
        scaled, L = rhs * self._scale, self._L.T
        unit = np.abs(scaled).max() or 1.0
        half = strsv(L, (scaled / unit).astype(np.float32), lower=True)
        return strsv(L, half, lower=True, trans=1) * (unit * self._scale)


@vector_kernel
def _round_scaled(M: Floats, scale: Floats, out: NDArray[np.float32]) -> None:
    for i in range(len(M)):
        for j in range(np.uint64(i), np.uint64(len(M))):
            value = M[i, j] * scale[i] * scale[j]
            out[i, j] = 0.0 if abs(value) < _NEGLIGIBLE else value
