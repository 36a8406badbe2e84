"""HiGHS through highspy. Its row duals have our signs, also when maximising."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ....errors import unknown_name
from ....problems import Floats, LinearProgram, Solution, Status
from ...interface import Observer, Solver
from ...options import format_value
from ...unbounded import charged
from .._changes import with_changes_noted
from .._installed import Package
from .._native import refusal
from .._peer import Settings, claim, peer

FEASIBILITY = ("primal_feasibility_tolerance", "dual_feasibility_tolerance")
INTERIOR = (*FEASIBILITY, "ipm_optimality_tolerance")
HIGHSPY = Package("highspy")

_STATUSES = {
    "kOptimal": Status.OPTIMAL,
    "kModelEmpty": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnbounded": Status.UNBOUNDED,
    "kUnboundedOrInfeasible": Status.STALLED,
    "kUnknown": Status.STALLED,
    "kObjectiveBound": Status.STALLED,
    "kObjectiveTarget": Status.STALLED,
    "kIterationLimit": Status.ITERATION_LIMIT,
    "kTimeLimit": Status.TIME_LIMIT,
    "kMemoryLimit": Status.MEMORY_LIMIT,
}
_SMALL, _LEAST_SMALL = 1e-9, 1e-12  # small_matrix_value: its default, and the least it may be
_COUNTS = ("ipm", "simplex", "crossover", "pdlp")


def highs_peer(
    summary: str,
    settings: Settings,
    tolerances: tuple[str, ...],
    tolerance: float = 0.0,
    source: Package = HIGHSPY,
) -> Solver:
    return peer(
        summary,
        kinds=("lp",),
        source=source,
        run=_solve,
        check=_configured,
        tolerances=tolerances,
        tolerance=tolerance,
        threads="threads",
        settings=settings,
    )


def _configured(settings: Settings) -> Any:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for name, value in settings.items():
        if highs.getOptionType(name)[0] == highspy.HighsStatus.kError:
            names = [each for each in dir(highspy.HighsOptions) if not each.startswith("_")]
            raise ValueError(unknown_name("option", name, names))
        if highs.setOptionValue(name, format_value(value)) == highspy.HighsStatus.kError:
            raise refusal("HiGHS", name, value)
    return highs


def _solve(problem: LinearProgram, settings: Settings, observer: Observer) -> Solution:
    with observer.untimed():
        highs = _configured(_keeping_small_entries(problem) | settings)
        # HiGHS keeps the thread count of a process's first solve until this is called.
        highs.resetGlobalScheduler(True)
        if not _load(highs, problem):
            return Solution(Status.ERROR, message="HiGHS refused the model")
    solution = _run(highs, observer)
    with observer.untimed():
        options = highs.getOptions()
        limits = options.small_matrix_value, options.infinite_bound
        return with_changes_noted(solution, problem, "HiGHS", *limits)


def _keeping_small_entries(problem: LinearProgram) -> Settings:
    """Only as far as needed, since the simplex method uses this value too, and suffers from it."""
    smallest = float(np.abs(problem.A.data).min(initial=1.0))
    return {"small_matrix_value": max(smallest / 2, _LEAST_SMALL)} if smallest <= _SMALL else {}


def _run(highs: Any, observer: Observer) -> Solution:
    highs.run()
    with observer.untimed():
        solution = _point(highs)
    if solution.status == Status.INFEASIBLE:
        y, search = _ray(highs, highs.getDualRayExist, highs.getDualRay)
        return charged(replace(solution, x=None, y=y), search)
    if solution.status == Status.UNBOUNDED:
        ray, search = _ray(highs, highs.getPrimalRayExist, highs.getPrimalRay)
        return charged(replace(solution, x=None, y=None, ray=ray), search)
    return solution


def _load(highs: Any, problem: LinearProgram) -> bool:
    import highspy

    A = problem.A
    status = highs.passModel(
        *(problem.columns, problem.rows, A.nnz),
        *(int(highspy.MatrixFormat.kColwise), int(problem.sense), problem.offset),
        *(problem.c, problem.lower, problem.upper, problem.row_lower, problem.row_upper),
        *(A.indptr, A.indices, A.data, np.zeros(problem.columns, np.int32)),
    )
    return bool(status != highspy.HighsStatus.kError)


def _point(highs: Any) -> Solution:
    outcome, info, found = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    status = _STATUSES.get(outcome.name, Status.ERROR)
    counts = {name: getattr(info, f"{name}_iteration_count") for name in _COUNTS}
    claimed = claim("HiGHS", status, highs.modelStatusToString(outcome), counts)
    if status == Status.OPTIMAL and counts["ipm"] > 0 and len(claimed.details) > 1:
        steps = ", ".join(f"{count} {name}" for name, count in counts.items() if count > 0)
        claimed = replace(claimed, message=f"HiGHS: finished at a vertex; iterations: {steps}")
    return replace(
        claimed,
        x=np.array(found.col_value) if found.value_valid else None,
        y=np.array(found.row_dual) if found.dual_valid else None,
    )


def _ray(
    highs: Any, is_known: Callable[[], Any], get: Callable[[], Any]
) -> tuple[Floats | None, Solution]:
    """The ray, and its cost: if the solve left none, HiGHS runs the simplex method for it."""
    _, known = is_known()
    _, exists, values = get()
    steps = 0 if known else highs.getInfo().simplex_iteration_count
    return np.array(values) if exists else None, claim(
        "HiGHS", Status.OPTIMAL, "", {"simplex": steps}
    )
