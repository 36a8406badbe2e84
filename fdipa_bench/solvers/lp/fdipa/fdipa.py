"""The feasible direction interior point algorithm for LP of Celis and Herskovits (2022).

`_step` has the iteration and its sign conventions, `_start` phase I, and `_versions` the choices
that tell the versions apart.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
from scipy import sparse

from ....linalg.normal.direct import DirectNormalEquations
from ....linalg.normal.spcg import SpcgNormalEquations
from ....linalg.normal.switching import SwitchingNormalEquations
from ....linalg.normal.systems import NormalEquations
from ....problems import Floats, LinearProgram, Solution, Status
from ...interface import Observer, Solver
from ..driver._rounds import solve_checked
from ..driver._termination import StoppingOptions, TerminationCheck
from ._start import PhaseOne, Relaxation
from ._step import DualPoint, DualProblem, Iteration, Step
from ._versions import FAVOURABLE, PRINTED, REPAIRED, Version

SPCG_TOLERANCE = 1e-8
SPCG_STEPS = 200
# SPCG-T takes further steps only while its residual is above this share of the first.
TRUNCATED_TOLERANCE = 1e-4
DROP_TOLERANCE = 1e-14
# A run has stalled after this many iterations in which neither f nor the best point improved.
# On a degenerate problem xα is accurate only now and then, long after f has settled.
PATIENCE = 40
# Moving xα within its bounds spoils Ax = b, and correcting that spoils the bounds, but by less.
CORRECTIONS = 4

Details = dict[str, float | int | str | bool]


@dataclass(frozen=True, kw_only=True)
class Options(StoppingOptions):
    max_iterations: int = 300
    linear: Literal["spcg-t", "spcg", "direct"] = "spcg-t"
    preconditioner: Literal["auto", "ladder", "threshold", "ic0"] = "auto"
    drop_tolerance: float = DROP_TOLERANCE
    penalty: bool = True
    phase1_only: bool = False
    printed: bool = False
    favourable: bool = False
    truncated_steps: int = 0  # the most that SPCG-T takes; 0 leaves it to the version
    xi: float = 0.0  # ξ of (22) in phase II; 0 leaves it to the version

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.drop_tolerance < 1:
            raise ValueError("drop_tolerance must be at least 0 and less than 1")
        if not 0 <= self.xi < 1:
            raise ValueError("xi must be at least 0 and less than 1")
        if self.truncated_steps < 0:
            raise ValueError("truncated_steps must not be negative")
        if self.preconditioner == "ladder" and self._tunes_the_papers_factor:
            raise ValueError("the ladder takes no drop_tolerance, truncated_steps or linear=spcg")

    @property
    def version(self) -> Version:
        version = FAVOURABLE if self.favourable else PRINTED if self.printed else REPAIRED
        return replace(version, xi=self.xi or version.xi)

    @property
    def penalises(self) -> bool:
        return self.penalty and self.version.allows_additions and not self.phase1_only

    @property
    def _tunes_the_papers_factor(self) -> bool:
        given = self.drop_tolerance != DROP_TOLERANCE or self.truncated_steps > 0
        return given or self.linear == "spcg"

    def equations(self, A: sparse.csc_array, threads: int) -> NormalEquations:
        if self.linear == "direct":
            return DirectNormalEquations(A, threads)
        choosing = self.preconditioner == "auto" and self.version.allows_additions
        if self.preconditioner == "ladder" or (choosing and not self._tunes_the_papers_factor):
            switching = SwitchingNormalEquations(A, threads)
            if not (choosing and switching.is_exact):  # else no early stage would pay
                return switching
        drop_tolerance = None if self.preconditioner == "ic0" else self.drop_tolerance
        if self.linear == "spcg":
            return SpcgNormalEquations(A, drop_tolerance, SPCG_TOLERANCE, SPCG_STEPS)
        steps = self.truncated_steps or self.version.truncated_steps
        return SpcgNormalEquations(A, drop_tolerance, TRUNCATED_TOLERANCE, steps)


def solve(
    problem: LinearProgram, options: Options, observer: Observer, perturbed: bool = True
) -> Solution:
    method = partial(_both_phases, Iteration(options.version, perturbed), options, observer)
    normalise = options.normalise and options.version.allows_additions
    return solve_checked(problem, replace(options, normalise=normalise), observer, method)


def _both_phases(
    iteration: Iteration, options: Options, observer: Observer, check: TerminationCheck
) -> Solution:
    form, equations_for = check.form, partial(options.equations, threads=observer.threads)
    relaxation = Relaxation(form, iteration, equations_for)
    # The two halves of a free variable leave no interior, so there is none to look for.
    start = PhaseOne(None)
    if not (options.penalises and len(form.free_pairs)):
        start = relaxation.phase_one(check.max_iterations, observer)
        check.max_iterations -= start.iterations

    descent = _Descent(iteration, options, check)
    if start.point is not None and options.phase1_only:
        message = "stopped at an interior point of the dual, as phase1_only asks"
        solution = Solution(Status.ITERATION_LIMIT, iterations=0, cg_iterations=0, message=message)
    elif start.point is not None:
        solution = descent.run(DualProblem(form, equations_for(form.A)), start.point)
    elif options.penalises:
        solution = descent.run(*relaxation.penalised(), relaxation)
    else:
        message = "phase I found no interior point of the dual"
        solution = Solution(start.failure, iterations=0, cg_iterations=0, message=message)
    details = {"interior": start.point is not None, "phase1_cg_iterations": start.cg_steps}
    return replace(
        solution, phase1_iterations=start.iterations, details={**details, **solution.details}
    )


class _Descent:
    """Phase II."""

    def __init__(self, iteration: Iteration, options: Options, check: TerminationCheck) -> None:
        self._iteration, self._options, self._check = iteration, options, check
        self._objectives: list[float] = []
        self._details: Details = {}

    def run(
        self, dual: DualProblem, point: DualPoint, penalty: Relaxation | None = None
    ) -> Solution:
        check, earlier_cg_steps = self._check, dual.equations.cg_steps
        self._note(dual, point, point.x)
        failure = Status.ITERATION_LIMIT
        while check.iterations < check.max_iterations:
            step = self._iteration.step(dual, point)
            point = step.following
            trace = {"t": step.t, "rho": step.rho, "d_alpha": step.d_alpha.length}
            self._note(dual, point, self._primal_estimate(dual, step), **trace)
            if self._ends(step):
                failure = Status.STALLED
                break
            if penalty is not None and not penalty.keep_exact(dual, point):
                failure = Status.NO_INTERIOR
                break
        if penalty is not None:
            self._details["penalty"] = float(dual.form.b[-1])
        return replace(
            check.solution(failure),
            cg_iterations=dual.equations.cg_steps - earlier_cg_steps,
            details=self._details | {"dual_objective": self._objectives[-1]},
        )

    def _note(
        self, dual: DualProblem, point: DualPoint, multipliers: Floats, **trace: float
    ) -> None:
        form = self._check.form
        x, y = self._within_bounds(multipliers), point.y[: len(form.b)]
        objective = form.unscaled_objective(-dual.objective(point.y, point.slacks))
        if np.isfinite(objective) or not self._objectives:
            self._objectives.append(float(objective))
        self._check.add(x, y, dual_objective=objective, least_slack=point.slacks.min(), **trace)

    def _ends(self, step: Step) -> bool:
        check, tolerance = self._check, self._options.tolerance
        settled = abs(self._gain(1)) <= tolerance  # section 4.5
        printed_stop = settled and step.d_alpha.length <= tolerance
        if printed_stop:
            self._details.setdefault("printed_stop_iteration", check.iterations)
        stops = {
            "nothing": printed_stop,
            "d_alpha": printed_stop or (settled and check.is_acceptable),
            "both": check.is_settled,
        }
        if stops[self._iteration.version.optimal_pair_replaces]:
            return True
        # Far from the optimum xα may show no progress for long, while f moves steadily.
        stuck = check.idle_iterations >= PATIENCE and abs(self._gain(PATIENCE)) <= tolerance
        return stuck or check.certificate is not None or not step.following.is_usable

    def _primal_estimate(self, dual: DualProblem, step: Step) -> Floats:
        """xα. Near the end it needs more accuracy than one CG step gives."""
        tolerance = self._options.tolerance
        x = step.x_alpha[: dual.columns]
        gap = step.gap * dual.form.objective_unit / (1 + abs(self._objectives[-1]))
        if not (self._iteration.version.corrects_x and gap < 100 * tolerance):
            return x
        best, least_error = x, self._primal_error(x)
        for _ in range(CORRECTIONS):
            if least_error <= tolerance:
                break
            x = dual.refined(np.clip(x, 0.0, dual.form.u))
            if (error := self._primal_error(x)) < least_error:
                best, least_error = x, error
        return best

    def _primal_error(self, multipliers: Floats) -> float:
        return self._check.original_infeasibility(self._within_bounds(multipliers))

    def _within_bounds(self, multipliers: Floats) -> Floats:
        upper = self._check.form.u
        return np.clip(multipliers[: len(upper)], 0.0, upper)

    def _gain(self, iterations: int) -> float:
        earlier = self._objectives[-1 - iterations :][0]
        return (self._objectives[-1] - earlier) / (1 + abs(earlier))


SOLVER = Solver(
    summary="FDIPA of Celis and Herskovits, with truncated conjugate gradients",
    kinds=("lp",),
    options=Options,
    solve=solve,
)
