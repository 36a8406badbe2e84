"""Runs a plan into a folder, reusing the rows that are still current."""

import hashlib
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

from ..errors import InputError
from ..problems import Status
from ..runs.folder import RunFolder, new_folder, open_folder
from ..runs.result import Key, Result
from ..runs.store import Run
from ..suites import Instance, unavailable_message
from .environment import usable_cores
from .execution.local import LocalExecutor
from .job import Answer, Description, Job, SolverSource, one_line
from .limits import Limits
from .planning.availability import locate_all
from .planning.config import Config
from .planning.plan import Settings, Task, plan_settings, plan_tasks
from .progress import note, showing_progress
from .worker.reading import checksum
from .worker.source_code import code_digest, imported_files, module_file

# Solves that share memory bandwidth slow one another, so more workers than this must be asked for.
_MOST_DEFAULT_JOBS = 8


class Executor(Protocol):
    def describe(self, source: SolverSource, limits: Limits) -> Description: ...
    def environment(self, limits: Limits) -> dict[str, Any]: ...
    def slots(self) -> int: ...
    def solve(self, jobs: Sequence[Job], started: Callable[[Job], None]) -> Iterator[Answer]: ...
    def close(self) -> None: ...


def run_config(config: Config, out: str | PathLike[str] | None = None) -> Run:
    return run_plan(plan_tasks(config), out, plan_settings(config))


def run_plan(
    tasks: Sequence[Task], out: str | PathLike[str] | None, settings: Settings | None = None
) -> Run:
    """Returns this plan's rows in its order. Rows that other plans left in `out` stay there.

    A row is known by its instance's name and its solver spec; of two such tasks the first counts.
    """
    if not tasks:
        raise InputError("there is nothing to run")
    if out == "":
        raise InputError("--out is empty; name a folder")
    settings = settings or Settings()
    with closing(_executor(tasks, settings)) as executor:
        survey = _survey(executor, tasks, settings)
        tasks = _applicable(tasks, survey)
        planned = _jobs(tasks, survey, settings)
        with open_folder(Path(out) if out is not None else new_folder(_title(tasks))) as folder:
            due = _settle(folder, planned, survey, settings.fresh)
            _execute(executor, folder, due)
            rows = [folder.results[task.instance.name, task.solver] for task in tasks]
            return Run(rows, folder.manifest, folder.path)


@dataclass(frozen=True)
class _Survey:
    """The solvers and the environment, as the workers see them."""

    sources: Mapping[str, SolverSource]
    solvers: Mapping[str, Description]
    environment: dict[str, Any]
    slots: int  # how many solves run at once


def _executor(tasks: Sequence[Task], settings: Settings) -> Executor:
    if settings.scheduler is not None:
        from .execution.cluster import ClusterExecutor

        return ClusterExecutor(settings.scheduler, settings.jobs)
    cores, threads = usable_cores(), max(task.limits.threads for task in tasks)
    workers = settings.jobs or min(max(cores // threads, 1), _MOST_DEFAULT_JOBS)
    if (busy := min(workers, len(tasks)) * threads) > cores:
        note(f"warning: {busy} threads will share {cores} cores, which inflates the times")
    return LocalExecutor(workers)


def _survey(executor: Executor, tasks: Sequence[Task], settings: Settings) -> _Survey:
    sources = {t.solver: settings.sources.get(t.solver) or SolverSource(t.solver) for t in tasks}
    limits, solvers = tasks[0].limits, {}
    for spec, source in sources.items():
        try:
            solvers[spec] = executor.describe(source, limits)
        except InputError as fault:
            if source.origin is None:
                raise
            raise InputError(str(fault), *source.origin) from None
    return _Survey(sources, solvers, executor.environment(limits), executor.slots())


def _applicable(tasks: Sequence[Task], survey: _Survey) -> list[Task]:
    distinct: dict[Key, Task] = {}
    for task in tasks:
        if not task.optional or task.instance.kind in survey.solvers[task.solver].kinds:
            distinct.setdefault((task.instance.name, task.solver), task)
    return list(distinct.values())


def _jobs(tasks: Sequence[Task], survey: _Survey, settings: Settings) -> list[tuple[Job, str]]:
    """Each task's job, and the reason to skip it if there is one."""
    reasons = [survey.solvers[t.solver].refusal(t.instance.kind) or t.skip for t in tasks]
    needed = (task.instance for task, reason in zip(tasks, reasons, strict=True) if not reason)
    paths, missing = locate_all(needed, settings.mirror)
    if missing:
        message = unavailable_message(list(missing.values()))
        if not paths:
            raise InputError(message)
        note(f"warning: {message}")
    checksums = {instance: checksum(instance) for instance in {task.instance for task in tasks}}
    judges = imported_files(module_file(f"fdipa_bench.{name}") for name in ("suites", "verify"))
    common = [code_digest(judges), survey.environment["versions"], settings.reader]
    planned = []
    for task, reason in zip(tasks, reasons, strict=True):
        instance = task.instance
        job = Job(
            instance=instance,
            source=survey.sources[task.solver],
            limits=task.limits,
            path=paths.get(instance),
            reader=settings.reader,
            checksum=checksums[instance],
        )
        job = replace(job, fingerprint=_fingerprint(job, survey.solvers[task.solver], common))
        planned.append((job, reason or (missing[instance].reason if instance in missing else "")))
    return planned


def _fingerprint(job: Job, solver: Description, common: list[Any]) -> str:
    instance = job.instance
    truth = [instance.suite, instance.status, instance.reference, instance.uncertainty]
    facts = [job.checksum, truth, asdict(job.limits), solver.version, solver.code, solver.options]
    return hashlib.sha256(json.dumps([facts, common]).encode()).hexdigest()[:16]


def _settle(
    folder: RunFolder, planned: list[tuple[Job, str]], survey: _Survey, fresh: bool
) -> list[Job]:
    """Keep the current rows, write the skipped ones, and return the jobs that remain."""
    outdated = [(job, why) for job, why in planned if fresh or not _is_current(folder, job)]
    due = [job for job, reason in outdated if not reason]
    if due or "environment" not in folder.manifest:
        folder.record(_facts([job for job, _ in planned], survey))
    saved = [folder.results[job.key] for job, _ in outdated if job.key in folder.results]
    if replaced := sum(result.status != Status.SKIPPED for result in saved):
        note(f"Replacing {replaced} of the earlier results in {folder.path}.")
    folder.expect(
        [job.key for job, _ in outdated],
        [replace(job.result(Status.SKIPPED, why), fingerprint="") for job, why in outdated if why],
    )
    if reused := len(planned) - len(outdated):
        note(f"Reusing {reused} of {len(planned)} results in {folder.path}.")
    return due


def _is_current(folder: RunFolder, job: Job) -> bool:
    """An error is tried again, since its cause may have been outside the solver."""
    saved = folder.results.get(job.key)
    return bool(saved and saved.fingerprint == job.fingerprint and saved.status != Status.ERROR)


def _facts(jobs: list[Job], survey: _Survey) -> dict[str, Any]:
    """Suites may have different time limits. Each row has its own, and this is the longest."""
    limits = max((job.limits for job in jobs), key=lambda each: each.time_limit or float("inf"))
    return {
        "environment": survey.environment,
        "limits": asdict(limits),
        "jobs": survey.slots,
        "reader": jobs[0].reader,
        "solvers": {
            spec: {"version": solver.version, "code": solver.code, "options": solver.options}
            for spec, solver in survey.solvers.items()
        },
        "instances": {job.instance.name: job.checksum for job in jobs},
    }


def _execute(executor: Executor, folder: RunFolder, jobs: list[Job]) -> None:
    efforts = {instance: _effort(instance) for instance in {job.instance for job in jobs}}
    longest_first = sorted(jobs, key=lambda job: (-efforts[job.instance], job.instance.name))
    shown: set[str] = set()
    try:
        with showing_progress("Solving", len(jobs)) as progress:
            for answer in executor.solve(
                longest_first, lambda job: progress.start(_label(job.key))
            ):
                folder.save(answer.result, answer.trace, answer.output)
                _show_warnings(answer.result, shown)
                progress.finish(_label(answer.result.key))
    except KeyboardInterrupt:
        note(f"Finished results are saved. To resume, repeat the command with --out {folder.path}")
        raise


def _label(key: Key) -> str:
    return one_line(" ".join(key))


def _show_warnings(result: Result, shown: set[str]) -> None:
    if result.warnings and result.warnings not in shown:
        shown.add(result.warnings)
        note(f"warning: {result.warnings}")


def _effort(instance: Instance) -> float:
    """A rough guess at a solve's cost, good enough to keep long solves from starting last."""
    rows, columns = instance.rows or 0, instance.columns or 0
    if instance.path is not None:
        with suppress(OSError):
            return float(instance.path.stat().st_size ** 1.5)
    return rows**3 + columns**3 if instance.kind == "sdp" else rows * (instance.nonzeros or 0)


def _title(tasks: Sequence[Task]) -> str:
    suites = dict.fromkeys(task.instance.suite or "files" for task in tasks)
    return re.sub(r"[^\w-]", "_", "-".join(suites))[:60]
