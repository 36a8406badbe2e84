"""How much each sum matters, from 0 to 1, in a way that no choice of units changes.

A violation is held to the terms of its own sum. But an iterate has no exact zeros, and a sum with
no constant may hold nothing but noise, which it then violates by all of its size. So a sum with
a constant has weight 1, any other weighs as much as its weightiest unknown, and an unknown weighs
as much as its largest share of a sum, times that sum's weight.
"""

from typing import NamedTuple

import numpy as np

from ...jit import borrowing_kernel
from ...problems import Floats, Ints

_SETTLED = 1.1
_MOST_TERMS, _ROUNDING, _MOST_RAISE = 1e3, 1e-8, 1e3


class Links(NamedTuple):
    """Entry k of the data passes weight from its row and column to its matrix, times
    `to_matrix[k]`, and back, times `to_rows[k]`. Off the diagonal it stands for the root of the
    product of its rows, as in a semidefinite matrix."""

    matrix: Ints
    row: Ints
    column: Ints
    to_matrix: Floats
    to_rows: Floats

    def spread(self, of_matrices: Floats, of_rows: Floats) -> tuple[Floats, Floats]:
        """The weights of the matrices and the rows that follow from those given."""
        of_matrices, of_rows = of_matrices.copy(), of_rows.copy()
        _spread(self, of_matrices, of_rows)
        return of_matrices, of_rows


@borrowing_kernel
def _spread(links: Links, of_matrices: Floats, of_rows: Floats) -> None:
    """A NaN passes nothing on."""
    matrix, row, column, to_matrix, to_rows = links
    growing = True
    while growing:
        growing = False
        for k in range(len(row)):
            a, b, passed = row[k], column[k], to_rows[k] * of_matrices[matrix[k]]
            passed *= 1.0 if a == b else passed
            if passed > min(of_rows[a], of_rows[b]):
                of_rows[a], of_rows[b] = max(of_rows[a], passed), max(of_rows[b], passed)
        for k in range(len(row)):
            passed = to_matrix[k] * np.sqrt(of_rows[row[k]]) * np.sqrt(of_rows[column[k]])
            if passed > of_matrices[matrix[k]]:
                growing = growing or passed > _SETTLED * of_matrices[matrix[k]]
                of_matrices[matrix[k]] = passed


def share(part: Floats, whole: Floats | float) -> Floats:
    """part/whole, at most 1, and 0 for 0/0."""
    return np.where(part == 0, 0.0, np.fmin(part / whole, 1.0))


def counted(terms: Floats, constants: Floats | float) -> Floats:
    """Terms count only up to a multiple of the constants, so that a huge answer hides no
    violation; but always enough to excuse their own rounding errors."""
    most = np.where(constants > 0, _MOST_TERMS * constants, np.inf)
    return np.minimum(terms, np.maximum(most, _ROUNDING * terms))


def raised(units: Floats, floors: Floats | float, largest_constant: float) -> Floats:
    """Solvers hold their residuals to norms, so a sum that is too small to move the objective
    gets a floor. That counts only up to a multiple of its own unit, and up to the customary 1."""
    most = np.minimum(_MOST_RAISE * units, min(1.0, largest_constant))
    return np.maximum(units, np.minimum(np.nan_to_num(floors), most))
