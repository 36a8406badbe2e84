"""What keeps a run from being whole: solves that it lacks, and rows of an earlier solver."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..problems import Status
from .identity import labels_like, newest_by_label, same_code
from .result import Key, Result
from .store import Run, awaited

NOT_RUN = "not solved yet, since the run is unfinished"
NOT_REPLACED = "outdated, since a later command could not solve it again"
OTHER_VERSION = "from another version of the solver than its latest rows"


def doubts(run: Run) -> dict[Key, str]:
    """Each solve that is missing, and each row that is out of date, with one of the reasons."""
    rows = {result.key: result for result in run.results if result.status != Status.SKIPPED}
    pending = awaited(run.manifest, run.results)
    found = {key: NOT_REPLACED if key in rows else NOT_RUN for key in pending}
    return dict.fromkeys(_of_other_versions(list(rows.values())), OTHER_VERSION) | found


def data_files(result: Result) -> dict[str, str]:
    """The digest of each file that the solver was seen to read, by its relative path."""
    with suppress(ValueError, RecursionError):
        if isinstance(files := json.loads(result.solver_data), dict):
            return files
    return {}


def _of_other_versions(results: Sequence[Result]) -> Iterator[Key]:
    known = newest_by_label(results)
    waiting = set(known)
    while waiting:
        labels = labels_like(known[min(waiting)], known, same_code)
        waiting -= set(labels)
        rows = sorted((r for r in results if r.solver in labels), key=lambda r: r.date)
        latest = {name: (r.date, digest) for r in rows for name, digest in data_files(r).items()}
        for row in rows:
            if _version(row) != _version(rows[-1]) or _read_other_data(row, latest):
                yield row.key


def _version(result: Result) -> tuple[str, str, str]:
    return result.solver_version, result.solver_code, result.solver_spec


def _read_other_data(result: Result, latest: dict[str, tuple[str, str]]) -> bool:
    """A file that changed within one command is likelier the solver's cache than its input."""
    return any(
        latest[name][0] != result.date and latest[name][1] != digest
        for name, digest in data_files(result).items()
    )
