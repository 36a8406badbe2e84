"""HiGHS through highspy. Its row duals have our signs, also when maximising."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ...errors import unknown_name
from ...problems import Floats, LinearProgram, Solution, Status
from ..interface import Observer, Solver
from ..options import format_value
from ._installed import missing_package, package_version
from ._unbounded import solve_with_verdict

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
_COUNTS = ("ipm", "simplex", "crossover", "pdlp")


@dataclass(frozen=True)
class Options:
    native: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.native:
            _configured(self.native)


def highs_solver(summary: str, **settings: str) -> Solver:
    def solve(problem: LinearProgram, options: Options, observer: Observer) -> Solution:
        chosen = {"threads": observer.threads, **settings, **options.native}
        return solve_with_verdict(problem, partial(_solve, settings=chosen, observer=observer))

    return Solver(
        summary=summary,
        kinds=("lp",),
        options=Options,
        solve=solve,
        missing=partial(missing_package, "highspy"),
        version=partial(package_version, "highspy"),
    )


def _configured(settings: dict[str, Any]) -> Any:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for name, value in settings.items():
        if highs.getOptionType(name)[0] == highspy.HighsStatus.kError:
            names = [each for each in dir(highspy.HighsOptions) if not each.startswith("_")]
            raise ValueError(unknown_name("option", name, names))
        if highs.setOptionValue(name, format_value(value)) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS does not take '{format_value(value)}' for {name}")
    return highs


def _solve(problem: LinearProgram, settings: dict[str, Any], observer: Observer) -> Solution:
    with observer.untimed():
        highs = _configured(settings)
        # HiGHS keeps the thread count of a process's first solve until this is called.
        highs.resetGlobalScheduler(True)
        if not _load(highs, problem):
            return Solution(Status.ERROR, message="HiGHS refused the model")
    highs.run()
    with observer.untimed():
        solution = _point(highs)
    # If the method that ran left no ray, HiGHS finds one by the simplex method.
    if solution.status == Status.INFEASIBLE:
        return replace(solution, x=None, y=_ray(highs.getDualRay()))
    if solution.status == Status.UNBOUNDED:
        return replace(solution, x=None, y=None, ray=_ray(highs.getPrimalRay()))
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
    counts = {f"{name}_iterations": getattr(info, f"{name}_iteration_count") for name in _COUNTS}
    counts = {name: count for name, count in counts.items() if count > 0}
    return Solution(
        status,
        np.array(found.col_value) if found.value_valid else None,
        np.array(found.row_dual) if found.dual_valid else None,
        iterations=sum(counts.values()),
        message="" if status == Status.OPTIMAL else f"HiGHS: {highs.modelStatusToString(outcome)}",
        details=counts,
    )


def _ray(answer: tuple[Any, bool, Floats]) -> Floats | None:
    _, exists, values = answer
    return np.array(values) if exists else None
