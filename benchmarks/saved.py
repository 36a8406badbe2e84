"""Records on disk, a file for each, so that a benchmark can be cut short or run in pieces."""

import json
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path

from fdipa_bench.harness.environment import environment
from fdipa_bench.report.files import write_file
from fdipa_bench.runs.results_csv import header_line

from .part import Part, Record, Records

VERSION = 3


class Shelf:
    """The records of one part."""

    def __init__(self, out: Path, name: str, part: Part) -> None:
        self._folder, self._subjects = out / (part.shelf or name), part.subjects

    def path(self, subject: str) -> Path:
        return self._folder / f"{subject}.json"

    def records(self) -> Records:
        return self._read({subject: self.path(subject) for subject in self._subjects})

    def _read(self, paths: dict[str, Path]) -> Records:
        found = {name: json.loads(p.read_bytes()) for name, p in paths.items() if p.exists()}
        return {name: record for name, record in found.items() if record["version"] == VERSION}

    def save(self, subject: str, record: Record) -> None:
        """The rows of a race also go into a results file, which `report` and `compare` read."""
        stamp = {"version": VERSION, "machine": _machine(), "commit": _commit()}
        write_file(self.path(subject), json.dumps(record | stamp), [])
        shared = self._read({path.stem: path for path in sorted(self._folder.glob("*.json"))})
        if rows := [row for each in shared.values() for row in each.get("rows_csv", [])]:
            write_file(self._folder.with_suffix(".csv"), header_line() + "".join(rows), [])


@cache
def _machine() -> str:
    from fdipa_bench.solvers.registry import find_solver

    facts = environment()
    peers = {"HiGHS": find_solver("highs-ipm"), "CSDP": find_solver("csdp")}
    versions = facts["versions"] | {n: s.version() for n, s in peers.items() if not s.missing()}
    blas = sorted(
        {f"{b['internal_api']} {b['version']} ({b['architecture']})" for b in facts["blas"]}
    )
    return (
        f"{facts['cpu']}, {facts['cores']} cores, {facts['memory'] / 2**30:.0f} GiB, "
        f"{facts['system']}; {', '.join(f'{name} {v}' for name, v in versions.items())}; "
        + ", ".join(blas)
    )


@cache
def _commit() -> str:
    command, here = ["git", "describe", "--always", "--dirty"], Path(__file__).parent
    with suppress(OSError):
        return subprocess.run(command, cwd=here, capture_output=True, text=True).stdout.strip()
    return ""
