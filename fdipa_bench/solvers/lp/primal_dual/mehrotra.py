"""Mehrotra's predictor-corrector method with bounded variables.

Equation numbers are those of Berti, Oliveira and Ghidini (2017). Their (x, s) is our X and their
(z, w) our S; see `_point`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ....problems import LinearProgram, Solution
from ...interface import Observer, Solver
from ._correctors import corrected, corrector_count
from ._ladder import PrimalDualOptions, solve_with_retries
from ._newton import Newton, NewtonFactory, Residuals
from ._point import Point
from ._stopping import StoppingRule

TAU = 0.9995


@dataclass(frozen=True, kw_only=True)
class Options(PrimalDualOptions):
    correctors: int = 0  # as in the paper's comparison


def ordinary_step(newton: Newton, residuals: Residuals, d: Point) -> Point:
    return newton.point.moved(d, *newton.point.steps(d, TAU))


def centring_target(point: Point, affine: Point) -> float:
    return min(1.0, point.mu_after(affine, *point.steps(affine)) / point.mu) ** 3 * point.mu


def iterate(
    options: Options,
    rule: StoppingRule,
    make_newton: NewtonFactory,
    step: Callable[[Newton, Residuals, Point], Point] = ordinary_step,
) -> None:
    newton = make_newton(rule.form)
    point, correctors = newton.starting_point(), corrector_count(newton, options.correctors)
    while True:
        residuals, reduced = newton.residuals(point)
        if not rule.proceed(point.X[: newton.n], point.y, residuals.rp, reduced, mu=point.mu):
            return
        newton.factor(point)

        affine = newton.direction(-point.X * point.S, residuals)  # (4)
        mu = centring_target(point, affine)
        d = affine.plus(newton.direction(mu - affine.X * affine.S))  # (6) and (7)
        d = corrected(newton, d, mu, correctors)
        point = step(newton, residuals, newton.refined(d, residuals.rp))


def solve(problem: LinearProgram, options: Options, observer: Observer) -> Solution:
    return solve_with_retries(problem, options, observer, partial(iterate, options))


SOLVER = Solver(
    summary="Mehrotra's predictor-corrector method",
    kinds=("lp",),
    options=Options,
    solve=solve,
)
