"""The same factorisation in single precision: twice as fast, and good as a preconditioner."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...jit import kernel
from ...problems import Floats
from .factor import Cholesky
from .kernels import Factor, Product
from .triangular import substitute

# The matrix is scaled to a unit diagonal and raised by this, which is above its rounding error.
SHIFT = 5e-7
# Smaller entries are cleared. Their products would be denormal, and a hundred times slower.
NEGLIGIBLE = 1e-12

Reals = NDArray[Any]  # singles, for kernels that take either precision


class SingleCholesky:
    """It shares the analysis of `double`, and writes over that factor's memory."""

    def __init__(self, double: Cholesky) -> None:
        self._double, rows = double, len(double.order)
        self._factors = Factor.empty(double.factors.panels.view(np.float32), rows)
        self._factors.limits[:] = SHIFT, NEGLIGIBLE
        self._work: Reals = np.empty((2, rows), np.float32)

    def factor(self, d: Floats, diagonal: Floats) -> None:
        """`diagonal` is that of ADAᵀ."""
        self._scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, np.inf))
        product = self._double.product
        values: Reals = np.empty(len(product.value), np.float32)
        _scale_entries(product, self._scale[self._double.order], np.sqrt(d), values)
        self._double.fill(
            self._factors, product._replace(value=values), np.ones_like(d, "f"), False
        )

    def solve(self, rhs: Floats) -> Floats:
        double, scaled = self._double, rhs * self._scale
        size = float(np.abs(scaled).max()) or 1.0  # a single's range is narrow
        scaled /= size
        scaled[np.abs(scaled) < NEGLIGIBLE] = 0.0
        substitute(double.nodes, self._factors, double.order, scaled, scaled, self._work)
        return scaled * self._scale * size


@kernel
def _scale_entries(A: Product, row_scale: Floats, column_scale: Floats, values: Floats) -> None:
    begin = 0
    for j in range(len(column_scale)):
        for k in range(begin, A.column_end[j]):
            value = row_scale[A.row[k]] * A.value[k] * column_scale[j]
            values[k] = value if abs(value) > NEGLIGIBLE else 0.0
        begin = A.column_end[j]
