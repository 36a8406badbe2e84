"""Runs a plan into a folder, reusing the rows that are still current."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

from ..errors import InputError
from ..problems import Status
from ..runs.folder import RunFolder, new_folder, open_folder
from ..runs.identity import bare_row, labels_like, newest_by_label
from ..runs.result import Key, Result, case_of
from ..runs.store import RESULTS, Run, proof_path, stored_facts
from ..suites import Instance
from .environment import usable_cores
from .execution.local import LocalExecutor
from .job import Answer, Description, Job, SolverSource, one_line
from .kept_solvers import keep_data, keep_solver
from .limits import Limits
from .planning.config import Config
from .planning.plan import Settings, Task, plan_settings, plan_tasks
from .planning.provenance import solver_id
from .planning.reuse import continued, is_current
from .planning.survey import Paths, Survey
from .progress import note, showing_progress
from .referee import awaits_referee, refereed
from .worker.solver_loading import portable

# Solves that share memory bandwidth slow one another, so more workers than this must be asked for.
_MOST_DEFAULT_JOBS = 8
_LARGEST_COPY = 2**26  # bytes of a user's problem file, unless solutions are kept too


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

    Of two tasks with one key, the first counts.
    """
    if not tasks:
        raise InputError("there is nothing to run")
    if out == "":
        raise InputError("--out is empty; name a folder")
    settings = settings or Settings()
    with closing(_executor(tasks, settings)) as executor:
        survey = _survey(executor, tasks, settings, out)
        tasks, paths = survey.located(tasks, settings)
        with open_folder(Path(out) if out is not None else new_folder(_title(tasks))) as folder:
            if settings.prove:
                tasks, paths = _with_references(tasks, paths, folder)
            jobs = survey.jobs(tasks, paths, settings)
            skips = {job.key: task.skip for job, task in zip(jobs, tasks, strict=True) if task.skip}
            due, skipped = _settle(folder, jobs, skips, survey, settings)
            _execute(executor, folder, due)
            keep_data(folder, survey.sources)
            _referee(folder, [job for job in jobs if job.key not in skipped])
            rows = [skipped.get(job.key) or folder.results[job.key] for job in jobs]
            return Run(rows, folder.manifest, folder.path)


def _executor(tasks: Sequence[Task], settings: Settings) -> Executor:
    if settings.scheduler is not None:
        from .execution.cluster import ClusterExecutor

        return ClusterExecutor(settings.scheduler, settings.jobs)
    cores, threads = usable_cores(), max(task.limits.threads for task in tasks)
    workers = settings.jobs or min(max(cores // threads, 1), _MOST_DEFAULT_JOBS)
    if (busy := min(workers, len(tasks)) * threads) > cores:
        note(f"warning: {busy} threads will share {cores} cores, which inflates the times")
    return LocalExecutor(workers)


def _survey(
    executor: Executor, tasks: Sequence[Task], settings: Settings, out: str | PathLike[str] | None
) -> Survey:
    labels = dict.fromkeys(task.solver for task in tasks)
    sources = {each: portable(settings.sources.get(each) or SolverSource(each)) for each in labels}
    limits, solvers = tasks[0].limits, {}
    for label, source in sources.items():
        try:
            solvers[label] = executor.describe(source, limits)
        except InputError as fault:
            if out is not None and not source.is_built_in:
                _outdate_rows_of(source, Path(out))
            if source.origin is None:
                raise
            raise InputError(str(fault), *source.origin) from None
    return Survey(sources, solvers, executor.environment(limits), executor.slots())


def _outdate_rows_of(source: SolverSource, out: Path) -> None:
    """A solver that no longer loads must not pass `compare` on the rows that it made before."""
    if not (out / RESULTS).exists():
        return
    identity = solver_id(source, Description(kinds=()))
    row = replace(
        bare_row(source.label), solver_id=identity, solver_spec=source.alias and source.spec
    )
    with suppress(InputError), open_folder(out) as folder:
        labels = labels_like(row, newest_by_label(folder.results.values()))
        made = [r.key for r in folder.results.values() if r.solver in labels and _was_tried(r)]
        if outdated := [key for key in made if key not in folder.under_way]:
            folder.outdate(outdated)


def _with_references(
    tasks: Sequence[Task], paths: Paths, folder: RunFolder
) -> tuple[list[Task], Paths]:
    from .planning.references import with_proved_references

    limits = {task.instance: task.limits.time_limit for task in tasks}
    proved = with_proved_references(paths, limits, folder.path)
    tasks = [replace(task, instance=proved.get(task.instance, task.instance)) for task in tasks]
    return tasks, {proved.get(instance, instance): path for instance, path in paths.items()}


def _settle(
    folder: RunFolder, jobs: list[Job], skips: dict[Key, str], survey: Survey, settings: Settings
) -> tuple[list[Job], dict[Key, Result]]:
    """The jobs that need a solve, and the rows of those that are skipped.

    A skip never takes the place of a result in the folder, even of one that is out of date.
    """
    folder.respell(list({job.source.label: job.result(Status.SKIPPED) for job in jobs}.values()))
    resumed = continued(folder, [job for job in jobs if job.key not in skips])
    current = [job for job in jobs if not settings.fresh and is_current(folder, job)]
    # We cannot know all that a user's code depends on, so reusing its rows takes a reason.
    kept = {
        job.key
        for job in current
        if job.source.is_built_in or settings.reuse or job.key in resumed or job.key in skips
    }
    remaining = [job for job in jobs if job.key not in kept]
    due = [job for job in remaining if job.key not in skips]
    skipped = {job.key: _skipped(job, skips[job.key]) for job in remaining if job.key in skips}
    earlier = {job.key for job in remaining if _was_tried(folder.results.get(job.key))}
    if due or not all(stored_facts(folder.manifest, "solvers", each) for each in survey.sources):
        recipes = {label: keep_solver(folder, source) for label, source in survey.sources.items()}
        folder.record(survey.facts(jobs, settings, recipes))
    awaited = [job.key for job in remaining if job.key not in skipped or job.key in earlier]
    folder.expect(awaited, [job.key for job in jobs])
    folder.save_rows(row for key, row in skipped.items() if key not in earlier)
    if kept:
        note(f"Reusing {len(kept)} of {len(jobs)} results in {folder.path}.")
    if replaced := len(earlier - set(skipped)):
        hint = "; --reuse would keep those of your own solver" * (len(current) > len(kept))
        note(f"Replacing {replaced} of the earlier results in {folder.path}{hint}.")
    return due, skipped


def _skipped(job: Job, reason: str) -> Result:
    """It has no date and no version, since no solver made it."""
    unmade = replace(job, fingerprint="", provenance={"solver_id": job.provenance["solver_id"]})
    return unmade.result(Status.SKIPPED, reason)


def _was_tried(result: Result | None) -> bool:
    return result is not None and result.status != Status.SKIPPED


def _execute(executor: Executor, folder: RunFolder, jobs: list[Job]) -> None:
    efforts = {instance: _effort(instance) for instance in {job.instance for job in jobs}}
    longest_first = sorted(jobs, key=lambda job: (-efforts[job.instance], job.instance.name))
    shown: set[str] = set()
    for job in jobs:
        if job.path and not job.instance.suite:
            largest = math.inf if job.solution_file else _LARGEST_COPY
            folder.keep_instance(job.path, job.checksum, largest)
    try:
        with showing_progress("Solving", len(jobs)) as progress:
            for answer in executor.solve(
                longest_first, lambda job: progress.start(_label(job.key))
            ):
                folder.save(answer.result, answer.trace, answer.output, answer.solution_file)
                _show_warnings(answer.result, shown)
                progress.finish(_label(answer.result.key))
    except KeyboardInterrupt:
        note(f"Finished results are saved. To resume, repeat the command with --out {folder.path}")
        raise
    folder.finish()


def _referee(folder: RunFolder, jobs: list[Job]) -> None:
    """After the solves, so that no proof competes with a solver for the machine."""
    doubtful: dict[Instance, list[Job]] = {}
    for job in jobs:
        if awaits_referee(folder.results[job.key]):
            doubtful.setdefault(job.instance, []).append(job)
    with showing_progress("Refereeing", len(doubtful)) as progress:
        for instance, same in doubtful.items():
            progress.start(instance.name)
            rows = [folder.results[job.key] for job in same]
            proof = proof_path(folder.path, same[0].checksum)
            folder.save_rows(refereed(rows, same[0], proof, keep=True))
            progress.finish(instance.name)


def _label(key: Key) -> str:
    return one_line(f"{case_of(key)} {key[1]}")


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
