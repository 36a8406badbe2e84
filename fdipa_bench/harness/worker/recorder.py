"""Times a solve and keeps its trace. Compiling and recording do not count as solving."""

import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Real
from time import perf_counter

from numba.core import event
from numba.core.registry import cpu_target

from ...runs.result import Trace
from ...solvers.interface import Observer
from ..compiling.parallel import compile_in_parallel, is_cacheable
from ..job import Phase
from ..limits import Limits
from ..progress import note_compiling, show_compiled

LONGEST_TRACE = 20_000
_SECONDS_BETWEEN_REPORTS = 0.2


class Link:
    """Tells whoever supervises this process what it is doing. This one has no supervisor."""

    def enter(self, phase: Phase) -> None:
        """A phase begins."""

    def steps(self, steps: Trace) -> None:
        """Further steps of the trace, sent early in case the solver never returns."""

    def await_compiler(self) -> None:
        """Wait until no other worker compiles: it may be about to cache what this one needs."""

    def release_compiler(self) -> None:
        """Let the others compile again."""

    def compiling(self) -> None:
        """One of our kernels was not in the disk cache."""
        note_compiling()

    def compiled(self, done: int, total: int) -> None:
        """So many modules have been compiled in parallel."""
        show_compiled(done, total)


class CompilerClock(event.Listener):
    """Adds up the time that Numba spends compiling kernels or loading them from its cache.

    When it first has to compile, it has the kernels of the work `ahead` compiled in parallel.
    """

    def __init__(self, link: Link) -> None:
        self.link, self.seconds = link, 0.0
        self.ahead: Callable[[], None] | None = None
        self._depth, self._since, self._owner = 0, 0.0, _this_thread()

    @contextmanager
    def listening(self) -> Iterator[None]:
        self._owner = _this_thread()
        with (
            event.install_listener("numba:compiler_lock", self),
            event.install_listener("numba:compile", self),
        ):
            yield

    def on_start(self, started: event.Event) -> None:
        if _this_thread() != self._owner:
            return
        if started.kind == "numba:compile":
            if str(started.data["dispatcher"].py_func.__module__).startswith("fdipa_bench."):
                self.link.compiling()
                if self.ahead and is_cacheable(started):
                    work, self.ahead = self.ahead, None
                    compile_in_parallel(work, self.link.compiled)
            return
        self._depth += 1
        if self._depth == 1:
            self._since = perf_counter()
            self.link.await_compiler()

    def on_end(self, ended: event.Event) -> None:
        if _this_thread() != self._owner or ended.kind == "numba:compile":
            return
        self._depth -= 1
        if self._depth == 0:
            self.link.release_compiler()
            self.seconds += perf_counter() - self._since


def start_numba() -> None:
    """Do Numba's slow start-up now, so that workers do it side by side and not in turn."""
    cpu_target.target_context.refresh()


def _this_thread() -> tuple[int, int]:
    return os.getpid(), threading.get_ident()


class TimingObserver(Observer):
    """The observer of one solve. Its clock starts when it is made."""

    def __init__(self, limits: Limits, compiler: CompilerClock, link: Link) -> None:
        self.threads, self.memory_limit = limits.threads, limits.memory_limit
        self.trace: Trace = []
        self._compiler, self._link = compiler, link
        self._left_out, self._pauses = 0.0, 0
        self._reported, self._reported_at = 0, -math.inf
        self._started = self._now()

    def elapsed(self) -> float:
        return self._now() - self._started - self._left_out

    def iteration(self, **values: float) -> None:
        if len(self.trace) >= LONGEST_TRACE:
            return
        seconds = self.elapsed()
        with self.untimed():
            numbers = {key: float(value) for key, value in values.items() if _finite(value)}
            if "seconds" in numbers:
                numbers["solver_seconds"] = numbers.pop("seconds")
            self.trace.append(numbers | {"seconds": seconds})
            if seconds - self._reported_at >= _SECONDS_BETWEEN_REPORTS:
                self._link.steps(self.trace[self._reported :])
                self._reported, self._reported_at = len(self.trace), seconds

    @contextmanager
    def untimed(self) -> Iterator[None]:
        since = self._now()
        self._pauses += 1
        try:
            yield
        finally:
            self._pauses -= 1
            if not self._pauses:
                self._left_out += self._now() - since

    def add_seconds(self, seconds: float) -> None:
        self._left_out -= max(seconds, 0.0)

    def _now(self) -> float:
        return perf_counter() - self._compiler.seconds


def _finite(value: object) -> bool:
    return (type(value) is float or isinstance(value, Real)) and math.isfinite(value)
