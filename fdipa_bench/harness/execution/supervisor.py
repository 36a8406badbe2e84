"""Holds a worker to its limits from outside, and replaces it when it dies."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from time import monotonic
from typing import Any

from ...errors import InputError
from ...problems import Status
from ...runs.best_iterate import with_best_iterate
from ...runs.result import Trace
from ..environment import load, machine
from ..job import Answer, Check, Description, Job, Phase, SolverSource, one_line
from ..limits import Limits, format_size
from ..progress import note_compiling, show_compiled
from .worker_process import WorkerProcess

_POLL_SECONDS = 0.025
# A worker judges a solve that ends just past the limit itself, by its own exact clock.
_GRACE_SECONDS = 0.1
_LOADING_SECONDS = 60.0
_COMPILING_SECONDS = 1800.0

_compiler = threading.Lock()  # held by the supervisor whose worker may compile


class Cancelled(Exception):
    """The run was stopped, so this job has no result."""


class _Stopped(Exception):
    """The worker died or broke a limit."""

    def __init__(self, status: Status, message: str = "") -> None:
        self.status, self.message = status, message


class Supervisor:
    """Runs one request at a time. Only one thread may use it at once.

    Each plug-in gets a worker of its own, since two versions of a solver may both import a module
    of the same name. All other solvers share one.
    """

    def __init__(self, cancelled: Callable[[], bool] = lambda: False) -> None:
        self.cancelled = cancelled
        self._workers: dict[object, WorkerProcess] = {}

    def describe(self, source: SolverSource, limits: Limits) -> Description:
        return self._ask(self._worker(_home(source), limits), source, limits, source.spec)

    def check(self, source: SolverSource, limits: Limits) -> None:
        """Raises InputError as `describe` does. A worker that holds an old file is replaced."""
        worker = self._worker(_home(source), limits)
        if not self._ask(worker, Check(source), limits, source.spec):
            worker.kill()
            self._ask(self._worker(_home(source), limits), Check(source), limits, source.spec)

    def environment(self, limits: Limits) -> dict[str, Any]:
        worker = self._worker(next(iter(self._workers), None), limits)
        return self._ask(worker, None, limits, "process")

    def solve(self, job: Job) -> Answer:
        """Raises InputError if the instance cannot be read. All other trouble is a row."""
        worker = self._worker(_home(job.source), job.limits)
        answer = self._attempt(worker, job)
        # What earlier solves or the compiler left in memory must not count against this solve.
        if answer.result.status == Status.MEMORY_LIMIT and worker.used and not worker.alive():
            worker = self._worker(_home(job.source), job.limits)
            answer = self._attempt(worker, job)
        worker.used = True
        return answer

    def row_for(self, job: Job) -> Answer:
        """As `solve`, but an instance that cannot be read is a row too. Rows name this machine."""
        try:
            answer = self.solve(job)
        except InputError as fault:
            answer = Answer(job.result(Status.ERROR, str(fault)))
        return replace(answer, result=replace(answer.result, machine=machine(), load=load()))

    def close(self) -> None:
        while self._workers:
            self._workers.popitem()[1].kill()

    def disown(self) -> None:
        """Let go of the workers, which belong to another process."""
        while self._workers:
            self._workers.popitem()[1].close_pipes()

    def _worker(self, home: object, limits: Limits) -> WorkerProcess:
        worker = self._workers.get(home)
        if worker and worker.alive() and worker.threads == limits.threads:
            return worker
        if worker:
            worker.kill()
        self._workers[home] = WorkerProcess(limits.threads)
        return self._workers[home]

    def _attempt(self, worker: WorkerProcess, job: Job) -> Answer:
        watch = _Watch(worker, job.limits, self.cancelled)
        try:
            answer: Answer = watch.exchange(job)
        except _Stopped as stop:
            seconds = watch.seconds() if watch.phase == Phase.SOLVING else None
            result = job.result(stop.status, stop.message, seconds=seconds)
            if stop.status == Status.TIME_LIMIT:
                result = job.timed_out(watch.seconds())
            answer = Answer(with_best_iterate(result, watch.trace), trace=watch.trace)
        return replace(answer, output=watch.output + answer.output)

    def _ask(self, worker: WorkerProcess, request: object, limits: Limits, subject: str) -> Any:
        watch = _Watch(worker, limits, self.cancelled)
        try:
            return watch.exchange(request)
        except _Stopped as stop:
            last_words = one_line("".join(watch.output.strip().splitlines()[-1:]))
            crashed = "Traceback" in watch.output
            cause = f"{stop.message}: {last_words}" if crashed else stop.message
            raise InputError(f"solver {subject}: {cause}") from None


def _home(source: SolverSource) -> object:
    return (source.folder, source.name) if source.is_plugin else None


class _Watch:
    """Follows one request. Its clock restarts with each phase and stands still while compiling."""

    def __init__(
        self, worker: WorkerProcess, limits: Limits, cancelled: Callable[[], bool]
    ) -> None:
        self.worker, self._limits, self._cancelled = worker, limits, cancelled
        self.phase: Phase | None = None
        self.trace: Trace = []
        self.output = ""
        self._since, self._ended = monotonic(), math.inf
        self._paused_at: float | None = None
        self._has_compiler, self._memory_checked = False, -math.inf

    def seconds(self) -> float:
        return min(monotonic(), self._paused_at or math.inf, self._ended) - self._since

    def exchange(self, request: Any) -> Any:
        """The worker's reply. Without one, the worker is killed."""
        try:
            reply = self._await_reply(request)
        except BaseException:
            self.worker.kill()
            raise
        finally:
            self._release_compiler()
            self.output = self.worker.output.take()
        if isinstance(reply, InputError):
            raise reply
        return reply

    def _await_reply(self, request: Any) -> Any:
        self.worker.send(request)
        try:
            while True:
                kind, content = self.worker.receive(_POLL_SECONDS)
                if kind == "reply":
                    return content
                self._follow(kind, content)
                self._enforce()
        finally:
            self._ended = monotonic()

    def _follow(self, kind: str, content: Any) -> None:
        if kind == "phase":
            self.phase, self._since = content, monotonic()
            self.trace = [] if content == Phase.SOLVING else self.trace
        elif kind == "steps":
            self.trace += content
        elif kind == "compiling":
            self.worker.used = True
            note_compiling()
        elif kind == "compiled":
            show_compiled(*content)
        elif kind == "await compiler":
            self._await_compiler()
        elif kind == "release compiler":
            self._release_compiler()
            self._since, self._paused_at = monotonic() - self.seconds(), None
        elif kind == "death":
            cause = self.worker.cause_of_death()
            raise _Stopped(Status.ERROR, f"crashed while {self.phase or 'starting'} ({cause})")

    def _await_compiler(self) -> None:
        seconds = self.seconds()
        while not _compiler.acquire(timeout=_POLL_SECONDS):
            if self._cancelled():
                raise Cancelled
        self._has_compiler, self._paused_at = True, monotonic()
        self._since = self._paused_at - seconds
        self.worker.send(None)

    def _release_compiler(self) -> None:
        if self._has_compiler:
            self._has_compiler = False
            _compiler.release()

    def _enforce(self) -> None:
        if self._cancelled():
            raise Cancelled
        if self._paused_at is not None:
            if monotonic() - self._paused_at > _COMPILING_SECONDS:
                raise _Stopped(Status.ERROR, "Numba did not finish compiling")
            return
        limit = self._limits.time_limit or math.inf
        if self.phase == Phase.SOLVING and self.seconds() > limit + _GRACE_SECONDS:
            raise _Stopped(Status.TIME_LIMIT)
        if self.phase == Phase.LOADING and self.seconds() > max(limit, _LOADING_SECONDS):
            raise _Stopped(Status.ERROR, f"still loading the solver after {self.seconds():.0f} s")
        if self.phase in (Phase.READING, Phase.SOLVING):
            self._enforce_memory()

    def _enforce_memory(self) -> None:
        limit = self._limits.memory_limit
        if limit is None or monotonic() - self._memory_checked < _POLL_SECONDS:
            return
        self._memory_checked = monotonic()
        if (used := self.worker.memory()) > limit:
            amounts = f"{format_size(used)}, past the limit of {format_size(limit)}"
            raise _Stopped(Status.MEMORY_LIMIT, f"stopped while {self.phase} at {amounts}")
