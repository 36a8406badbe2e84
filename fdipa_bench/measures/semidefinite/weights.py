"""How much each sum matters, from 0 to 1, in a way that no choice of units changes.

A violation is held to the terms of its own sum. But an iterate has no exact zeros, and a sum with
no constant may hold nothing but noise, which it then violates by all of its size. So a sum with
a constant has weight 1, any other weighs as much as its weightiest unknown, and an unknown weighs
as much as its largest share of a sum, times that sum's weight.
"""

from typing import NamedTuple

import numpy as np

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
        on_diagonal = self.row == self.column
        while True:
            passed = np.nan_to_num(self.to_rows * of_matrices[self.matrix])
            passed *= np.where(on_diagonal, 1.0, passed)
            np.maximum.at(of_rows, self.row, passed)
            np.maximum.at(of_rows, self.column, passed)
            roots, before = np.sqrt(of_rows), of_matrices.copy()
            passed = np.nan_to_num(self.to_matrix * roots[self.row] * roots[self.column])
            np.maximum.at(of_matrices, self.matrix, passed)
            if (of_matrices <= _SETTLED * before).all():
                return of_matrices, of_rows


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
