"""FDIPA-SDP-NS-L: algorithm 5.4 of Celis's thesis, whose equation numbers the comments give.

The thesis's constraint 𝒜(x) ⪯ 0 is S = F(x) − F₀ ⪰ 0 here. Its two Kronecker systems are never
built: eliminating the multiplier leaves the matrix Mᵢⱼ = tr(FᵢΛFⱼS⁻¹).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np
from scipy.linalg import eigh

from ...linalg.semidefinite.block_matrices import inner
from ...linalg.semidefinite.constraint_map import ConstraintMap, Product
from ...linalg.semidefinite.schur import SchurComplement
from ...linalg.semidefinite.slack_inverse import SlackInverse
from ...problems import Floats, SemidefiniteProgram, Solution, Status
from ..interface import Observer, Solver
from ._accuracy import is_optimal_pair
from ._commuting import central_rule, lp_rule
from ._frame import StoppingOptions, solve_split
from ._program import EPSILON, ConicProgram
from ._schur_spcg import SPCG_STEPS, SchurSpcg


@dataclass(frozen=True, kw_only=True)
class Version:
    least_z: float  # phase I's last step is cut short here
    phase_one_B: float  # phase I adds B·I to M, as the thesis's Algorithm 2.1 does
    regularises: bool  # M's diagonal is raised where Cholesky's method fails
    checks_the_pair: bool  # a settled objective is optimal only if (x, Λα) is


PRINTED = Version(least_z=-np.inf, phase_one_B=0.0, regularises=False, checks_the_pair=False)
FAVOURABLE = replace(PRINTED, phase_one_B=1e-4, regularises=True)
REPAIRED = Version(least_z=-1.0, phase_one_B=0.0, regularises=True, checks_the_pair=True)


@dataclass(frozen=True)
class Options(StoppingOptions):
    xi: float = 0.7
    phi: float = 1.0
    nu: float = 0.7
    eta: float = 0.1
    update: Literal["central", "lp"] = "central"
    printed: bool = False
    favourable: bool = False
    linear: Literal["direct", "spcg", "spcg-t"] = "direct"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require_fractions("xi", "nu", "eta")
        if not 0 < self.phi < np.inf:
            raise ValueError("phi must be positive")

    @property
    def version(self) -> Version:
        return FAVOURABLE if self.favourable else PRINTED if self.printed else REPAIRED

    def schur(self, F: ConstraintMap, B: float) -> SchurComplement | SchurSpcg:
        schur = _Shifted(F, self.version.regularises, B)
        if self.linear == "direct":
            return schur
        return SchurSpcg(schur, SPCG_STEPS if self.linear == "spcg" else 1)


class _Shifted(SchurComplement):
    """M + B·I."""

    def __init__(self, F: ConstraintMap, regularise: bool, B: float) -> None:
        super().__init__(F, regularise)
        self._B = B

    def form(self, Y: Floats, S_inverse: SlackInverse) -> Floats:
        M = super().form(Y, S_inverse)
        M[np.diag_indices_from(M)] += self._B
        return M


class Iterate(NamedTuple):
    """`estimate` is the Λα of the step that led here, which meets F*(Λα) = c."""

    x: Floats
    S: Floats
    estimate: Floats


class Ending(NamedTuple):
    last: Iterate
    iterations: int
    status: Status
    message: str = ""


def iterates(
    program: ConicProgram, x: Floats, options: Options, floor: float, B: float = 0.0
) -> Iterator[Iterate]:
    """Algorithm 5.4 from an interior x. No step passes the objective value `floor`."""
    F, c, space = program.F, program.c, program.space
    schur = options.schur(F, B)
    multiplier = space.identity()
    S_factor = program.slack_space.cholesky(program.slack(x))
    while S_factor is not None:
        S_inverse = program.slack_inverse(S_factor)
        schur.factor(multiplier, S_inverse)
        d_alpha = schur.solve(-c)  # (5.32) and (5.33)
        lambda_alpha = S_inverse.times(F.times(-d_alpha, multiplier))
        pull = S_inverse.times(Product(multiplier, [0 * part.V for part in F.rank_ones]))
        d_beta = schur.solve(F.adjoint(pull))  # (5.34) and (5.35)

        rho = options.phi * inner(d_alpha, d_alpha)  # (5.37)
        if inner(c, d_beta) > 0:
            rho = min(rho, (options.xi - 1) * inner(c, d_alpha) / inner(c, d_beta))  # (5.36)
        d = d_alpha + rho * d_beta  # (5.38)
        x, S, S_factor = armijo_search(program, x, d, options, floor)
        yield Iterate(x, S, lambda_alpha)

        if options.update == "central":
            lambda_bar = S_inverse.times(F.times(-d, multiplier)) + rho * pull  # (5.39)
            multiplier = central_rule(space, S, lambda_bar)
        else:
            multiplier = lp_rule(space, S, lambda_alpha, inner(d_alpha, d_alpha))


def armijo_search(
    program: ConicProgram, x: Floats, d: Floats, options: Options, floor: float
) -> tuple[Floats, Floats, Floats]:
    """The new x, its slack and the slack's factor."""
    slope = inner(program.c, d)
    t = min(1.0, (floor - inner(program.c, x)) / slope) if slope < 0 else 1.0
    # The objective is linear, so t cancels in (5.40).
    while np.isfinite(slope) and slope <= options.eta * slope and t > EPSILON**4:
        S = program.slack(x + t * d)
        if (factor := program.slack_space.cholesky(S)) is not None:  # (5.41)
            return x + t * d, S, factor
        t *= options.nu
    raise np.linalg.LinAlgError("the line search found no step")


def run_phase(
    phase: int, program: ConicProgram, x: Floats, options: Options, observer: Observer
) -> Ending:
    """Iterate until the objective stops changing, or in phase I turns negative."""
    version = options.version
    floor, B = (version.least_z, version.phase_one_B) if phase == 1 else (-np.inf, 0.0)
    last, count = Iterate(x, program.slack(x), program.space.identity()), 0
    objective = report(phase, program, last, observer)
    try:
        for last in islice(iterates(program, x, options, floor, B), options.max_iterations):
            count += 1
            previous, objective = objective, report(phase, program, last, observer)
            settled = abs(objective - previous) <= options.tolerance * (1 + abs(objective))
            if settled or (phase == 1 and objective < 0):
                return Ending(last, count, Status.OPTIMAL)
    except np.linalg.LinAlgError as fault:
        return Ending(last, count, Status.STALLED, str(fault))
    if count < options.max_iterations:
        return Ending(last, count, Status.STALLED, "the starting point is not interior")
    return Ending(last, count, Status.ITERATION_LIMIT)


def report(phase: int, program: ConicProgram, iterate: Iterate, observer: Observer) -> float:
    objective, errors = inner(program.c, iterate.x), program.errors(*iterate)
    observer.iteration(
        phase=phase,
        objective=objective,
        primal_residual=max(0.0, objective) if phase == 1 else 0.0,
        dual_residual=errors.dual_residual,
        gap=max(abs(errors.gap), abs(errors.complementarity)),
    )
    return objective


def phase_one(program: ConicProgram, options: Options, observer: Observer) -> Ending:
    """Minimise z with S(x) + zI ⪰ 0 (5.65), from x = 0."""
    diagonal, *dense = program.space.blocks(program.F0)
    spectra = [diagonal, *(eigh(block, eigvals_only=True) for block in dense)]
    z = 1 + np.concatenate(spectra).max(initial=0.0)
    relaxed = program.relaxed(0 * program.c, 1.0, None)
    return run_phase(1, relaxed, np.append(0 * program.c, z), options, observer)


def phase_two(program: ConicProgram, x: Floats, options: Options, observer: Observer) -> Solution:
    if not program.c.any():  # dα = 0
        Y = program.space.blocks(program.space.identity(0.0))
        return Solution(Status.OPTIMAL, x, Y=Y, iterations=0)
    last, iterations, status, message = run_phase(2, program, x, options, observer)
    checked = status == Status.OPTIMAL and options.version.checks_the_pair
    if checked and not is_optimal_pair(program, last.x, last.estimate, options.acceptable):
        status, message = Status.STALLED, "the objective stopped changing short of an optimal pair"
    Y = program.space.blocks(last.estimate)
    return Solution(status, last.x, Y=Y, iterations=iterations, message=message)


def two_phases(program: ConicProgram, options: Options, observer: Observer) -> Solution:
    first = phase_one(program, options, observer)
    x, z = first.last.x[:-1], float(first.last.x[-1])
    if z < 0:
        solution = phase_two(program, x, options, observer)
    else:
        status = Status.NO_INTERIOR if first.status == Status.OPTIMAL else first.status
        message = f"phase I ended at z = {z:.3g}" + (f": {first.message}" if first.message else "")
        solution = Solution(status, x, iterations=0, message=message)
    details = {"interior": z < 0, "phase1_objective": z}
    return replace(solution, phase1_iterations=first.iterations, details=details)


def solve(problem: SemidefiniteProgram, options: Options, observer: Observer) -> Solution:
    return solve_split(
        problem, observer, lambda split, _: two_phases(ConicProgram(split), options, observer)
    )


SOLVER = Solver(
    summary="FDIPA-SDP-NS-L from Celis's thesis, with its phase I and Armijo search",
    kinds=("sdp",),
    options=Options,
    solve=solve,
)
