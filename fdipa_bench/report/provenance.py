"""Where, and under which limits, each run was made."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..runs.store import Run
from .lineup import run_names
from .table import Column, Table, Value, name_column

_PACKAGES = ("fdipa-bench", "python", "numpy", "scipy", "numba")


def runs_table(runs: Sequence[Run]) -> Table | None:
    """None if no run has a manifest, as bare results files do not."""
    if not any(run.manifest for run in runs):
        return None
    rows = [
        [
            name,
            _fact(run.manifest, "environment", "cpu"),
            _fact(run.manifest, "limits", "threads"),
            _fact(run.manifest, "limits", "time_limit"),
            _versions(run),
        ]
        for name, run in zip(run_names(runs), runs, strict=True)
    ]
    columns = [name_column("run"), name_column("CPU"), Column("threads"), Column("limit (s)")]
    alike = len({(row[1], row[2]) for row in rows}) == 1
    notes = [] if alike else ["The runs differ in CPU or threads, so their times do not compare."]
    return Table([*columns, name_column("versions")], rows, "Runs", notes)


def _versions(run: Run) -> str:
    versions = {name: _fact(run.manifest, "environment", "versions", name) for name in _PACKAGES}
    for label in dict.fromkeys(result.solver for result in run.results):
        versions[label.partition(":")[0]] = _fact(run.manifest, "solvers", label, "version")
    return ", ".join(f"{name} {version}" for name, version in versions.items() if version)


def _fact(facts: Any, *path: str) -> Value:
    for key in path:
        facts = facts.get(key) if isinstance(facts, Mapping) else None
    return facts if isinstance(facts, Value) else None
