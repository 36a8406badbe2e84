"""When, where and under which limits the rows of each run were made."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...runs.identity import spelling
from ...runs.result import Result
from ...runs.store import VERSION_1, Run
from ..lineup import attempted, run_names
from ..table import Cell, Column, Row, Table, name_column

_PACKAGES = ("fdipa-bench", "python", "numpy", "scipy", "numba")
_COLUMNS = {
    "run": name_column("run"),
    "solvers": name_column("solvers"),
    "rows": Column("rows"),
    "date": name_column("date"),
    "machine": name_column("CPU"),
    "threads": Column("threads"),
    "jobs": Column("jobs"),
    "repeats": Column("repeats"),
    "load": Column("load", ".1f"),
    "time_limit": Column("limit (s)"),
    "memory_limit": Column("limit (GiB)", ".3g"),
    "versions": name_column("versions"),
}
_CONDITIONS = ("machine", "threads", "jobs", "repeats", "time_limit", "memory_limit", "software")
_FIRST_IN_CSV = ("run", "machine", "threads", "time_limit", "versions")


def runs_table(runs: Sequence[Run]) -> Table | None:
    """A line for each set of conditions in each run; None if nothing is known of any."""
    lines = [
        _line(name, rows)
        for name, run in zip(run_names(runs), runs, strict=True)
        for rows in _alike([_with_manifest(r, run) for r in run.results if attempted(r)])
    ]
    if not any(line["machine"] for line in lines):
        return None
    notes = []
    if any(len({line[name] for line in lines} - {None}) > 1 for name in _CONDITIONS[:4]):
        notes.append(
            "These lines differ in CPU, threads, jobs or repeats, so their times do not compare."
        )
    if any(line["machine"] and not line["date"] for line in lines):
        notes.append(
            "Rows with no date are from the first release, which recorded only the conditions of "
            "a folder's last command. Those may not have been theirs."
        )
    notes.append("Load is the largest one-minute load average seen as a solve ended.")
    rows: list[Row] = [[line[name] for name in _COLUMNS] for line in lines]
    return Table(list(_COLUMNS.values()), rows, "Runs", notes)


def for_programs(table: Table) -> Table:
    """With the columns of the first release in their places."""
    order = dict.fromkeys([*_FIRST_IN_CSV, *_COLUMNS])
    return table.select([list(_COLUMNS).index(name) for name in order])


def _alike(results: Sequence[Result]) -> list[list[Result]]:
    groups: dict[object, list[Result]] = {}
    for result in results:
        conditions = (bool(result.date), *(getattr(result, name) for name in _CONDITIONS))
        groups.setdefault(conditions, []).append(result)
    return list(groups.values())


def _line(name: str, rows: Sequence[Result]) -> dict[str, Any]:
    first, days = rows[0], sorted(row.date[:10] for row in rows)
    software = [part for part in first.software.split(", ") if part.split(" ")[0] in _PACKAGES]
    machine = Cell(first.machine.partition(", ")[0], first.machine) if first.machine else None
    return {field: getattr(first, field) for field in _CONDITIONS} | {
        "run": name,
        "solvers": ", ".join(dict.fromkeys(spelling(row.solver).code for row in rows)),
        "rows": len(rows),
        "date": " to ".join(dict.fromkeys([days[0], days[-1]])) or None,
        "machine": machine,
        "load": max((row.load for row in rows if row.load is not None), default=None),
        "memory_limit": first.memory_limit and first.memory_limit / 2**30,
        "versions": ", ".join([*software, *dict.fromkeys(filter(None, map(_version, rows)))]),
    }


def _version(row: Result) -> str:
    """The code's digest is added if neither a release nor a clean commit identifies it."""
    facts = [row.solver_version, row.solver_commit and f"at {row.solver_commit}"]
    is_released = row.solver_version and not row.solver_version.startswith("with ")
    if row.solver_commit.endswith("-dirty") or not (is_released or row.solver_commit):
        facts.append(row.solver_code and f"code {_short(row.solver_code)}")
    return " ".join(filter(None, [spelling(row.solver).code, *facts])) if any(facts) else ""


def _short(code: str) -> str:
    return "-".join(part[:6] for part in code.split("-"))


def _with_manifest(row: Result, run: Run) -> Result:
    """A row of version 1 has no provenance but the manifest of that version."""
    if row.date:
        return row
    old = run.manifest if run.manifest.get("format_version") == 1 else run.manifest.get(VERSION_1)
    versions = {name: _fact(old, str, "environment", "versions", name) for name in _PACKAGES}
    return replace(
        row,
        machine=_fact(old, str, "environment", "cpu") or "",
        threads=_fact(old, int, "limits", "threads"),
        repeats=_fact(old, int, "limits", "repeats"),
        memory_limit=_fact(old, int, "limits", "memory_limit"),
        jobs=_fact(old, int, "jobs"),
        software=", ".join(f"{name} {text}" for name, text in versions.items() if text),
        solver_version=_fact(old, str, "solvers", row.solver, "version") or "",
    )


def _fact(facts: Any, kind: type, *path: str) -> Any:
    for key in path:
        facts = facts.get(key) if isinstance(facts, Mapping) else None
    return facts if isinstance(facts, kind) else None
