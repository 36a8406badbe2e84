"""The public functions. Bad input raises InputError; a solver's failure is a status."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import fields
from os import PathLike
from typing import TYPE_CHECKING

from .formats import ConventionWarning
from .harness.job import Answer
from .harness.planning.config import Config, load_config
from .harness.single import one_instance, read_here, single_job, solve_single
from .problems import Problem, Solution
from .runs.result import COLUMNS, Result
from .runs.store import load_run
from .verify import Verdict, verify

if TYPE_CHECKING:
    from pandas import DataFrame

Location = str | PathLike[str]


def read_problem(
    target: Location, *, reader: str = "native", mirror: Location | None = None
) -> Problem:
    """The LP or SDP in a file, or the instance of that name, such as "afiro"."""
    return read_here(one_instance(target), Config().overridden(reader=reader, mirror=mirror))


def solve(
    problem: Problem | Location,
    solver: str | None = None,
    *,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int = 1,
    reader: str = "native",
    mirror: Location | None = None,
) -> Answer:
    """Solve and verify a problem, a file or a named instance. `solver` is as in --solver."""
    config = Config().overridden(
        solvers=solver,
        time_limit=time_limit,
        memory_limit=memory_limit,
        threads=threads,
        reader=reader,
        mirror=mirror,
    )
    answer = solve_single(single_job(problem, config))
    if answer.result.warnings:
        warnings.warn(answer.result.warnings, ConventionWarning, stacklevel=2)
    return answer


def verify_solution(problem: Problem | Location, solution: Solution | Location) -> Verdict:
    """Judge a solution, or a solution file, on a problem, a file or a named instance."""
    from .formats.solution import read_solution

    if not isinstance(problem, Problem):
        problem = read_problem(problem)
    if not isinstance(solution, Solution):
        solution = read_solution(solution, problem)
    return verify(problem, solution)


def run(
    targets: Location | Sequence[Location] = (),
    solvers: str | Sequence[str] = (),
    *,
    only: str | Sequence[str] = (),
    config: Location | None = None,
    out: Location | None = None,
    jobs: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    repeats: int | None = None,
    reader: str | None = None,
    mirror: Location | None = None,
    scheduler: str | None = None,
    full: bool | None = None,
    fresh: bool | None = None,
) -> "DataFrame":
    """As `fdipa-bench run`. Returns this run's rows; `attrs["folder"]` says where they are kept."""
    from .harness.runner import run_config

    settings = (Config() if config is None else load_config(config)).overridden(
        targets=targets,
        solvers=solvers,
        only=only,
        jobs=jobs,
        threads=threads,
        time_limit=time_limit,
        memory_limit=memory_limit,
        repeats=repeats,
        reader=reader,
        mirror=mirror,
        scheduler=scheduler,
        full=full,
        fresh=fresh,
    )
    finished = run_config(settings, out)
    frame = _frame(finished.results)
    frame.attrs["folder"] = str(finished.path)
    return frame


def load_results(path: Location) -> "DataFrame":
    """The rows of a run folder or of a results file, with the columns of `results.csv`."""
    return _frame(load_run(path).results)


def _frame(results: Iterable[Result]) -> "DataFrame":
    from pandas import DataFrame

    dtypes: dict[object, str] = {int | None: "Int64", float | None: "float64", bool: "bool"}
    typed = {each.name: dtypes[each.type] for each in fields(Result) if each.type in dtypes}
    frame = DataFrame([result.as_dict() for result in results], columns=list(COLUMNS))
    return frame.astype(typed | {"solved": "bool"})
