"""One iteration of the centred FDIPA.

S = F(x) − F₀ is positive definite at every iterate and cᵀx falls at every step. Y is positive
definite too, and meets F*(Y) = c only in the limit. The direction d = dα + ρ·dβ comes from two
right-hand sides on one factorisation: dα descends, and dβ deflects towards the central path.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...linalg.semidefinite.block_matrices import BlockSpace, inner
from ...linalg.semidefinite.schur_orthogonal import (
    IndependentMatrices,
    OrthogonalSystem,
    orthogonal_cost,
)
from ...linalg.semidefinite.schur_system import Direction, Excess, SchurSystem
from ...linalg.semidefinite.step_length import longest_step
from ...problems import Floats
from ._accuracy import Accuracy
from ._program import Errors, Program

CHEAP_ORTHOGONAL_COST = 2e7
_PREDICTOR_ACCURACY = 0.05
_SHRINK, _MOST_SHRINKS = 0.8, 30
_SHARE_OF_ERROR = 1e-3
_TRACE_WEIGHT = 0.2
_ROUNDING_MARGIN = 2e-15


class Factored(NamedTuple):
    """A positive definite matrix and its Cholesky factor."""

    matrix: Floats
    factor: Floats


@dataclass(frozen=True, eq=False)
class MatrixPoint:
    x: Floats
    S: Factored
    Y: Factored

    @staticmethod
    def at(program: Program, x: Floats, Y: Floats) -> "MatrixPoint | None":
        """None unless the point is interior."""
        S = program.slack(x)
        S_factor, Y_factor = program.slack_space.cholesky(S), program.space.cholesky(Y)
        if S_factor is None or Y_factor is None:
            return None
        return MatrixPoint(x, Factored(S, S_factor), Factored(Y, Y_factor))


class Stepper:
    """Takes the steps of one run, none of which passes the objective value `floor`.

    After a step, `directions` holds its dα and d, and `accurate` says whether rounding allowed
    the solves the accuracy that they asked for.
    """

    def __init__(self, accuracy: Accuracy, xi: float, tolerance: float, floor: float) -> None:
        self._program, self.accuracy = accuracy.program, accuracy
        self._xi, self._tolerance, self._floor = xi, tolerance, floor
        self._schur = SchurSystem(self._program.F, self._program.slack_space)
        self.directions: list[Floats] = []
        self.accurate, self.orthogonal = True, False

    def step(self, point: MatrixPoint, errors: Errors) -> MatrixPoint:
        """Raises LinAlgError if rounding errors leave no step to take."""
        program = self._program
        F, c, space, slack_space = program.F, program.c, program.space, program.slack_space
        S, Y = point.S.matrix, point.Y.matrix
        excess = self._excess(point.x, errors)

        system, (d_alpha, delta_Y, _) = self._descent(point, excess)
        self.directions = [d_alpha]
        if not inner(c, d_alpha) < 0:
            raise np.linalg.LinAlgError("no direction lowers the objective")
        delta_Y -= Y
        sigma_mu = self._centring_target(point, F(d_alpha), delta_Y)

        W = F.times(-d_alpha, delta_Y)  # σμI − ΔS·ΔY
        W.full[space.diagonal] += sigma_mu
        d_beta, D, beta_excess = system.solve(W, self._margin(S, Y, sigma_mu), excess)
        self.accurate &= beta_excess <= 1

        rho = 1.0
        if inner(c, d_beta) > 0:
            rho = min(1.0, (self._xi - 1) * inner(c, d_alpha) / inner(c, d_beta))  # (5.36)
        d = d_alpha + rho * d_beta  # (5.38)
        D *= rho
        D += delta_Y  # (5.39), less Y
        self.directions.append(d)

        t_x = longest_step(slack_space, *point.S, F(d))
        t_y = longest_step(space, *point.Y, D)
        gamma = 0.9 + 0.09 * min(1.0, t_x, t_y)
        t_x = min(1.0, gamma * t_x, (inner(c, point.x) - self._floor) / np.abs(inner(c, d)))
        t_x, new_S = _interior(slack_space, lambda t: program.slack(point.x + t * d), t_x)
        _, new_Y = _interior(space, lambda t: space.moved(Y, t, D), min(1.0, gamma * t_y))
        return MatrixPoint(point.x + t_x * d, new_S, new_Y)

    def _descent(
        self, point: MatrixPoint, excess: Excess
    ) -> tuple[SchurSystem | OrthogonalSystem, Direction]:
        """Factorise, and solve for dα and Λα. A small problem turns to QR once M lets it down."""
        F, c = self._program.F, self._program.c
        system: SchurSystem | OrthogonalSystem = self._schur
        if not self.orthogonal:
            self._schur.factor(point.Y.matrix, self._program.slack_inverse(point.S.factor))
            alpha = system.solve(None, c, excess)
            self.orthogonal = alpha.excess > 1 and orthogonal_cost(F) <= CHEAP_ORTHOGONAL_COST
            self.directions = [alpha.d]
        if self.orthogonal:
            system = OrthogonalSystem(self._independent, point.Y.factor, point.S.factor)
            alpha = system.solve(None, c, excess)
        self.accurate = alpha.excess <= 1
        return system, alpha

    @cached_property
    def _independent(self) -> IndependentMatrices:
        return IndependentMatrices(self._program.F)

    def _excess(self, x: Floats, errors: Errors) -> Excess:
        allowed = max(self._tolerance / 10, _SHARE_OF_ERROR * min(1.0, errors.largest))
        return lambda residual: self.accuracy.harm(x, residual) / allowed

    def _centring_target(self, point: MatrixPoint, delta_S: Floats, delta_Y: Floats) -> float:
        """σμ, where σ is small if dα alone would shrink <Y, S> much."""
        space, slack_space = self._program.space, self._program.slack_space
        S, Y = point.S.matrix, point.Y.matrix
        a = min(1.0, longest_step(slack_space, *point.S, delta_S, _PREDICTOR_ACCURACY))
        b = min(1.0, longest_step(space, *point.Y, delta_Y, _PREDICTOR_ACCURACY))
        now = inner(Y, S)
        after = now + a * inner(Y, delta_S) + b * (inner(delta_Y, S) + a * inner(delta_Y, delta_S))
        sigma = min(max(float(np.divide(after, now)), 0.0), 1.0) ** max(1.0, 3 * min(a, b) ** 2)
        return sigma * now / space.order

    def _margin(self, S: Floats, Y: Floats, sigma_mu: float) -> Floats:
        """F*(E) for a tiny diagonal E: the deflection aims at F*(Y − E) = c.

        If no Y ≻ 0 has F*(Y) = c, the barrier pushes x off to infinity and Y's least eigenvalue
        below its rounding errors. E's first term holds x back, and its second holds Y up.
        """
        space = self._program.space
        damping = _TRACE_WEIGHT * sigma_mu / S[space.diagonal].sum()
        rounding = _ROUNDING_MARGIN * space.block_order_of_row * Y[space.diagonal]
        return self._program.F.diagonals.transposed_times(damping + rounding)


def _interior(
    space: BlockSpace, matrix_at: Callable[[float], Floats], t: float
) -> tuple[float, Factored]:
    for _ in range(_MOST_SHRINKS):
        matrix = matrix_at(t)
        if (factor := space.cholesky(matrix)) is not None:
            return t, Factored(matrix, factor)
        t *= _SHRINK
    raise np.linalg.LinAlgError("no step keeps the iterate positive definite")
