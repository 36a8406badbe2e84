"""One iteration of the centred FDIPA.

S = F(x) − F₀ is positive definite at every iterate and cᵀx falls at every step. Y is positive
definite too, and meets F*(Y) = c only in the limit. The direction d = dα + ρ·dβ comes from two
right-hand sides on one factorisation: dα descends, and dβ deflects towards the central path.
Neither leaves the equations, if there are any. "Positive definite" stands for any cone's interior.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...jit import kernel, vector_kernel
from ...linalg.cones.cone import Factored
from ...linalg.cones.orthogonal import IndependentMatrices, OrthogonalSystem, orthogonal_cost
from ...linalg.cones.product import Cones
from ...linalg.cones.system import Direction, Excess, SchurSystem
from ...linalg.norms import max_norm
from ...linalg.semidefinite.block_matrices import add_multiple, inner
from ...problems import Floats, Ints
from ._accuracy import Accuracy
from ._program import ConicProgram, Errors

CHEAP_ORTHOGONAL_COST = 4e7
_PREDICTOR_ACCURACY = 0.05
_SHRINK, _MOST_SHRINKS = 0.8, 30
_SHARE_OF_ERROR = 1e-2
_TRACE_WEIGHT, _LATE = 0.2, 1e-4
_ROUNDING_MARGIN = 2e-15


class MatrixPoint(NamedTuple):
    x: Floats
    S: Factored
    Y: Factored

    @staticmethod
    def at(program: ConicProgram, x: Floats, Y: Floats) -> "MatrixPoint | None":
        """None unless the point is interior."""
        S = program.slack(x)
        S_factor, Y_factor = program.cones.factor(S, True), program.cones.factor(Y, False)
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
        self._schur = SchurSystem(self._program.cones)
        self.directions: list[Floats] = []
        self.accurate, self.orthogonal = True, False

    def step(self, point: MatrixPoint, errors: Errors) -> MatrixPoint:
        """Raises LinAlgError if rounding errors leave no step to take."""
        program = self._program
        cones, c, S, Y = program.cones, program.c, point.S, point.Y
        excess = self._excess(point, errors)

        system, (d_alpha, delta_Y, _) = self._descent(point, excess)
        self.directions = [d_alpha]
        # On the equations the objective may be constant, and then only Y has a step to take.
        if not (slope := inner(c, d_alpha)) < (np.inf if cones.equations else 0):
            raise np.linalg.LinAlgError("no direction lowers the objective")
        delta_S = cones.times(d_alpha)
        delta_Y -= Y.matrix
        sigma_mu = self._centring_target(point, delta_S, delta_Y)

        target: Any = cones.target(sigma_mu, d_alpha, delta_S, delta_Y)  # σμI − ΔS·ΔY
        del delta_S
        margin = self._margin(point, sigma_mu, errors)
        d_beta, D, beta_excess = system.solve(target, margin, excess)
        self.accurate &= beta_excess <= 1

        rho = 1.0
        if (rise := inner(c, d_beta)) > 0:
            rho = min(1.0, max(0.0, (self._xi - 1) * slope) / rise)  # (5.36)
        d = d_alpha + rho * d_beta  # (5.38)
        add_multiple(delta_Y, rho, D, D)  # (5.39), less Y
        self.directions.append(d)

        t_x = cones.longest_step(S, cones.times(d), slack=True)
        t_y = cones.longest_step(Y, D, slack=False)
        gamma = 0.9 + 0.09 * min(1.0, t_x, t_y)
        t_x = min(1.0, gamma * t_x, (inner(c, point.x) - self._floor) / np.abs(inner(c, d)))
        t_x, new_S = _interior(cones, True, lambda t: program.slack(point.x + t * d), t_x)
        t_y = min(1.0, gamma * t_y)
        _, new_Y = _interior(cones, False, lambda t: cones.moved(Y.matrix, t, D), t_y)
        return MatrixPoint(point.x + t_x * d, new_S, new_Y)

    def onto_equations(self) -> Direction:
        """The x that meets them with the least F(x). If none does, the multipliers show why."""
        program, S, Y = self._program, self._program.identity(), self._program.identity()
        program.on_equations(S)[:] = -program.on_equations(program.F0)
        self._schur.factor(*(Factored(X, program.cones.factor(X, X is S)) for X in (S, Y)))
        return self._schur.solve(None, 0 * program.c, lambda r: max_norm(r) / self._tolerance)

    def _descent(
        self, point: MatrixPoint, excess: Excess
    ) -> tuple[SchurSystem | OrthogonalSystem, Direction]:
        """Factorise, and solve for dα and Λα. A small problem turns to QR once M lets it down."""
        program, c = self._program, self._program.c
        system: SchurSystem | OrthogonalSystem = self._schur
        if not self.orthogonal:
            self._schur.factor(point.S, point.Y)
            alpha = system.solve(None, c, excess)
            self.orthogonal = (
                alpha.excess > 1 and orthogonal_cost(program.cones) <= CHEAP_ORTHOGONAL_COST
            )
            self.directions = [alpha.d]
        if self.orthogonal:
            system = OrthogonalSystem(self._independent, point.Y.factor, point.S.factor)
            alpha = system.solve(None, c, excess)
        self.accurate = alpha.excess <= 1
        return system, alpha

    @cached_property
    def _independent(self) -> IndependentMatrices:
        return IndependentMatrices(self._program.F)

    def _excess(self, point: MatrixPoint, errors: Errors) -> Excess:
        allowed = max(self._tolerance / 10, _SHARE_OF_ERROR * min(1.0, errors.largest))
        x, y, harm = point.x, self._program.on_equations(point.Y.matrix), self.accuracy.harm
        if not len(y):
            return lambda residual: harm(x, y, residual) / allowed
        most = self._tolerance * max(1.0, max_norm(x))
        return lambda residual: max(
            harm(x, y, residual) / allowed, max_norm(residual[len(x) :]) / most
        )

    def _centring_target(self, point: MatrixPoint, delta_S: Floats, delta_Y: Floats) -> float:
        """σμ, where σ is small if dα alone would shrink <Y, S> much."""
        cones, S, Y = self._program.cones, point.S.matrix, point.Y.matrix
        a = min(1.0, cones.longest_step(point.S, delta_S, True, _PREDICTOR_ACCURACY))
        b = min(1.0, cones.longest_step(point.Y, delta_Y, False, _PREDICTOR_ACCURACY))
        size = len(S) - (cones.equations.size if cones.equations else 0)
        now, after = _complementarities(S, Y, a, delta_S, b, delta_Y, size)
        sigma = min(max(after / now if now else 1.0, 0.0), 1.0) ** max(1.0, 3 * min(a, b) ** 2)
        return sigma * now / max(self._program.degree, 1)

    def _margin(self, point: MatrixPoint, sigma_mu: float, errors: Errors) -> Floats:
        """F*(E) for a tiny diagonal E: the deflection aims at F*(Y − E) = c.

        If no Y ≻ 0 has F*(Y) = c, the barrier pushes x off to infinity and Y's least eigenvalue
        below its rounding errors. E's first term holds x back, and its second holds Y up. The
        gap cannot fall far below x times that, so late in a run x is held back in full.
        """
        program, S, Y = self._program, point.S.matrix, point.Y.matrix
        rows = program.ones, program.block_orders
        damping = sigma_mu * (1.0 if errors.largest < _LATE else _TRACE_WEIGHT)
        return _sums_of_margin(*program.diagonals, *rows, S, Y, damping, len(program.c))


@vector_kernel
def _complementarities(
    S: Floats, Y: Floats, a: float, delta_S: Floats, b: float, delta_Y: Floats, size: int
) -> tuple[float, float]:
    """<Y, S> over the first `size` entries, before and after the steps."""
    now = after = 0.0
    for i in range(size):
        now += Y[i] * S[i]
        after += (Y[i] + b * delta_Y[i]) * (S[i] + a * delta_S[i])
    return now, after


@kernel
def _sums_of_margin(
    row: Ints, variable: Ints, value: Floats, ones: Ints, orders: Ints, S: Floats, Y: Floats,
    damping: float, variables: int,
) -> Floats:  # fmt: skip
    trace, sums = 0.0, np.zeros(variables)
    for position in ones:
        trace += S[position]
    for k in range(len(row)):
        rounding = _ROUNDING_MARGIN * orders[row[k]] * Y[ones[row[k]]]
        sums[variable[k]] += value[k] * (damping / trace + rounding)
    return sums


def _interior(
    cones: Cones, slack: bool, matrix_at: Callable[[float], Floats], t: float
) -> tuple[float, Factored]:
    for _ in range(_MOST_SHRINKS):
        matrix = matrix_at(t)
        if (factor := cones.factor(matrix, slack)) is not None:
            return t, Factored(matrix, factor)
        t *= _SHRINK
    raise np.linalg.LinAlgError("no step keeps the iterate positive definite")
