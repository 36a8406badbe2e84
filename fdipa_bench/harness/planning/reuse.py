"""Which of a folder's rows may stand for a plan's solves."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from ...problems import Status
from ...runs.folder import RunFolder
from ...runs.result import Key, Result
from ...runs.staleness import data_files
from ...runs.store import solution_path
from ..job import Description, Job
from ..worker.data_files import file_digest

_WELL_INSIDE = 0.5  # of a limit
_STOPPED = (Status.TIME_LIMIT, Status.MEMORY_LIMIT)


def fingerprint(job: Job, solver: Description, common: list[Any]) -> str:
    instance, limits = job.instance, job.limits
    truth = [instance.status, instance.reference, instance.uncertainty, instance.reference_kind]
    method = [solver.version, solver.code, solver.options, limits.threads, limits.repeats]
    facts = [job.checksum, instance.suite, truth, method, common]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]


def is_current(folder: RunFolder, job: Job) -> bool:
    """Whether nothing that we can see has changed. An error's cause may lie outside the solver."""
    saved = folder.results.get(job.key)
    if not saved or saved.fingerprint != job.fingerprint or saved.status == Status.ERROR:
        return False
    has_evidence = saved.status in _STOPPED or solution_path(folder.path, *job.key).exists()
    return (
        saved.solver_code == job.provenance["solver_code"]  # it may be edited during a run
        and (saved.spec == job.source.spec or not (saved.solver_spec or job.source.alias))
        and all(file_digest(job.source.home / n) == d for n, d in data_files(saved).items())
        and _within_time(saved, job.limits.time_limit)
        and _within_memory(saved, job.limits.memory_limit)
        and (has_evidence or not job.solution_file)
    )


def continued(folder: RunFolder, jobs: Sequence[Job]) -> set[Key]:
    """What the last command had solved, if it was cut off and these jobs take it up."""
    begun = set(folder.under_way)
    if not any(job.key in begun and job.key in folder.awaited for job in jobs):
        return set()
    return begun - set(folder.awaited)


def _within_time(saved: Result, limit: float | None) -> bool:
    if limit == saved.time_limit:
        return True
    if saved.status == Status.TIME_LIMIT:
        return False
    if limit is None or (saved.time_limit is not None and limit > saved.time_limit):
        return True
    times = [saved.seconds, *map(saved.details.get, ("seconds_max", "process_seconds"))]
    known = [seconds for seconds in times if isinstance(seconds, int | float)]
    return bool(known) and max(known) <= _WELL_INSIDE * limit


def _within_memory(saved: Result, limit: int | None) -> bool:
    """A solver is told this limit, and may act otherwise when it is near, so both count."""
    if limit == saved.memory_limit:
        return True
    least = min(filter(None, (limit, saved.memory_limit)))
    used = saved.worker_memory
    return saved.status != Status.MEMORY_LIMIT and bool(used and used <= _WELL_INSIDE * least)
