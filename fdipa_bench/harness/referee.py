"""Puts doubtful rows before the exact referee, off the solvers' clock."""

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..runs.result import Result
from ..verify.verdict import DOUBTFUL, REFEREE
from .job import Job
from .worker.reading import read_job

if TYPE_CHECKING:
    from ..proofs import Outcome, Subject


def awaits_referee(row: Result) -> bool:
    return bool(row.details.get(DOUBTFUL)) and REFEREE not in row.details


def refereed(
    rows: Sequence[Result], job: Job, proof: Path | None = None, keep: bool = False
) -> list[Result]:
    """The rows of the job's problem, which is proved once for all that are doubtful. The file
    `proof` spares the search if it decides them, and with `keep` it takes what the search finds."""
    if not any(map(awaits_referee, rows)):
        return list(rows)
    from ..proofs import referee, subject_of

    path = job.path if job.reader == "native" else None  # only our reader keeps the decimals
    subject = subject_of(read_job(job).problem, job.instance, path)

    def ruled(row: Result, outcome: "Outcome") -> Result:
        if not awaits_referee(row):
            return row
        fault, details = referee.ruling(subject.problem, outcome, row.status, row.objective)
        details = {key: None if value == math.inf else value for key, value in details.items()}
        message = "; ".join(filter(None, [row.message, fault]))
        return replace(row, verified=not fault, message=message, details={**row.details, **details})

    def decides(outcome: "Outcome") -> bool:
        return not any(ruled(row, outcome).details.get(DOUBTFUL) for row in rows)

    outcome = kept_or_proved(subject, referee.SECONDS, proof, decides, keep)
    return [ruled(row, outcome) for row in rows]


def kept_or_proved(
    subject: "Subject",
    seconds: float | None,
    file: Path | None,
    suffices: Callable[["Outcome"], object],
    keep: bool = True,
) -> "Outcome":
    """A kept proof is checked again, which is quicker than a search. `suffices` turns it down by
    a false value or an InputError."""
    from ..proofs import check_proof, prove, write_proof

    with warnings.catch_warnings(action="ignore"):  # the rows give them
        with suppress(InputError):
            if file is not None and suffices(kept := check_proof(subject, file)):
                return kept
        outcome = prove(subject, seconds)
    if keep and file is not None and outcome.proof is not None:
        file.parent.mkdir(exist_ok=True)
        with suppress(InputError):  # it may have more digits than a file takes
            write_proof(file, outcome.proof)
    return outcome
