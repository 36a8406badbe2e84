"""One solve, with no run folder: in this process, or in a worker that is kept for the next."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, lru_cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..interrupts import interruptible
from ..problems import Problem
from ..solvers.registry import is_own_solver
from ..suites import Instance, load, locate, resolve
from .job import Answer, Job, SolverSource
from .planning.config import Config
from .planning.plan import default_solver, limits_of
from .referee import refereed
from .worker.reading import checksum

if TYPE_CHECKING:
    from .execution.idle import IdleSupervisors

_KEPT_WORKERS = 4


def one_instance(target: str | PathLike[str]) -> Instance:
    instances = resolve([target])
    if len(instances) != 1:
        example = instances[0].target
        raise InputError(f"holds {len(instances)} instances; name one, as in {example}", target)
    return instances[0]


@interruptible()
def read_here(instance: Instance, config: Config) -> Problem:
    """Read in this process, and say so if the reader has to be compiled first."""
    from .worker.recorder import CompilerClock, Link

    path = locate(instance, config.values.get("mirror"))
    with CompilerClock(Link()).listening():
        return load(instance, path, config.values.get("reader", "native"))


def single_job(subject: Problem | str | PathLike[str], config: Config) -> Job:
    """The job for a problem in memory, a file or an instance's name."""
    if isinstance(subject, Problem):
        instance, problem, path = Instance(name="problem", kind=subject.kind), subject, None
    else:
        instance, problem = one_instance(subject), None
        path = locate(instance, config.values.get("mirror"))
    spec, *others = config.values.get("solvers", [default_solver(instance.kind)])
    if others:
        raise InputError(f"solve takes one solver, not {len(others) + 1}; use run for several")
    return Job(
        instance=instance,
        source=config.sources.get(spec) or SolverSource(spec),
        limits=limits_of(config.values),
        path=path and path.absolute(),
        problem=problem,
        reader=config.values.get("reader", "native"),
        checksum=checksum(instance, path),
        keep_solution=True,
    )


@interruptible()
def solve_single(job: Job, in_process: bool = False) -> Answer:
    answer = _solved(job, in_process)
    return replace(answer, result=refereed([answer.result], job)[0])


def _solved(job: Job, in_process: bool) -> Answer:
    """Our own solvers and function objects run in this process, unless a limit must be enforced."""
    unlimited = replace(job.limits, time_limit=None, memory_limit=None)
    at_home = is_own_solver(job.source.spec) or job.source.function is not None
    if in_process or (at_home and job.limits == unlimited):
        return solve_here(replace(job, limits=unlimited))
    from .worker.solver_loading import portable

    job = replace(job, source=portable(job.source))
    # A worker keeps the folder, import path and environment with which it started.
    key = job.source.is_plugin and job.source.name, Path.cwd(), [*sys.path], os.environ.copy()
    supervisor = _idle().take(key)
    try:
        supervisor.check(job.source, job.limits)
        answer = supervisor.solve(job)
    except BaseException:
        supervisor.close()  # it may hold a plug-in that is half loaded
        raise
    _idle().keep(supervisor, key)
    return answer


@cache
def _idle() -> "IdleSupervisors":
    from .execution.idle import IdleSupervisors

    return IdleSupervisors(_KEPT_WORKERS)


def solve_here(job: Job) -> Answer:
    from .worker.recorder import Link
    from .worker.session import Session

    session = Session(Link())
    session.check(job.source)
    with _held_to(job.limits.threads):
        return session.solve(job)


@contextmanager
def _held_to(threads: int) -> Iterator[None]:
    counts = [(pool, pool.get_num_threads()) for pool in _thread_pools(len(sys.modules))]
    others = [(pool, count) for pool, count in counts if count not in (threads, None)]
    for pool, _ in others:
        pool.set_num_threads(threads)
    try:
        yield
    finally:
        for pool, count in others:
            pool.set_num_threads(count)


@lru_cache(maxsize=1)
def _thread_pools(_modules: int) -> list[Any]:
    """The search takes milliseconds, so it is repeated only after an import."""
    import scipy.linalg  # noqa: F401  (only a loaded BLAS can be limited)
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().lib_controllers)
