"""Opens a run folder: `manifest.json`, `results.csv` and the files of each row. All are data."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..formats.json_file import DEEPEST, is_shallow, read_json
from .result import FORMAT_VERSION, Key, Result, Trace, key_of
from .results_csv import read_results

MANIFEST = "manifest.json"
RESULTS = "results.csv"
MANIFEST_FORMAT = "fdipa-bench run"
# Keys of the manifest. UNDER_WAY lists the last command's solves until that has finished, each as
# its row's key. In AWAITED a key is followed by the date of the row to be replaced, or null.
AWAITED, UNDER_WAY = "awaited", "under_way"
VERSION_1 = "version_1"  # the manifest as it was when the folder's first rows had no provenance


@dataclass(frozen=True)
class Run:
    """The results of a run. `path` is its folder, or its file if it is a bare results file."""

    results: list[Result]
    manifest: dict[str, Any] = field(default_factory=dict)
    path: Path = Path()

    @property
    def name(self) -> str:
        path = self.path.resolve()
        return path.parent.name if path.name == RESULTS else path.name.removesuffix(".csv")

    def trace(self, instance: str, solver: str, permutation: int = 0) -> Trace:
        """What the solver reported at each iteration; empty if nothing was kept."""
        path = trace_path(self.path, instance, solver, permutation)
        return read_json(path, _trace) if path.is_file() else []


def _trace(steps: Any) -> Trace:
    try:
        return [{key: float(step[key]) for key in step} for step in steps]
    except (TypeError, ValueError, LookupError, OverflowError):
        raise InputError("not a trace: expected a list of objects of numbers") from None


def load_run(path: str | PathLike[str]) -> Run:
    """Open a run folder, or a results file on its own."""
    path = Path(path)
    if not path.exists():
        raise InputError("no such run folder or results file", path)
    if not path.is_dir():
        return Run(read_results(path), _manifest_beside(path), path)
    if not (path / RESULTS).is_file():
        raise InputError(f"not a run folder: it has no {RESULTS}", path)
    manifest = read_manifest(path / MANIFEST) if (path / MANIFEST).is_file() else {}
    return Run(read_results(path / RESULTS), manifest, path)


def _manifest_beside(results: Path) -> dict[str, Any]:
    """A folder's results are no more whole for being named by their file."""
    if results.name == RESULTS:
        with suppress(InputError):
            return read_manifest(results.with_name(MANIFEST))
    return {}


def read_manifest(path: Path) -> dict[str, Any]:
    return read_json(path, _manifest)


def _manifest(manifest: Any) -> dict[str, Any]:
    if not isinstance(manifest, dict) or manifest.get("format") != MANIFEST_FORMAT:
        raise InputError("not the manifest of an fdipa-bench run")
    if not is_shallow(manifest):
        raise InputError(f"the JSON is nested more than {DEEPEST} deep")
    version = manifest.get("format_version")
    if not isinstance(version, int):
        raise InputError("format_version is not a whole number")
    if version > FORMAT_VERSION:
        raise InputError(f"format version {version} is from a newer fdipa-bench; upgrade it")
    for name, dates in ((AWAITED, 1), (UNDER_WAY, 0)):
        entries = manifest.get(name, [])
        if not (isinstance(entries, list) and all(_is_entry(each, dates) for each in entries)):
            raise InputError(f"{name} is not a list of solves")
    return manifest


def _is_entry(entry: Any, dates: int) -> bool:
    key = entry[: len(entry) - dates] if isinstance(entry, list) else []
    return list(map(type, key)) in ([str, str], [str, str, int])


def stored_facts(manifest: Mapping[str, Any], *path: str) -> Mapping[str, Any]:
    """The JSON object at this path; empty if the manifest has anything else there."""
    for key in path:
        manifest = found if isinstance(found := manifest.get(key), dict) else {}
    return manifest


def awaited(manifest: Mapping[str, Any], results: Iterable[Result]) -> list[Key]:
    """The solves that a command set out to make, and that no row has answered since."""
    dates = {result.key: result.date for result in results}
    entries = {key_of(*key): old for *key, old in manifest.get(AWAITED, [])}
    return [key for key, old in entries.items() if dates.get(key, old) == old]


def trace_path(folder: Path, instance: str, solver: str, permutation: int = 0) -> Path:
    return folder / "traces" / f"{_file_stem(instance, solver, permutation)}.json"


def log_path(folder: Path, instance: str, solver: str, permutation: int = 0) -> Path:
    return folder / "logs" / f"{_file_stem(instance, solver, permutation)}.log"


def solution_path(folder: Path, instance: str, solver: str, permutation: int = 0) -> Path:
    return folder / "solutions" / f"{_file_stem(instance, solver, permutation)}.json"


def instance_path(folder: Path, checksum: str) -> Path:
    """The copy of a user's own problem file."""
    return folder / "instances" / _hexadecimal(checksum)


def proof_path(folder: Path, checksum: str) -> Path:
    return folder / "proofs" / f"{_hexadecimal(checksum)}.json"


def solver_file_path(folder: Path, checksum: str) -> Path:
    """The copy of a file of a user's solver. Under this name, nothing can import or run it."""
    return folder / "solvers" / _hexadecimal(checksum)


def _hexadecimal(checksum: str) -> str:
    return re.sub("[^0-9a-f]", "_", checksum[:16]) or "_"


def _file_stem(instance: str, solver: str, permutation: int) -> str:
    """A name that is legal on every file system, and distinct even where case is ignored."""
    readable = re.sub(r"[^A-Za-z0-9-]+", "_", f"{instance[:40]}--{solver[:50]}")
    digest = hashlib.sha256(json.dumps([instance, solver]).encode()).hexdigest()
    return f"{readable}-{digest[:8]}" + f"-{permutation}" * bool(permutation)
