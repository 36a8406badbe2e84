"""FDIPA's linear system for an SDP: Λ = sym(S⁻¹(W − F(d)Y)) and F*(Λ) = b, for d and Λ."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...problems import Floats
from .block_matrices import BlockSpace, inner
from .constraint_map import ConstraintMap, Product
from .schur import SchurComplement
from .schur_single import SingleCholesky
from .slack_inverse import SlackInverse

_MOST_REFINEMENTS, _MOST_IDLE = 10, 4
_FEWEST_AFFORDABLE = 4
_STEP_OVERHEAD = 5e6  # in flops

Excess = Callable[[Floats], float]  # a residual's size over the size that is allowed


class Direction(NamedTuple):
    d: Floats
    multiplier: Floats
    excess: float


class SchurSystem:
    """Solves the system through the Schur complement, on one factorisation for each `factor`.

    A large M is factorised in single precision until the refinement costs more than that saves.
    """

    def __init__(self, F: ConstraintMap, slack_space: BlockSpace) -> None:
        self._F, self._schur = F, SchurComplement(F)
        self._affordable = _affordable_refinements(F.variables, slack_space)
        self._single = (
            SingleCholesky(F.variables) if self._affordable >= _FEWEST_AFFORDABLE else None
        )
        self._refinements = 0

    def factor(self, Y: Floats, S_inverse: SlackInverse) -> None:
        """Raises LinAlgError, as `solve` may, if M has no factor."""
        self._Y, self._S_inverse = Y, S_inverse
        # Once refinement is needed at all, the need grows fast.
        repaid, self._refinements = 2 * self._refinements <= self._affordable, 0
        if not (self._single and repaid and self._single.factor(self._schur.form(Y, S_inverse))):
            self._factor_in_double()

    def solve(self, W: Product | None, b: Floats, excess: Excess) -> Direction:
        """W = None stands for zero. Refines while the residual F*(Λ) − b has an excess over 1."""
        rhs = -b if W is None else self._S_inverse.adjoint(W) - b
        d = (self._single or self._schur).solve(rhs)
        direction = self._refined(d, self._multiplier(d, W), b, excess)
        if self._single and not direction.excess <= 1:
            self._factor_in_double()
            return self.solve(W, b, excess)
        return direction

    def _factor_in_double(self) -> None:
        self._single = None
        self._schur.factor(self._Y, self._S_inverse)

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
        idle = 0
        for _ in range(_MOST_REFINEMENTS):
            if best.excess <= 1 or idle == _MOST_IDLE:
                break
            self._refinements += 1
            preconditioned = (self._single or self._schur).solve(residual)
            current = inner(residual, preconditioned)
            search, previous = preconditioned + (current / previous) * search, current
            change = self._multiplier(search)
            curvature = -inner(search, self._F.adjoint(change))
            if not (curvature > 0 and current > 0):
                break
            length = current / curvature
            d, multiplier = d + length * search, self._F.space.moved(multiplier, length, change)
            residual = self._F.adjoint(multiplier) - b
            size = excess(residual)
            idle = 0 if size < best.excess else idle + 1
            if not idle:
                best = Direction(d, multiplier, size)
        return best


def _affordable_refinements(m: int, space: BlockSpace) -> float:
    """How many steps cost what single precision saves. Passes over memory count many flops."""
    products = 4.0 * (space.orders * (space.orders - space.head_sizes) ** 2).sum()
    step = products + 200 * space.size + 14 * m * m + _STEP_OVERHEAD
    return min(m**3 / 6 / step, _MOST_REFINEMENTS)
