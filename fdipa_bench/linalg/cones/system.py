"""FDIPA's linear system: Λ = T − H(F(d)) and F*(Λ) = b, for d and Λ, with Ed given."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...problems import Floats
from ..semidefinite.block_matrices import BlockSpace, inner
from ..semidefinite.schur_single import SingleCholesky
from .cone import Factored
from .product import Cones
from .semidefinite import Semidefinite
from .sparse_schur import SparseSchur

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

    A residual is F*(Λ) − b, and then what Ed is off by.
    """

    def __init__(self, cones: Cones) -> None:
        self._cones = cones
        self._schur = DenseSchur(cones) if isinstance(cones, Semidefinite) else SparseSchur(cones)

    def factor(self, S: Factored, Y: Factored) -> None:
        """Raises LinAlgError, as `solve` may, if M has no factor."""
        self._cones.linearise(S, Y)
        self._schur.factor()

    def solve(self, target: Any, b: Floats, excess: Excess) -> Direction:
        """With no target, T = 0 and d also mends the equations; with one, Ed = 0. Refines while the
        residual has an excess over 1."""
        cones, equations, wanted = self._cones, self._cones.equations, b
        rhs = -b if target is None else cones.pull(target) - b
        if equations is None:
            unknowns = self._schur.solve(rhs)
        else:
            # Solving for the change in y keeps M's regularisation from pulling y to zero.
            missed, y = (part * (target is None) for part in (equations.missed, equations.y))
            unknowns = self._schur.solve(np.append(rhs + equations.adjoint(y), missed))
            unknowns[cones.variables :] += y
            wanted = np.append(b, -missed)
        found = self._refined(unknowns, cones.multiplier(unknowns, target), wanted, excess)
        if self._schur.is_rough and not found.excess <= 1:
            self._schur.sharpen()
            return self.solve(target, b, excess)
        return found if equations is None else found._replace(d=found.d[: cones.variables])

    def _image(self, unknowns: Floats, multiplier: Floats) -> Floats:
        sums, equations = self._cones.adjoint(multiplier), self._cones.equations
        return np.append(sums, equations.times(unknowns)) if equations else sums

    def _refined(self, d: Floats, multiplier: Floats, b: Floats, excess: Excess) -> Direction:
        """Conjugate gradients on the operator that M stands for, preconditioned by M's factor.
        Equations make both indefinite, but alike, so the steps still serve."""
        cones, residual = self._cones, self._image(d, multiplier) - b
        best = Direction(d, multiplier, excess(residual))
        if best.excess <= 1:
            return best
        search, previous = np.zeros_like(d), 1.0
        idle = 0
        for _ in range(_MOST_REFINEMENTS):
            if best.excess <= 1 or idle == _MOST_IDLE:
                break
            preconditioned = self._schur.solve(residual)
            current = inner(residual, preconditioned)
            search, previous = preconditioned + (current / previous) * search, current
            change = cones.multiplier(search, None)
            curvature = -inner(search, self._image(search, change))
            if not (abs(curvature * current) if cones.equations else min(curvature, current)) > 0:
                break
            length = current / curvature
            d, multiplier = d + length * search, cones.moved(multiplier, length, change)
            residual = self._image(d, multiplier) - b
            size = excess(residual)
            idle = 0 if size < best.excess else idle + 1
            if not idle:
                best = Direction(d, multiplier, size)
        return best


class DenseSchur:
    """A large M is factorised in single precision until refinement costs more than that saves."""

    def __init__(self, cone: Semidefinite) -> None:
        self._cone, self._M, m = cone, cone.schur(), cone.F.variables
        self._affordable = _affordable_refinements(m, cone.slack_space)
        self._single = SingleCholesky(m) if self._affordable >= _FEWEST_AFFORDABLE else None
        self._solves = 0

    @property
    def is_rough(self) -> bool:
        return self._single is not None

    def factor(self) -> None:
        # Two solves are no refinements. Once refinement is needed at all, the need grows fast.
        repaid, self._solves = 2 * (self._solves - 2) <= self._affordable, 0
        point = self._cone.Y, self._cone.S_inverse
        if not (self._single and repaid and self._single.factor(self._M.form(*point))):
            self.sharpen()

    def sharpen(self) -> None:
        self._single = None
        self._M.factor(self._cone.Y, self._cone.S_inverse)

    def solve(self, rhs: Floats) -> Floats:
        self._solves += 1
        return (self._single or self._M).solve(rhs)


def _affordable_refinements(m: int, space: BlockSpace) -> float:
    """How many steps cost what single precision saves. Passes over memory count many flops."""
    products = 4.0 * (space.orders * (space.orders - space.head_sizes) ** 2).sum()
    step = products + 200 * space.size + 14 * m * m + _STEP_OVERHEAD
    return min(m**3 / 6 / step, _MOST_REFINEMENTS)
