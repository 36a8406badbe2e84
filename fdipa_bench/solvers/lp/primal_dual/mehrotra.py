"""Mehrotra's predictor-corrector method with bounded variables.

Equation numbers are those of Berti, Oliveira and Ghidini (2017). Their (x, s) is our X and their
(z, w) our S; see `_point`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from ....jit import jitable, kernel
from ....linalg.norms import less_product
from ....problems import Floats, LinearProgram, Solution
from ...interface import Observer, Solver
from ._correctors import corrected, corrector_count
from ._log import Log
from ._newton import EquationsFactory, Newton, Residuals, System
from ._point import Point
from ._runs import PrimalDualOptions, solve_primal_dual
from ._stopping import StoppingRule, run_loop

TAU = 0.9995
# Mehrotra's rule, as PCx has it, goes between these shares of the way to the boundary.
LEAST_SHARE, LARGEST_SHARE = 0.9, 1 - 1e-8


@dataclass(frozen=True, kw_only=True)
class Options(PrimalDualOptions):
    correctors: int = 0  # as in the paper's comparison
    step_rule: Literal["fixed", "pcx"] = "fixed"

    def step_lengths(self, point: Point, d: Point) -> tuple[float, float]:
        return point.step_lengths(d, TAU) if self.step_rule == "fixed" else _pcx_steps(point, d)

    def stepped(self, system: System, residuals: Residuals, d: Point) -> Point:
        return system.point.moved(d, *self.step_lengths(system.point, d))


def blocker(v: Floats, dv: Floats) -> int | None:
    """The component that stops a full step, if one does (9)."""
    change = dv / v
    k = int(np.argmin(change))
    return k if change[k] <= -1 else None


def _pcx_steps(point: Point, d: Point) -> tuple[float, float]:
    """Each blocking product is left at a tenth of the μ that the longest steps would give."""
    primal, dual = point.step_lengths(d, 1.0)
    product = (1 - LEAST_SHARE) * point.mu_after(d, primal, dual)

    def length(v: Floats, dv: Floats, w: Floats, dw: Floats, w_step: float) -> float:
        if (k := blocker(v, dv)) is None:
            return 1.0
        partner = w[k] + w_step * dw[k]
        share = 1 - product / (partner * v[k]) if partner > 0 else 0.0
        return float(np.clip(share, LEAST_SHARE, LARGEST_SHARE) * v[k] / -dv[k])

    return length(point.X, d.X, point.S, d.S, dual), length(point.S, d.S, point.X, d.X, primal)


@jitable
def centring_target(point: Point, affine: Point) -> float:
    primal, dual = point.step_lengths(affine, 1.0)
    return min(1.0, point.mu_after(affine, primal, dual) / point.mu) ** 3 * point.mu


Step = Callable[[System, Residuals, Point], Point]


def iterate(
    options: Options, rule: StoppingRule, make: EquationsFactory, step: Step | None = None
) -> None:
    equations = make(rule.form)
    if step is None and options.step_rule != "fixed":
        step = options.stepped
    start, correctors = equations.starting_point(), corrector_count(equations, options.correctors)
    run_loop(loop, equations, start, rule, correctors, step)


@kernel
def loop(newton: Newton, point: Point, log: Log, correctors: int, step: Step | None) -> Point:
    while True:
        mu, (residuals, reduced) = point.mu, newton.residuals_at(point)
        if not log.proceed(point.X[: len(reduced)], point.y, residuals.rp, reduced, mu, 0.0):
            return point
        system = newton.factored_at(point, mu, residuals.rp)

        affine = system.direction(less_product(0.0, point.X, point.S), residuals)  # (4)
        target, none = centring_target(point, affine), newton.no_residuals
        centring = system.direction(less_product(target, affine.X, affine.S), none)  # (6)
        d = corrected(system, affine, centring, target, correctors, _in_full)  # (7)
        d = system.refined(d, residuals.rp)
        if step is None:
            primal, dual = point.step_lengths(d, TAU)
            point = point.moved(d, primal, dual)
        else:
            point = step(system, residuals, d)


@jitable
def _in_full(system: System, affine: Point, centring: Point) -> float:
    return 1.0


def solve(problem: LinearProgram, options: Options, observer: Observer) -> Solution:
    return solve_primal_dual(problem, options, observer, partial(iterate, options))


SOLVER = Solver(
    summary="Mehrotra's predictor-corrector method",
    kinds=("lp",),
    options=Options,
    solve=solve,
)
