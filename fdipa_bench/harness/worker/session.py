"""Does the work of a job: load the solver, read, solve, verify. A worker keeps one for life."""

import copy
import traceback
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from statistics import median

from ...errors import InputError
from ...problems import Problem, Status
from ...problems.facts import dimensions
from ...solvers.interface import Observer, Solver
from ...solvers.registry import ConfiguredSolver, builtin_modules, load_solver
from ..job import Answer, Description, Job, Phase, SolverSource, one_line
from . import solver_loading
from .judging import BadReturn, judge, plain_solution
from .reading import Reading, read_job
from .recorder import CompilerClock, Link, TimingObserver
from .source_code import is_ours
from .warm_up import tiny_problem

_NOT_WORTH_REPEATING = (Status.ERROR, Status.SKIPPED, Status.TIME_LIMIT, Status.MEMORY_LIMIT)


class Session:
    def __init__(self, link: Link) -> None:
        self._link, self._compiler = link, CompilerClock(link)
        self._solvers: dict[str, Solver] = {}
        self._warm: set[tuple[str, str]] = set()
        self._readings: dict[object, Reading] = {}

    def describe(self, source: SolverSource) -> Description:
        """Raises InputError if the solver cannot be loaded or its options are wrong."""
        with self._compiler.listening():
            try:
                return solver_loading.describe(source, self._find(source))
            except InputError:
                raise
            except (Exception, SystemExit) as fault:
                raise InputError(f"solver {source.spec}: {_summary(fault)}") from None

    def check(self, source: SolverSource) -> None:
        """Raises InputError for bad options, at less cost than a description."""
        load_solver(source.spec, self._find(source))

    def solve(self, job: Job) -> Answer:
        """Raises InputError if the instance cannot be read. A solver's failure is a row."""
        with self._compiler.listening():
            self._link.enter(Phase.READING)
            reading = self._read(job)
            try:
                answer = self._solve(job, reading.problem)
            except (Exception, SystemExit) as fault:
                answer = failure(job, fault)
        result = replace(answer.result, warnings=reading.warnings, **dimensions(reading.problem))
        return replace(answer, result=result)

    def _find(self, source: SolverSource) -> Solver:
        self._link.enter(Phase.LOADING)
        if source.name not in self._solvers:
            self._solvers[source.name] = solver_loading.find(source)
        return self._solvers[source.name]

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
        configured = load_solver(job.source.spec, solver)
        # A user's solver is called for real problems only: it may count or log its calls.
        if job.source.name in builtin_modules():
            self._warm_up(configured, problem.kind)
        answers = [self._attempt(job, configured, problem)]
        while len(answers) < job.limits.repeats:
            if answers[-1].result.status in _NOT_WORTH_REPEATING:
                return answers[-1]
            answers.append(self._attempt(job, configured, problem))
        return _fastest(answers)

    def _warm_up(self, configured: ConfiguredSolver, kind: str) -> None:
        if (configured.label, kind) not in self._warm:
            self._warm.add((configured.label, kind))
            with suppress(Exception):  # the real solve will meet the same fault, and report it
                configured.solver.solve(tiny_problem(kind), configured.options, Observer())

    def _attempt(self, job: Job, configured: ConfiguredSolver, problem: Problem) -> Answer:
        private_copy = copy.deepcopy(problem.anonymous())
        self._link.enter(Phase.SOLVING)
        recorder = TimingObserver(job.limits, self._compiler, self._link)
        try:
            returned = configured.solver.solve(private_copy, configured.options, recorder)
            seconds = recorder.elapsed()
            solution = plain_solution(returned)
        except (Exception, SystemExit) as fault:
            return replace(failure(job, fault, recorder.elapsed()), trace=recorder.trace)
        self._link.enter(Phase.VERIFYING)
        if job.limits.time_limit is not None and seconds > job.limits.time_limit:
            return Answer(job.timed_out(seconds), trace=recorder.trace)
        result = judge(job, problem, solution)
        if solution.status != Status.SKIPPED:
            result = replace(result, seconds=seconds)
        return Answer(result, solution if job.keep_solution else None, recorder.trace)


def failure(job: Job, fault: BaseException, seconds: float | None = None) -> Answer:
    """The row for an exception, with the traceback as its output."""
    status = Status.MEMORY_LIMIT if isinstance(fault, MemoryError) else Status.ERROR
    if isinstance(fault, InputError | BadReturn):
        return Answer(job.result(status, str(fault), seconds=seconds))
    output = "".join(traceback.format_exception(fault))
    return Answer(job.result(status, _summary(fault), seconds=seconds), output=output)


def _summary(fault: BaseException) -> str:
    """The exception in one line, with the first place in a user's code, or else the last."""
    if isinstance(fault, SystemExit):
        return f"the solver called sys.exit({fault.code!r})"
    frames = traceback.extract_tb(fault.__traceback__)
    foreign = [frame for frame in frames if not is_ours(Path(frame.filename).resolve())]
    theirs = [frame for frame in foreign if frame.filename == foreign[0].filename]
    frame = (theirs or frames)[-1]
    text = ": ".join(filter(None, [type(fault).__name__, one_line(str(fault))[:400]]))
    return f"{text} ({Path(frame.filename).name}, line {frame.lineno})"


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
