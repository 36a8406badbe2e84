"""Runs jobs on Dask distributed. Each task supervises a worker process, as a local run does.

Nothing is shared but the network: instance files and plug-ins travel inside their jobs.
"""

import logging
import queue
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...problems import Status
from ...version import __version__
from ..job import Answer, Description, Job, SolverSource, one_line
from ..limits import Limits
from ..progress import note
from ..worker.solver_loading import packed
from .idle import IdleSupervisors
from .local import next_item
from .supervisor import Cancelled, Supervisor

try:
    import distributed
except ImportError:
    raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None

_CONNECT_SECONDS = 10


class ClusterExecutor:
    def __init__(self, address: str, jobs: int | None) -> None:
        self._address, self._jobs, self._run = address, jobs, uuid.uuid4().hex
        self._sources: dict[str, SolverSource] = {}
        self._deserted = False
        with ExitStack() as stack, self._talking():
            stack.enter_context(_dask_silenced())
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
            self._note_if_deserted()
            self._silence = stack.pop_all()

    def describe(self, source: SolverSource, limits: Limits) -> Description:
        shipped = self._sources[source.label] = packed(source)
        with self._talking():
            return self._outcome(self._submit(Supervisor.describe, shipped, limits))

    def environment(self, limits: Limits) -> dict[str, Any]:
        with self._talking():
            return self._outcome(self._submit(Supervisor.environment, limits))

    def slots(self) -> int:
        with self._talking():
            return self._jobs or sum(self._client.nthreads().values()) or 1

    def solve(self, jobs: Sequence[Job], started: Callable[[Job], None]) -> Iterator[Answer]:
        """Few jobs are out at once, which bounds the file contents that the scheduler holds."""
        waiting = deque(jobs)
        out: dict[Any, Job] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while waiting or out:
            with self._talking():
                while waiting and len(out) < (self._jobs or 2 * self.slots()):
                    job = waiting.popleft()
                    future = self._submit(Supervisor.row_for, self._packed(job))
                    future.add_done_callback(finished.put)
                    out[future] = job
                    started(job)
                if (future := next_item(finished, patience=5.0)) is None:
                    self._note_if_deserted()
                    continue
                answer = self._answer(future, out.pop(future))
            yield answer

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone
            self._client.run(_dismiss, self._run, on_error="ignore", callback_timeout=5)
        with suppress(Exception):
            self._client.close(timeout=5)
        self._silence.close()

    def _note_if_deserted(self) -> None:
        """Raises if the scheduler is gone."""
        was_deserted, self._deserted = self._deserted, not self._client.nthreads()
        if self._deserted and not was_deserted:
            note(f"Waiting for a worker to join {self._address}.")

    def _packed(self, job: Job) -> Job:
        job = replace(job, source=self._sources[job.source.label])
        with suppress(OSError):  # a file that cannot be opened is the reader's to report
            job = replace(job, shipped=job.path.read_bytes() if job.path else None)
        return job

    def _submit(self, method: Callable[..., Any], *arguments: Any) -> Any:
        return self._client.submit(_Call(self._run, method, arguments), pure=False)

    def _answer(self, future: Any, job: Job) -> Answer:
        try:
            return self._outcome(future)
        except distributed.KilledWorker:
            return Answer(job.result(Status.ERROR, "each cluster worker that tried this died"))

    def _outcome(self, future: Any) -> Any:
        outcome = future.result()
        if isinstance(outcome, InputError):
            raise outcome
        return outcome

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except CancelledError:
            advice = "repeat the command to resume"
            raise InputError(f"scheduler {self._address}: it was lost; {advice}") from None
        except Exception as fault:
            cause = one_line(f"{type(fault).__name__}: {fault}")[:200]
            advice = "check that it is up and that the whole cluster has this fdipa-bench"
            raise InputError(f"scheduler {self._address}: {cause}; {advice}") from None


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Its tracebacks would bury our one line."""
    logs = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = {log: log.level for log in logs}
    for log in logs:
        log.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)


# What follows runs inside the Dask workers.

_idle = IdleSupervisors()


class _Call:
    """A supervisor's method and its arguments, in a form that Dask does not look into."""

    def __init__(self, run: str, method: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.__name__ = "fdipa-bench"
        self._run, self._method, self._arguments = run, method, arguments
        self._client_version = __version__

    def __call__(self) -> Any:
        if self._client_version != __version__:
            versions = f"fdipa-bench {__version__}, and this machine has {self._client_version}"
            return InputError(f"a worker of the cluster has {versions}; install the same on all")
        worker = distributed.get_worker()
        task = worker.state.tasks[worker.get_current_task()]
        supervisor = _idle.take(self._run)
        supervisor.cancelled = lambda: task.state == "cancelled"
        try:
            return self._method(supervisor, *self._arguments)
        except InputError as fault:
            return fault
        except Cancelled:
            return None
        finally:
            _idle.keep(supervisor, self._run)


def _dismiss(run: str) -> None:
    _idle.close(run)
