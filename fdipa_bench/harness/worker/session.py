"""Does the work of a job: load the solver, read, solve, verify. A worker keeps one for life."""

import copy
import tempfile
import traceback
from bdb import BdbQuit
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from statistics import median

from ... import memory
from ...errors import InputError
from ...problems import LinearProgram, Problem, Status
from ...problems.facts import dimensions
from ...runs.best_iterate import with_best_iterate
from ...runs.result import Result
from ...solvers.interface import Solver
from ...solvers.registry import ConfiguredSolver, is_own_solver, load_solver
from ...solvers.user_code import BadReturn, described, place_of
from ..job import Answer, Description, Job, Phase, SolverSource, one_line
from . import solver_loading
from .data_files import DataFiles
from .judging import judge, plain_solution
from .permutation import permuted
from .reading import Reading, read_job
from .recorder import CompilerClock, Link, TimingObserver
from .warm_up import common_path, warm_up

_NOT_WORTH_REPEATING = (Status.ERROR, Status.SKIPPED, Status.TIME_LIMIT, Status.MEMORY_LIMIT)
_warm: set[tuple[str, str]] = set()  # the specs and kinds that this process has run
_load_built_in = lru_cache(maxsize=256)(load_solver)


class Session:
    """With `data_files`, as in a worker, a row says what the solver's code and data were."""

    def __init__(self, link: Link, data_files: DataFiles | None = None) -> None:
        self._data_files = data_files
        self._codes: dict[str, tuple[str, list[Path]]] = {}
        self._link, self._compiler = link, CompilerClock(link)
        self._solvers: dict[str, tuple[object, Solver]] = {}
        self._readings: dict[object, Reading] = {}

    def describe(self, source: SolverSource) -> Description:
        """Raises InputError if the solver cannot be loaded or its options are wrong."""
        with self._loading(source):
            return solver_loading.describe(source, self._find(source), *self._code(source))

    def check(self, source: SolverSource) -> bool:
        """Raises as `describe` does, at less cost. False if a plug-in's file has changed."""
        if self._data_files and self._data_files.have_changed():
            return False
        with self._loading(source):
            _configured(source, self._find(source))
        return True

    def solve(self, job: Job) -> Answer:
        """Raises InputError if the instance cannot be read. A solver's failure is a row."""
        self._compiler.ahead = None
        if job.instance.kind == "lp" and is_own_solver(job.source.spec):
            self._compiler.ahead = partial(common_path, job.source.spec)
        with self._compiler.listening():
            self._link.enter(Phase.READING)
            reading = self._read(job)
            try:
                answer = self._solve(job, reading.problem)
            except (Exception, SystemExit) as fault:
                answer = failure(job, fault)
        result = with_best_iterate(answer.result, answer.trace)
        result = replace(result, warnings=reading.warnings, **dimensions(reading.problem))
        answer = replace(answer, result=self._with_provenance(result, job.source))
        if job.keep_solution and isinstance(lp := reading.problem, LinearProgram):
            answer = replace(answer, row_names=lp.row_names, column_names=lp.column_names)
        return _with_solution_file(answer, job, reading.problem) if job.solution_file else answer

    @contextmanager
    def _loading(self, source: SolverSource) -> Iterator[None]:
        with self._compiler.listening():
            try:
                yield
            except InputError:
                raise
            except (Exception, SystemExit) as fault:
                raise InputError(f"solver {source.spec}: {_summary(fault)}") from None

    def _find(self, source: SolverSource) -> Solver:
        """Another function or program may come under a name that was used before."""
        self._link.enter(Phase.LOADING)
        name, given = source.name, (source.function, source.program)
        if name not in self._solvers or self._solvers[name][0] != given:
            self._codes.pop(name, None)
            with self._watching(source):
                self._solvers[name] = given, solver_loading.find(source)
            if self._data_files and not source.is_built_in:
                self._data_files.hold(self._code(source)[1])  # now, before a solve imports more
        return self._solvers[name][1]

    def _code(self, source: SolverSource) -> tuple[str, list[Path]]:
        if source.name not in self._codes:
            self._codes[source.name] = solver_loading.code_of(source)
        return self._codes[source.name]

    def _watching(self, source: SolverSource) -> AbstractContextManager[None]:
        return (
            self._data_files.listening() if self._data_files and source.is_plugin else nullcontext()
        )

    def _with_provenance(self, result: Result, source: SolverSource) -> Result:
        if self._data_files is None:
            return result
        if not source.is_built_in and source.name in self._codes:
            code, files = self._codes[source.name]
            data = self._data_files.digests(source.home, files)
            result = replace(result, solver_code=code, solver_data=data)
        return replace(result, worker_memory=memory.peak())

    def _read(self, job: Job) -> Reading:
        """The last problem is kept, since the next job is often the same with another solver."""
        key = job.instance, job.checksum, job.reader, job.problem
        if key not in self._readings:
            self._readings.clear()
            self._readings[key] = read_job(job)
        return self._readings[key]

    def _solve(self, job: Job, problem: Problem) -> Answer:
        solver = self._find(job.source)
        description = Description(kinds=solver.kinds, missing=solver.missing())
        if reason := description.refusal(problem.kind):
            return Answer(job.result(Status.SKIPPED, reason))
        configured = _configured(job.source, solver)
        # A user's solver is called for real problems only: it may count or log its calls.
        if job.source.is_built_in:
            self._warm_up(configured, problem.kind)
        self._compiler.ahead = None  # a kernel that is still missing is a rare one
        answers = [self._attempt(job, configured, problem)]
        while len(answers) < job.limits.repeats:
            if answers[-1].result.status in _NOT_WORTH_REPEATING:
                return answers[-1]
            answers.append(self._attempt(job, configured, problem))
        return _fastest(answers)

    def _warm_up(self, configured: ConfiguredSolver, kind: str) -> None:
        if (configured.label, kind) not in _warm:
            _warm.add((configured.label, kind))
            warm_up(configured, kind)

    def _attempt(self, job: Job, configured: ConfiguredSolver, problem: Problem) -> Answer:
        private_copy, undo = permuted(copy.deepcopy(problem.anonymous()), job.permutation)
        self._link.enter(Phase.SOLVING)
        recorder = TimingObserver(job.limits, self._compiler, self._link)
        try:
            with self._watching(job.source):
                returned = configured.solver.solve(private_copy, configured.options, recorder)
                seconds = recorder.elapsed()
            solution = undo(plain_solution(returned, problem.kind))
        except (Exception, SystemExit) as fault:
            return replace(failure(job, fault, recorder.elapsed()), trace=recorder.trace)
        self._link.enter(Phase.VERIFYING)
        if job.limits.time_limit is not None and seconds > job.limits.time_limit:
            return Answer(job.timed_out(seconds), trace=recorder.trace)
        result = judge(job, problem, solution)
        if solution.status != Status.SKIPPED:
            result = replace(result, seconds=seconds)
        wanted = job.keep_solution or job.solution_file
        return Answer(result, solution if wanted else None, recorder.trace)


def _configured(source: SolverSource, solver: Solver) -> ConfiguredSolver:
    return (_load_built_in if source.is_built_in else load_solver)(source.spec, solver)


def failure(job: Job, fault: BaseException, seconds: float | None = None) -> Answer:
    """The row for an exception, with the traceback as its output."""
    status = Status.MEMORY_LIMIT if isinstance(fault, MemoryError) else Status.ERROR
    if isinstance(fault, InputError | BadReturn):
        return Answer(job.result(status, str(fault), seconds=seconds))
    output = "".join(traceback.format_exception(fault))
    return Answer(job.result(status, _summary(fault), seconds=seconds), output=output)


def _summary(fault: BaseException) -> str:
    """The exception in one line, with the last place in a user's code, or else in any."""
    if isinstance(fault, SystemExit):
        return f"the solver called sys.exit({fault.code!r})"
    last = traceback.extract_tb(fault.__traceback__)[-1]
    file, line = place_of(fault) or (Path(last.filename), last.lineno)
    text = one_line(described(fault))[:400]
    if isinstance(fault, BdbQuit):
        text = "the debugger quit; it can only be used under solve --in-process"
    return f"{text} ({file.name}, line {line})"


def _with_solution_file(answer: Answer, job: Job, problem: Problem) -> Answer:
    """Written here, where the problem and its names are."""
    from ...formats.solution import write_solution

    if (solution := answer.solution) is None:
        return answer
    with tempfile.TemporaryDirectory() as folder:
        write_solution(file := Path(folder, "solution.json"), problem, solution)
        content = file.read_bytes()
    return replace(answer, solution=solution if job.keep_solution else None, solution_file=content)


def _fastest(answers: list[Answer]) -> Answer:
    """The fastest repeat, with the spread of the times. A repeat that failed counts first."""
    if len(answers) == 1:
        return answers[0]
    times = [answer.result.seconds or 0.0 for answer in answers]
    chosen = min(answers, key=lambda answer: (answer.result.solved, answer.result.seconds or 0.0))
    spread = {"repeats": len(times), "seconds_median": median(times), "seconds_max": max(times)}
    return replace(
        chosen, result=replace(chosen.result, details={**chosen.result.details, **spread})
    )
