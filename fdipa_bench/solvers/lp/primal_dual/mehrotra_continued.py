"""The predictor-corrector with the continued iteration of Berti, Oliveira and Ghidini (2017).

After an ordinary step along d is blocked, a second step reuses the factorisation. Its direction
is near d but leaves the blocking components of X and S where they are. It is built from the point,
weights and residuals before the ordinary step. Equation numbers are the paper's.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ....problems import Floats, LinearProgram, Solution, StandardForm
from ...interface import Observer, Solver
from ..driver._preparation import PaperOptions
from . import mehrotra
from ._newton import Equations, EquationsFactory, Residuals, System, residuals_of
from ._point import LEAST_FRACTION, Point, ratio
from ._runs import solve_primal_dual
from ._stopping import StoppingRule

# The τ of remark 3.5 is not given. Each step rule lends it its own least share.
TAU = {"fixed": mehrotra.TAU, "pcx": LEAST_FRACTION}


@dataclass(frozen=True, kw_only=True)
class Version:
    omega1: float  # the cut in the residual that a step must achieve
    omega2: float  # below this gap no step is tried
    exchanges_bounded: bool  # the D under (20) has X and S exchanged on the bounded columns
    centres_bounded: bool  # β_b has a μ for a w, as it has for a z
    adapts_units: bool


PRINTED = Version(
    omega1=1e-7, omega2=0.99, exchanges_bounded=True, centres_bounded=False, adapts_units=False
)
REPAIRED = Version(
    omega1=0.99, omega2=1e-7, exchanges_bounded=False, centres_bounded=True, adapts_units=True
)


@dataclass(frozen=True, kw_only=True)
class Options(mehrotra.Options, PaperOptions):
    step: Literal["paper", "feasible"] = "paper"
    printed: bool = False

    @property
    def version(self) -> Version:
        return PRINTED if self.printed else REPAIRED


class Blocking(NamedTuple):
    """The components of X and of S that stop a full step, if any do (9)."""

    i: int | None
    j: int | None


def _blocker(v: Floats, dv: Floats) -> int | None:
    k = ratio(v, dv, 1.0)[1]
    return None if k < 0 else k


class ContinuedIteration:
    def __init__(
        self, options: Options, form: StandardForm, make: EquationsFactory, tally: Counter[str]
    ) -> None:
        self._options, self._form, self._make, self._tally = options, form, make, tally
        self._exchanged: Equations | None = None

    def step(self, system: System, residuals: Residuals, d: Point) -> Point:
        omega1, omega2 = self._options.version.omega1, self._options.version.omega2
        before, form = system.point, self._form
        alpha_P, alpha_D = self._options.step_lengths(before, d)
        point = before.moved(d, alpha_P, alpha_D)
        blocking = Blocking(_blocker(before.X, d.X), _blocker(before.S, d.S))
        objective = form.unscaled_objective(float(form.c @ point.X[: len(form.c)]))
        gap = form.objective_unit * float(point.X @ point.S) / (1 + abs(objective))
        if gap <= omega2 or blocking == (None, None):
            return point

        self._tally["continued_tried"] += 1
        try:
            e = self._direction(system, residuals, d, blocking)
        except np.linalg.LinAlgError:
            return point
        tau = TAU[self._options.step_rule]
        primal = min(tau * ratio(point.X, e.X, 2.0)[0], 1 - alpha_P)  # remark 3.5
        dual = min(tau * ratio(point.S, e.S, 2.0)[0], 1 - alpha_D)
        further = point.moved(e, primal, dual)
        if not _residual_norm(system, further) < omega1 * _residual_norm(system, point):  # §3.2
            return point
        self._tally["continued_accepted"] += 1
        return further

    def _direction(
        self, system: System, residuals: Residuals, d: Point, blocking: Blocking
    ) -> Point:
        if self._options.step == "feasible":
            return _feasible_direction(system, d, blocking)
        version, before = self._options.version, system.point
        bounded, metric = system.problem.bounded, system
        if version.exchanges_bounded and len(bounded):
            metric = self._exchanged_metric(before, residuals.rp)
        project = _projection(system, metric, residuals.ru, d, blocking)
        products = before.X * before.S
        affine = project(-products, -products)  # (20)
        mu = mehrotra.centring_target(before, affine)
        rc = mu - products - affine.X * affine.S
        only_for_z = mu * (np.arange(len(rc)) < len(system.D)) - products
        e = project(rc, rc if version.centres_bounded else only_for_z)  # (15)
        rd = residuals.rd - e.S[: len(system.D)]
        rd[bounded] += e.S[len(system.D) :]
        least_squares = metric.direction(0 * rc, system.no_residuals._replace(rd=rd))  # (13)
        return e._replace(y=least_squares.y)

    def _exchanged_metric(self, point: Point, rp: Floats) -> System:
        X, y, S = point
        self._exchanged = self._exchanged or self._make(self._form)
        exchanged = np.arange(len(X)) >= len(self._form.c)
        exchanged[self._exchanged.problem.bounded] = True
        point = Point(np.where(exchanged, S, X), y, np.where(exchanged, X, S))
        return self._exchanged.newton.factored_at(point, point.mu, rp)


def _projection(
    system: System, metric: System, ru: Floats, d: Point, blocking: Blocking
) -> Callable[[Floats, Floats], Point]:
    """Solves (20): the x-direction nearest to d's, in the D of `metric`, that keeps A·dx and holds
    the blocking components still. Its arguments are rc, and the rc that β_b comes from."""
    (X, _, S), n, bounded, (i, j) = system.point, len(system.D), system.problem.bounded, blocking
    column = {k: k if k < n else int(bounded[k - n]) for k in (j, i) if k is not None}
    held = {column[k]: k for k in column}  # where both are in one column, i is held
    # A unit change in a complementarity row moves x along a column of D − DAᵀ(ADAᵀ)⁻¹AD.
    responses = np.array([_response(metric, k).X[:n] for k in held])
    columns = list(held)

    def project(rc: Floats, rc_of_beta: Floats) -> Point:
        wanted = {k: 0.0 if k == i else rc_of_beta[k] / S[k] for k in held.values()}
        beta = np.array([value if k < n else ru[k - n] - value for k, value in wanted.items()])
        ex = d.X[:n] + np.linalg.solve(responses[:, columns].T, beta - d.X[columns]) @ responses
        ex[columns] = beta  # (12)
        eX = np.concatenate([ex, ru - ex[bounded]])
        return Point(eX, d.y, (rc - S * eX) / X)

    return project


def _feasible_direction(system: System, d: Point, blocking: Blocking) -> Point:
    """Our variant: it keeps every linear equation, and relaxes the two complementarity rows."""
    i, j = blocking

    def blocked(direction: Point) -> list[float]:
        return [values[k] for values, k in ((direction.X, i), (direction.S, j)) if k is not None]

    responses = [_response(system, k) for k in blocking if k is not None]
    weights = np.linalg.solve(np.transpose([blocked(u) for u in responses]), blocked(d))
    for response, weight in zip(responses, weights, strict=True):
        d = d.added(response, -weight)
    return d


def _response(system: System, k: int) -> Point:
    """To a unit change in one complementarity row."""
    rc = np.zeros(len(system.point.X))
    rc[k] = 1.0
    return system.direction(rc, system.no_residuals)


def _residual_norm(system: System, point: Point) -> float:
    parts = (*residuals_of(system, point), point.X * point.S)
    return float(np.sqrt(sum(part @ part for part in parts)))


def solve(problem: LinearProgram, options: Options, observer: Observer) -> Solution:
    tally = Counter(continued_tried=0, continued_accepted=0)

    def iterate(rule: StoppingRule, make: EquationsFactory) -> None:
        continued = ContinuedIteration(options, rule.form, make, tally)
        mehrotra.iterate(options, rule, make, continued.step)

    solution = solve_primal_dual(problem, options, observer, iterate)
    return replace(solution, details={**solution.details, **tally})


SOLVER = Solver(
    summary="the predictor-corrector method with the continued iteration of Berti et al.",
    kinds=("lp",),
    options=Options,
    solve=solve,
)
