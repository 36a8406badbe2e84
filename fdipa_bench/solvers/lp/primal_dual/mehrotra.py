"""Mehrotra's predictor-corrector method with bounded variables.

Equation numbers are those of Berti, Oliveira and Ghidini (2017). Their (x, s) is our X and their
(z, w) our S; see `_point`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from ....jit import jitable, kernel
from ....linalg.norms import less_product
from ....problems import LinearProgram, Solution
from ...interface import Observer, Solver
from ._correctors import corrected, corrector_count
from ._log import Log
from ._newton import EquationsFactory, Newton, Residuals, System
from ._point import Point
from ._runs import PrimalDualOptions, solve_primal_dual
from ._start import starting_point
from ._stopping import StoppingRule, run_loop

TAU = 0.9995
PCX_SHARE = 0.1


@dataclass(frozen=True, kw_only=True)
class Options(PrimalDualOptions):
    correctors: int = 0  # as in the paper's comparison
    step_rule: Literal["fixed", "pcx"] = "fixed"

    def step_lengths(self, point: Point, d: Point) -> tuple[float, float]:
        if self.step_rule == "fixed":
            return point.step_lengths(d, TAU)
        return point.adaptive_steps(d, PCX_SHARE, 1.0)

    def stepped(self, system: System, residuals: Residuals, d: Point) -> Point:
        return system.point.moved(d, *self.step_lengths(system.point, d))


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
    start = starting_point(equations, reflects=False)
    run_loop(loop, equations, start, rule, corrector_count(equations, options.correctors), step)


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
