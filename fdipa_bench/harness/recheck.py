"""Judges the solutions that a run folder has kept, as if they had just been returned."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from ..errors import InputError
from ..formats.solution import COUNTS, read_solution
from ..problems import Problem
from ..problems.facts import dimensions
from ..proofs import check_proof, read_subject
from ..runs.result import CLAIMS, Result, relative_gap
from ..runs.store import Run, instance_path, proof_path, solution_path
from ..suites import Instance, load_suite, locate
from ..verify.verdict import LARGEST_ERROR
from ..version import __version__
from .job import Job, SolverSource
from .planning.references import with_reference
from .progress import showing_progress
from .referee import refereed
from .worker.judging import judge
from .worker.reading import checksum, read_job

# How far a figure may differ between machines, relative and absolute. The errors are what is left
# when large terms cancel, and an SDP's go through eigenvalues.
_VALUE, _EXACT = (1e-9, 1e-9), (0.0, 0.0)
_ERROR = {"lp": (0.05, 1e-11), "sdp": (0.05, 1e-9)}
_COUNTS = (*COUNTS, "rows", "columns", "nonzeros")
_ERRORS = ("primal_residual", "dual_residual", "duality_gap", LARGEST_ERROR)


@dataclass(frozen=True)
class Recheck:
    """`found` is the row that the kept solution gives, and `fault` is empty if all is well.

    `revised` says where this release judges otherwise than the earlier one that made the row.
    """

    stored: Result
    found: Result | None
    fault: str
    revised: str = ""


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
    """The rows of one problem, which is read once, and whose proof is checked once."""
    problem: Problem | None = None
    proved: Instance | None = None
    judged: list[tuple[Result, Result]] = []
    proof = proof_path(folder, rows[0].checksum)
    for row in rows:
        if not (file := solution_path(folder, *row.key)).is_file():
            yield Recheck(row, None, "no solution was kept")
            continue
        job = _job(row, folder, mirror)
        try:
            if row.checksum not in (job.instance.sha256, checksum(job.instance, job.path)):
                raise InputError("the problem's file is not the one that was solved")
            problem = problem or read_job(job).problem
            if _rests_on_kept_proof(row, job.instance):
                proved = proved or _proved(job, proof)
                job = replace(job, instance=proved)
            found = judge(job, problem, read_solution(file, problem))
        except InputError as fault:
            yield Recheck(row, None, str(fault))
        else:
            judged.append((row, replace(found, **dimensions(problem))))
    if judged:
        stored, found_rows = zip(*judged, strict=True)
        job = replace(_job(stored[0], folder, mirror), problem=problem)
        yield from map(_compared, stored, refereed(found_rows, job, proof))


def stored_instance(row: Result, folder: Path) -> Instance:
    """With the suite's reference. Only the row knows one that came from a user's catalogue."""
    instance = Instance(
        name=row.instance,
        path=instance_path(folder, row.checksum),
        status=row.expected_status,
        reference=row.reference,
        uncertainty=row.uncertainty,
        reference_kind=row.reference_kind,
    )
    if row.suite:
        name = row.instance.removeprefix(f"{row.suite}/")
        instance = next((each for each in load_suite(row.suite) if each.name == name), instance)
    return instance


def _job(row: Result, folder: Path, mirror: str | None) -> Job:
    instance = stored_instance(row, folder)
    return Job(
        instance=instance,
        source=SolverSource(row.solver),
        path=locate(instance, mirror),
        reader=row.reader or "native",
    )


def _rests_on_kept_proof(row: Result, instance: Instance) -> bool:
    in_suite = instance.suite and instance.reference_kind
    return row.reference_kind == "proved" and not in_suite


def _proved(job: Job, proof: Path) -> Instance:
    if not proof.is_file():
        raise InputError("the reference is called proved, but no proof was kept")
    with warnings.catch_warnings(action="ignore"):  # the rows have them
        outcome = check_proof(read_subject(job.instance, job.path), proof)
    return with_reference(replace(job.instance, reference=None, uncertainty=None), outcome)


def _compared(stored: Result, found: Result) -> Recheck:
    """An earlier release had other measures and references, but its claims must still hold."""
    if (found.status in CLAIMS or stored.verified) and not found.verified:
        return Recheck(stored, found, found.message or "not verified")
    by_own_reference = replace(found, gap=relative_gap(found.objective, stored.reference))
    facts = {"status": _EXACT, "objective": _VALUE, "gap": _ERROR["lp"]}
    fault = _difference(stored, by_own_reference, facts | dict.fromkeys(_COUNTS, _EXACT))
    judgements = dict.fromkeys(("expected_status", "reference", "reference_kind"), _VALUE)
    judgements |= {"uncertainty": _ERROR["lp"], "verified": _EXACT, "solved": _EXACT}
    change = _difference(stored, found, judgements | dict.fromkeys(_ERRORS, _ERROR[found.kind]))
    if found.doubtful and not stored.doubtful:
        change = change or "the answer is doubtful, but the row does not say so"
    if _is_from_another_release(stored) and (found.solved or not stored.solved):
        return Recheck(stored, found, fault, revised=change)
    return Recheck(stored, found, fault or change)


def _is_from_another_release(row: Result) -> bool:
    release = row.software.partition(", ")[0]
    return release.startswith("fdipa-bench ") and release != f"fdipa-bench {__version__}"


def _difference(stored: Result, found: Result, margins: Mapping[str, tuple[float, float]]) -> str:
    """The first of these fields in which the rows differ."""
    for name, (relative, absolute) in margins.items():
        then, now = (
            row.details.get(name) if name == LARGEST_ERROR else getattr(row, name)
            for row in (stored, found)
        )
        close = then == now
        if isinstance(then, int | float) and isinstance(now, int | float):
            close = math.isclose(then, now, rel_tol=relative, abs_tol=absolute)
        if not close:
            return f"{name} is {_shown(then)} in the row, but {_shown(now)} by the evidence"
    return ""


def _shown(value: object) -> str:
    return "empty" if value in (None, "") else str(value).lower()
