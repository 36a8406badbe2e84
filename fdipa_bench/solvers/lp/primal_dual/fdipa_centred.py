"""FDIPA with its deflection aimed at the central path: our variant, the default for an LP.

It moves the dual of the standard form, max bᵀy − uᵀw, through strictly feasible points of the
penalised problem in `_penalty`. As in Celis and Herskovits (2022), the direction is
d = dα + ρ·dβ from one factorisation, and ρ keeps a share ξ of the gain along dα. Unlike there,
dβ points at the central path and the multipliers X take a step of their own.
"""

from functools import partial

from ....problems import LinearProgram, Solution
from ...interface import Observer, Solver
from ._correctors import corrected, corrector_count
from ._newton import Newton, NewtonFactory
from ._penalty import Penalty
from ._point import Point
from ._retries import PrimalDualOptions, solve_with_retries
from ._stopping import StoppingRule

XI = 0.7
SHORT_STEP = 0.1


def iterate(options: PrimalDualOptions, rule: StoppingRule, make_newton: NewtonFactory) -> None:
    penalty = Penalty(rule.form, make_newton)
    newton, point = penalty.newton, penalty.start
    correctors = corrector_count(newton, options.correctors)
    while True:
        penalty.raise_if_binding(point)
        residuals, reduced = newton.residuals(point)
        mu = point.mu
        original = penalty.original(point, residuals.rp, reduced)
        if not rule.proceed(*original, mu=mu, z=penalty.z(point)):
            return
        newton.factor(point)

        d_alpha = newton.direction(-point.X * point.S, residuals)  # (8)
        deflect = partial(_deflected, newton, d_alpha)
        sigma = min(0.9, (point.mu_after(d_alpha, *point.steps(d_alpha)) / mu) ** 3)
        d_beta = newton.direction(sigma * mu - d_alpha.X * d_alpha.S)  # (10), aimed at σμ
        if (step := min(point.steps(d := deflect(d_beta)))) < SHORT_STEP:
            # The second-order term misleads after a short step, so try pure centring.
            centring = newton.direction(max(sigma, 0.3) * mu + 0 * point.X)
            if min(point.steps(centred := deflect(centring))) > step:
                d_beta, d, sigma = centring, centred, max(sigma, 0.3)
        d = corrected(newton, d_beta, sigma * mu, correctors, deflect, d)
        d = newton.refined(d, residuals.rp)

        gamma = max(0.9, min(0.9995, 1 - rule.error / 10))
        point = point.moved(d, *point.steps(d, gamma))  # (29)


def _deflected(newton: Newton, d_alpha: Point, d_beta: Point) -> Point:
    """d = dα + ρ·dβ, with ρ as in (22) but at most 1."""
    gain, loss = newton.gain(d_alpha), -newton.gain(d_beta)
    rho = min(1.0, (1 - XI) * gain / loss) if loss > 0 and gain > 0 else 1.0
    return d_alpha.plus(d_beta, rho)


def solve(problem: LinearProgram, options: PrimalDualOptions, observer: Observer) -> Solution:
    return solve_with_retries(problem, options, observer, partial(iterate, options))


SOLVER = Solver(
    summary="FDIPA deflected towards the central path; the default for an LP",
    kinds=("lp",),
    options=PrimalDualOptions,
    solve=solve,
)
