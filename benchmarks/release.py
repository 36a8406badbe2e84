"""Solves by the first release, taken from git and run in the same environment."""

import atexit
import io
import json
import subprocess
import sys
import tarfile
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from fdipa_bench.problems import Status
from fdipa_bench.runs.result import Result

from .part import Failed

COMMIT = "fb0c907"
_KEPT = ("objective", "reference", "gap", "verified", "iterations", "phase1_iterations", "seconds")


def solved_by_release(target: str, time_limit: float) -> Result:
    """By its default solver, as its own harness times and verifies it."""
    row = _solve(_checkout(), target, time_limit)
    if row["seconds"] is None:
        raise Failed(f"{COMMIT}: {row['message']}")
    kept = {name: row[name] for name in _KEPT}
    return Result(instance=row["instance"], solver=COMMIT, status=Status(row["status"]), **kept)


def _solve(folder: Path, target: str, time_limit: float) -> dict:
    command = [sys.executable, "-m", "fdipa_bench", "solve", target, "--json"]
    ended = subprocess.run(
        [*command, f"--time-limit={time_limit}"], cwd=folder, capture_output=True, encoding="utf-8"
    )
    if not ended.stdout:
        raise Failed(f"{COMMIT}: {ended.stderr.strip()}")
    return json.loads(ended.stdout)


@cache
def _checkout() -> Path:
    """Python imports from the working folder first, so a command run there is the release."""
    command = ["git", "archive", COMMIT]
    archive = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True)
    if archive.returncode:
        raise Failed(f"commit {COMMIT} is not in this clone")
    folder = TemporaryDirectory()
    atexit.register(folder.cleanup)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder.name, filter="data")
    _solve(Path(folder.name), "netlib/qap8", 600)  # compiles its kernels
    return Path(folder.name)
