"""Makes a rational Y meet <Fᵢ, Y> = cᵢ exactly, or so nearly that the checker bounds the rest."""

from gmpy2 import mpq

from .elimination import Echelon, TooDense, residual
from .model import Entries, Model, Place, doubles

_REFINEMENTS_IF_INEXACT = 3


class DualEquations:
    def __init__(self, model: Model) -> None:
        self._model, self._rows = model, [coefficients(matrix) for matrix in model.F[1:]]
        self._echelon: Echelon[Place] | None
        try:
            self._echelon = Echelon(self._rows, model.deadline)
        except TooDense:
            self._echelon = None

    def restore(self, Y: Entries) -> Entries:
        """Refinement leaves so small a residual that any pivots can remove it. Changes Y."""
        model = self._model
        for _ in range(1 if self._echelon else _REFINEMENTS_IF_INEXACT):
            model.deadline.check()
            _add(Y, model.entries(model.combination_with(doubles(self._residuals(Y))) @ model.A))
        if self._echelon:
            _add(Y, self._echelon.solve(self._residuals(Y)) or {})
        return Y

    def _residuals(self, Y: Entries) -> list[mpq]:
        return [residual(row, Y, c) for row, c in zip(self._rows, self._model.c, strict=True)]


def coefficients(matrix: Entries) -> Entries:
    """Those of <matrix, Y> in Y's upper triangle."""
    return {place: value if place[0] == place[1] else 2 * value for place, value in matrix.items()}


def _add(Y: Entries, change: Entries) -> None:
    for place, value in change.items():
        Y[place] = Y.get(place, 0) + value
