"""FDIPA with its deflection aimed at the central path: our variant, the default for an LP.

It moves the dual of the standard form, max bᵀy − uᵀw, through strictly feasible points of the
penalised problem in `_penalty`. As in Celis and Herskovits (2022), the direction is
d = dα + ρ·dβ from one factorisation, and ρ keeps a share ξ of the gain along dα. Unlike there,
dβ points at the central path and the multipliers X take a step of their own.
"""

from functools import partial

import numpy as np

from ....jit import jitable, kernel
from ....linalg.norms import less_product
from ....problems import LinearProgram, Solution
from ...interface import Observer, Solver
from ._correctors import corrected, corrector_count
from ._log import Log
from ._newton import EquationsFactory, Newton, System
from ._penalty import Penalty, penalised
from ._point import LEAST_FRACTION, Point
from ._runs import PrimalDualOptions, solve_primal_dual
from ._stopping import StoppingRule, run_loop

XI = 0.7
SHORT_STEP = 0.1
BLOCKING_SHARE = 0.01


def iterate(options: PrimalDualOptions, rule: StoppingRule, make: EquationsFactory) -> None:
    penalty, equations, start = penalised(rule.form, make)
    run_loop(loop, equations, start, rule, penalty, corrector_count(equations, options.correctors))


@kernel
def loop(newton: Newton, point: Point, log: Log, penalty: Penalty, correctors: int) -> Point:
    while True:
        penalty.raise_if_binding(point)
        residuals, reduced = newton.residuals_at(point)
        x, y, rp, reduced, z = penalty.taken_out(point, residuals.rp, reduced)
        mu = point.mu
        if not log.proceed(x, y, rp, reduced, mu, z):
            return point
        system = newton.factored_at(point, mu, residuals.rp)

        d_alpha = system.direction(less_product(0.0, point.X, point.S), residuals)  # (8)
        primal, dual = point.step_lengths(d_alpha, 1.0)
        sigma = min(0.9, (point.mu_after(d_alpha, primal, dual) / mu) ** 4)
        none = newton.no_residuals
        d_beta = system.direction(less_product(sigma * mu, d_alpha.X, d_alpha.S), none)  # (10)
        length = _step_length(system, d_alpha, d_beta)
        if length < SHORT_STEP:
            # The second-order term misleads after a short step, so try pure centring.
            centring = system.direction(np.full(len(point.X), max(sigma, 0.3) * mu), none)
            if _step_length(system, d_alpha, centring) > length:
                d_beta, sigma = centring, max(sigma, 0.3)
        d = corrected(system, d_alpha, d_beta, sigma * mu, correctors, _rho)  # dα + ρ·dβ
        d = system.refined(d, residuals.rp)

        primal, dual = point.adaptive_steps(d, BLOCKING_SHARE, 1 / LEAST_FRACTION)
        point = point.moved(d, primal, dual)  # (29)


@jitable
def _rho(system: System, d_alpha: Point, d_beta: Point) -> float:
    """(22), but at most 1."""
    gain, loss = system.gain(d_alpha), -system.gain(d_beta)
    return min(1.0, (1 - XI) * gain / loss) if loss > 0 and gain > 0 else 1.0


@jitable
def _step_length(system: System, d_alpha: Point, d_beta: Point) -> float:
    d = d_alpha.added(d_beta, _rho(system, d_alpha, d_beta))
    return min(system.point.step_lengths(d, 1.0))


def solve(problem: LinearProgram, options: PrimalDualOptions, observer: Observer) -> Solution:
    return solve_primal_dual(problem, options, observer, partial(iterate, options))


SOLVER = Solver(
    summary="FDIPA deflected towards the central path; the default for an LP",
    kinds=("lp",),
    options=PrimalDualOptions,
    solve=solve,
)
