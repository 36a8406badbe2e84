"""Judges the solutions that a run folder has kept, as if they had just been returned."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from ..errors import InputError
from ..formats.solution import read_solution
from ..problems import Problem
from ..runs.result import CLAIMS, Result
from ..runs.store import Run, instance_path, solution_path
from ..suites import Instance, load_suite, locate
from .job import Job, SolverSource
from .progress import showing_progress
from .worker.judging import judge
from .worker.reading import checksum, read_job

_ROUNDING = 1e-9  # by which an objective may differ between machines


@dataclass(frozen=True)
class Recheck:
    """`found` is the row that the kept solution gives, and `fault` is empty if all is well."""

    stored: Result
    found: Result | None
    fault: str


def recheck_run(run: Run, mirror: str | None) -> list[Recheck]:
    """Covers each row that has a kept solution or makes a claim."""
    kept = {r.key for r in run.results if solution_path(run.path, *r.key).is_file()}
    if not kept:
        raise InputError("this run kept no solutions; repeat it with --keep-solutions", run.path)
    rows = [r for r in run.results if r.key in kept or r.verified or r.status in CLAIMS]
    checks: list[Recheck] = []
    with showing_progress("Verifying", len(rows)) as progress:
        for _, same in groupby(sorted(rows, key=_problem_key), _problem_key):
            for check in _rechecked(list(same), run.path, mirror):
                progress.start(check.stored.instance)
                checks.append(check)
                progress.finish(check.stored.instance)
    return checks


def _problem_key(row: Result) -> tuple[str, str, str]:
    return row.instance, row.checksum, row.reader


def _rechecked(rows: Sequence[Result], folder: Path, mirror: str | None) -> Iterator[Recheck]:
    """The rows of one problem, which is read once."""
    problem: Problem | None = None
    for row in rows:
        if not (file := solution_path(folder, *row.key)).is_file():
            yield Recheck(row, None, "no solution was kept")
            continue
        job = _job(row, folder, mirror)
        try:
            if checksum(job.instance) != row.checksum:
                raise InputError("the problem's file is not the one that was solved")
            problem = problem or read_job(job).problem
            found = judge(job, problem, read_solution(file, problem))
        except InputError as fault:
            yield Recheck(row, None, str(fault))
        else:
            yield Recheck(row, found, _fault(row, found))


def _job(row: Result, folder: Path, mirror: str | None) -> Job:
    """With the reference that the row was judged by."""
    instance = Instance(name=row.instance, path=instance_path(folder, row.checksum))
    if row.suite and not instance_path(folder, row.checksum).exists():
        name = row.instance.removeprefix(f"{row.suite}/")
        instance = next((each for each in load_suite(row.suite) if each.name == name), instance)
    return Job(
        instance=replace(
            instance,
            status=row.expected_status,
            reference=row.reference,
            uncertainty=row.uncertainty,
        ),
        source=SolverSource(row.solver),
        path=locate(instance, mirror),
        reader=row.reader or "native",
    )


def _fault(stored: Result, found: Result) -> str:
    if found.status in CLAIMS and not found.verified:
        return found.message or "not verified"
    for name in ("status", "verified", "solved", "objective"):
        then, now = getattr(stored, name), getattr(found, name)
        both_numbers = isinstance(then, float) and isinstance(now, float)
        close = both_numbers and math.isclose(then, now, rel_tol=_ROUNDING, abs_tol=_ROUNDING)
        if then != now and not close:
            return f"{name} is {then} in the row, but {now} by the solution".lower()
    return ""
