"""Rows of solves that take too long to repeat, kept from earlier commits as results files."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from ..harness.progress import note
from ..report.lineup import attempted
from ..runs.result import Key, Result
from ..runs.results_csv import read_results

FOLDER = "kept"
_FILE = "kept_in"


def read_kept(folder: Path) -> dict[Key, Result]:
    """Of two rows for one solve, that in the later file name counts.

    Their times are dropped, since they come from other code and perhaps another machine.
    """
    return {
        row.key: replace(row, seconds=None, details={**row.details, _FILE: file.name})
        for file in sorted(folder.glob("*.csv"))
        for row in filter(attempted, read_results(file))
    }


def or_kept(result: Result, kept: Mapping[Key, Result]) -> Result:
    """A kept row stands in for a solve that was not run, if its instance is still the same."""
    row = kept.get(result.key)
    if row is None or attempted(result):
        return result
    if row.checksum != result.checksum:
        note(f"warning: {row.details[_FILE]} has another {row.instance}; its row is left out.")
        return result
    return row


def is_kept(result: Result) -> bool:
    return _FILE in result.details


def kept_notes(results: Iterable[Result]) -> list[str]:
    problems: dict[object, dict[str, None]] = {}
    for result in filter(is_kept, results):
        problems.setdefault(result.details[_FILE], {})[result.instance] = None
    return [
        f"Kept from an earlier run, without times, {', '.join(names)}: {FOLDER}/{file}"
        for file, names in problems.items()
    ]
