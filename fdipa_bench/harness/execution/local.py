"""Runs jobs on this machine, each worker under a thread of its own."""

import math
import queue
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from time import monotonic
from typing import Any

from ..job import Answer, Description, Job, SolverSource
from ..limits import Limits
from .supervisor import Cancelled, Supervisor


class LocalExecutor:
    def __init__(self, workers: int) -> None:
        self._stopping = threading.Event()
        self._supervisors = [Supervisor(self._stopping.is_set)]
        self._workers = workers
        self._threads: list[threading.Thread] = []

    def describe(self, source: SolverSource, limits: Limits) -> Description:
        return self._supervisors[0].describe(source, limits)

    def environment(self, limits: Limits) -> dict[str, Any]:
        return self._supervisors[0].environment(limits)

    def slots(self) -> int:
        return self._workers

    def solve(self, jobs: Sequence[Job], started: Callable[[Job], None]) -> Iterator[Answer]:
        """Answers in the order in which they arrive."""
        backlog = _Backlog(jobs)
        answers: queue.SimpleQueue[Answer | Exception] = queue.SimpleQueue()
        while len(self._supervisors) < min(self._workers, len(jobs)):
            self._supervisors.append(Supervisor(self._stopping.is_set))
        for supervisor in self._supervisors:
            thread = threading.Thread(
                target=_work, args=(supervisor, backlog, started, answers), daemon=True
            )
            thread.start()
            self._threads.append(thread)
        for _ in jobs:
            answer = next_item(answers)
            if isinstance(answer, Exception):
                raise answer
            yield answer

    def close(self) -> None:
        self._stopping.set()
        for thread in self._threads:
            thread.join()
        for supervisor in self._supervisors:
            supervisor.close()


class _Backlog:
    """Hands out all jobs of an instance to one worker, which then reads it only once.

    A worker that finds no fresh instance helps with those that others have begun.
    """

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._groups = [deque(group) for _, group in groupby(jobs, lambda job: job.instance)]
        self._fresh = iter(self._groups)
        self._lock = threading.Lock()

    def __iter__(self) -> Iterator[Job]:
        group: deque[Job] = deque()
        while True:
            with self._lock:
                group = group or next(self._fresh, group) or max([group, *self._groups], key=len)
                if not group:
                    return
                job = group.popleft()
            yield job


def _work(
    supervisor: Supervisor,
    backlog: _Backlog,
    started: Callable[[Job], None],
    answers: queue.SimpleQueue[Answer | Exception],
) -> None:
    try:
        for job in backlog:
            if supervisor.cancelled():
                break
            started(job)
            answers.put(supervisor.row_for(job))
    except Cancelled:
        pass
    except Exception as fault:
        answers.put(fault)
    finally:
        supervisor.close()


def next_item(items: queue.SimpleQueue[Any], patience: float = math.inf) -> Any:
    """None if nothing comes. Waits in short spells: on Windows, Ctrl-C cannot break a long one."""
    deadline = monotonic() + patience
    while monotonic() < deadline:
        with suppress(queue.Empty):
            return items.get(timeout=0.2)
    return None
