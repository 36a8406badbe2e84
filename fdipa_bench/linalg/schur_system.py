"""FDIPA's linear system for an SDP: Λ = sym(S⁻¹(W − F(d)Y)) and F*(Λ) = b, for d and Λ."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..problems import Floats
from .block_matrices import inner
from .constraint_map import ConstraintMap, Product
from .schur import SchurComplement
from .slack_inverse import SlackInverse

_MOST_REFINEMENTS = 10

Excess = Callable[[Floats], float]  # a residual's size over the size that is allowed


class Direction(NamedTuple):
    d: Floats
    multiplier: Floats
    excess: float


class SchurSystem:
    """Solves the system through the Schur complement, on one factorisation."""

    def __init__(self, schur: SchurComplement, Y: Floats, S_inverse: SlackInverse) -> None:
        self._F: ConstraintMap = schur.F
        self._schur, self._Y, self._S_inverse = schur, Y, S_inverse
        schur.factor(Y, S_inverse)

    def solve(self, W: Product | None, b: Floats, excess: Excess) -> Direction:
        """W = None stands for zero. Refines while the residual F*(Λ) − b has an excess over 1."""
        d = self._schur.solve(-b if W is None else self._S_inverse.adjoint(W) - b)
        return self._refined(d, self._multiplier(d, W), b, excess)

    def _multiplier(self, d: Floats, W: Product | None = None) -> Floats:
        right = self._F.times(-d, self._Y)
        if W is not None:
            for own, given in zip([right.full, *right.rows], [W.full, *W.rows], strict=True):
                own += given
        return self._S_inverse.times(right)

    def _refined(self, d: Floats, multiplier: Floats, b: Floats, excess: Excess) -> Direction:
        """Conjugate gradients on the operator that M stands for, preconditioned by M's factor."""
        residual = self._F.adjoint(multiplier) - b
        best = Direction(d, multiplier, excess(residual))
        search, previous = np.zeros_like(d), 1.0
        for _ in range(_MOST_REFINEMENTS):
            if best.excess <= 1:
                break
            preconditioned = self._schur.solve(residual)
            current = inner(residual, preconditioned)
            search, previous = preconditioned + (current / previous) * search, current
            change = self._multiplier(search)
            curvature = -inner(search, self._F.adjoint(change))
            if not (curvature > 0 and current > 0):
                break
            length = current / curvature
            d, multiplier = d + length * search, multiplier + length * change
            residual = self._F.adjoint(multiplier) - b
            if (size := excess(residual)) < best.excess:
                best = Direction(d, multiplier, size)
        return best
