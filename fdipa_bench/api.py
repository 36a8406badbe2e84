"""The public functions. Bad input raises InputError; a solver's failure is a status."""

import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from functools import lru_cache
from numbers import Number
from os import PathLike, fspath
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np

from . import formats
from .errors import InputError, wrong_type
from .formats import ConventionWarning
from .harness.job import Answer
from .harness.planning.config import Config, as_items, load_config
from .harness.single import one_instance, read_here, single_job, solve_single
from .interrupts import interruptible
from .problems import LinearProgram, Problem, Solution, StandardForm
from .runs.identity import newest_by_label
from .runs.result import COLUMNS, Result
from .runs.store import Run, load_run
from .runs.sweeps import option_names, varied_options
from .solvers.interface import Solver
from .solvers.options import build_options, format_value
from .solvers.registry import with_options
from .suites import locate
from .suites.in_memory import written_instances
from .verify import Verdict

if TYPE_CHECKING:
    from pandas import DataFrame

    from .formats import cvxpy_model
    from .proofs import Outcome, Subject

Model = Any  # a cvxpy.Problem; CVXPY is optional
Location = str | PathLike[str]
Target = Location | Mapping[str, Problem | Model]
AnySolver = str | Callable[..., Solution] | Solver


def read_problem(
    target: Location | Model, *, reader: str = "native", mirror: Location | None = None
) -> Problem:
    """The LP or SDP of a file, a CVXPY model or an instance's name, such as "afiro"."""
    if model := _cvxpy_model(target):
        return model.problem
    _require_path("target", target, "a file or an instance's name")
    return read_here(one_instance(target), Config().overridden(reader=reader, mirror=mirror))


def write_problem(problem: Problem | StandardForm | Model, path: Location) -> None:
    """As .mps, .lp, .dat-s, .cbf or .mat by the suffix, compressed if .gz, .bz2 or .xz follows."""
    problem = _converted(problem)
    if not isinstance(problem, Problem | StandardForm):
        raise wrong_type("problem", "a LinearProgram, SemidefiniteProgram or StandardForm", problem)
    _require_path("path", path)
    program = problem.linear_program() if isinstance(problem, StandardForm) else problem
    formats.write_problem(program, path)


def solve(
    problem: Problem | Location | Model,
    solver: AnySolver | None = None,
    *,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int = 1,
    reader: str = "native",
    mirror: Location | None = None,
    **options: Any,
) -> Answer:
    """Solve and verify a problem, a file, a named instance or a CVXPY model, which gets its values.

    `solver` is as in --solver, or a function, and further keywords are its options. Without a
    limit, our solvers and a function run in this process.
    """
    model = _cvxpy_model(problem)
    subject = model.problem if model else problem
    _require_problem(subject)
    settings: tuple[Any, ...] = solver, time_limit, memory_limit, threads, reader, mirror
    is_plain = all(type(each) in (str, int, float, type(None)) for each in settings)
    config = _kept_config(Path.cwd(), *settings) if is_plain else _config(*settings)
    job = single_job(subject, config)
    if options:
        spec = with_options(job.source.spec, _option_texts(options))
        job = replace(job, source=replace(job.source, spec=spec))
    answer = solve_single(job)
    if answer.result.warnings:
        warnings.warn(answer.result.warnings, ConventionWarning, stacklevel=2)
    if model:
        from .harness.cvxpy_reply import reply_of

        if reply := reply_of(answer):
            model.assign(reply)
    return answer


def _config(*settings: Any) -> Config:
    names = "solvers", "time_limit", "memory_limit", "threads", "reader", "mirror"
    return Config().overridden(**dict(zip(names, settings, strict=True)))


@lru_cache(maxsize=64, typed=True)
def _kept_config(_folder: Path, *settings: Any) -> Config:
    return _config(*settings)


def _option_texts(options: Mapping[str, Any]) -> dict[str, str]:
    for key, value in options.items():
        if not isinstance(value, str | Number | list | tuple | np.generic):
            raise wrong_type(key, "a number or a text", value)
    return {key: format_value(value) for key, value in options.items()}


def _cvxpy_model(given: Any) -> "cvxpy_model.Model | None":
    """CVXPY is not imported for this: whoever has a model has imported it."""
    is_model = isinstance(given, getattr(sys.modules.get("cvxpy"), "Problem", ()))
    if not is_model:
        return None
    from .formats import cvxpy_model

    return cvxpy_model.Model(given)


def _converted(given: Any) -> Any:
    return model.problem if (model := _cvxpy_model(given)) else given


@interruptible()
def standard_form(problem: LinearProgram | Location, **options: Any) -> StandardForm:
    """What a plug-in gets, by the options presolve, scaling, normalise and bounds_as_rows."""
    from .solvers.own_solver import FormOptions, given_form

    _require_problem(problem)
    chosen = build_options(FormOptions, _option_texts(options))
    program = problem if isinstance(problem, Problem) else read_problem(problem)
    if not isinstance(program, LinearProgram):
        raise InputError("only an LP has a standard form; a plug-in gets an SDP as it was read")
    if (form := given_form(program.anonymous(), chosen)) is None:
        advice = "; try the option presolve=none" * (chosen.presolve != "none")
        raise InputError(f"this problem is settled before it has a standard form{advice}")
    return form


@interruptible()
def prove(
    problem: Problem | Location,
    *,
    time_limit: float | None = None,
    proof: Location | None = None,
    mirror: Location | None = None,
) -> "Outcome":
    """As `fdipa-bench prove`. If anything is proved, the proof goes to the file `proof`."""
    from . import proofs

    _require_problem(problem)
    if proof is not None:
        _require_path("proof", proof)
    settings = Config().overridden(time_limit=time_limit, mirror=mirror).values
    outcome = proofs.prove(_subject(problem, mirror), settings.get("time_limit"))
    if proof is not None and outcome.proof is not None:
        proofs.write_proof(proof, outcome.proof)
    return outcome


@interruptible()
def verify_solution(problem: Problem | Location, solution: Solution | Location) -> Verdict:
    """Judge a solution, or a solution file, on a problem, a file or a named instance."""
    from .formats.solution import read_solution
    from .proofs import referee

    _require_problem(problem)
    subject = _subject(problem)
    if not isinstance(solution, Solution):
        _require_path("solution", solution, "a Solution or a file")
        solution = read_solution(solution, subject.problem)
    return referee.verify_and_referee(subject, solution)


def _subject(problem: Problem | Location, mirror: Location | None = None) -> "Subject":
    from .proofs import Subject, read_subject

    if isinstance(problem, Problem):
        return Subject(problem)
    instance = one_instance(problem)
    return read_subject(instance, locate(instance, mirror))


def run(
    targets: Target | Sequence[Target] = (),
    solvers: AnySolver | Sequence[AnySolver] | Mapping[str, AnySolver] = (),
    *,
    only: str | Sequence[str] = (),
    exclude: str | Sequence[str] = (),
    max_nonzeros: float | None = None,
    split: str | None = None,
    permutations: int | None = None,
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
    reuse: bool | None = None,
    keep_solutions: bool | None = None,
    prove: bool | None = None,
) -> "DataFrame":
    """As `fdipa-bench run`. Returns this run's rows; `attrs["folder"]` says where they are kept.

    A dict among the targets gives problems in memory by name. Solutions are then kept by default.
    A dict of solvers gives them names.
    """
    from .harness.runner import run_config

    for name, path in (("config", config), ("out", out)):
        if path is not None:
            _require_path(name, path)
    named, problems = _split_targets(targets)
    settings = (Config() if config is None else load_config(config)).overridden(
        solvers=solvers,
        only=only,
        exclude=exclude,
        max_nonzeros=max_nonzeros,
        split=split,
        permutations=permutations,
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
        reuse=reuse,
        keep_solutions=keep_solutions,
        prove=prove,
    )
    if problems and "keep_solutions" not in settings.values:
        settings = settings.overridden(keep_solutions=True)  # and with them, the problems
    with TemporaryDirectory() as folder:
        instances = written_instances(problems, Path(folder))
        finished = run_config(settings.overridden(targets=[*named, *instances]), out)
    frame = _frame(finished)
    frame.attrs["folder"] = str(finished.path)
    return frame


def load_results(path: Location) -> "DataFrame":
    """The rows of a run folder or of a results file, with the columns of `results.csv`.

    Each option that varies among the variants of a solver has a further column.
    """
    _require_path("path", path)
    return _frame(load_run(path))


def _split_targets(targets: Any) -> tuple[list[Any], dict[Any, Any]]:
    """What is named, and the problems in memory."""
    named, problems = [], dict[Any, Any]()
    for target in () if targets is None else as_items(targets):
        if not isinstance(target, Mapping):
            _require_path("a target", target, 'a name, a path or a dict such as {"a": problem}')
            named.append(target)
        elif twice := problems.keys() & target.keys():
            raise InputError(f"two problems are named {twice.pop()!r}")
        else:
            problems |= {name: _named(name, given) for name, given in target.items()}
    return named, problems


def _named(name: Any, given: Any) -> Any:
    try:
        return _converted(given)
    except InputError as fault:
        raise InputError(fault.cause, str(name)) from None


def _require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        expected = "a LinearProgram, a SemidefiniteProgram, a file or an instance's name"
        _require_path("problem", problem, expected)


def _require_path(name: str, value: object, expected: str = "a path") -> None:
    if not (isinstance(value, str | PathLike) and isinstance(fspath(value), str)):
        raise wrong_type(name, expected, value)


def _frame(run: Run) -> "DataFrame":
    from pandas import DataFrame

    dtypes: dict[object, str] = {int | None: "Int64", float | None: "float64", bool: "bool"}
    typed = {each.name: dtypes[each.type] for each in fields(Result) if each.type in dtypes}
    frame = DataFrame([result.as_dict() for result in run.results], columns=list(COLUMNS))
    varied = varied_options({k: (run, row) for k, row in newest_by_label(run.results).items()})
    for name in option_names(varied.values()):
        frame[name] = [varied.get(row.solver, {}).get(name) for row in run.results]
    return frame.astype(typed | {"solved": "bool"})
