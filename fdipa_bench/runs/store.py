"""Opens a run folder: `manifest.json`, `results.csv`, `traces/` and `logs/`. All are plain data."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..formats.text import read_text
from .result import FORMAT_VERSION, Result, Trace
from .results_csv import read_results

MANIFEST = "manifest.json"
RESULTS = "results.csv"
MANIFEST_FORMAT = "fdipa-bench run"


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

    def trace(self, instance: str, solver: str) -> Trace:
        """What the solver reported at each iteration; empty if nothing was kept."""
        path = trace_path(self.path, instance, solver)
        if not path.is_file():
            return []
        try:
            return [{key: float(step[key]) for key in step} for step in _read_json(path)]
        except (TypeError, ValueError, LookupError, OverflowError):
            raise InputError("not a trace: expected a list of objects of numbers", path) from None


def load_run(path: str | PathLike[str]) -> Run:
    """Open a run folder, or a results file on its own."""
    path = Path(path)
    if not path.exists():
        raise InputError("no such run folder or results file", path)
    if not path.is_dir():
        return Run(read_results(path), path=path)
    if not (path / RESULTS).is_file():
        raise InputError(f"not a run folder: it has no {RESULTS}", path)
    manifest = read_manifest(path / MANIFEST) if (path / MANIFEST).is_file() else {}
    return Run(read_results(path / RESULTS), manifest, path)


def read_manifest(path: Path) -> dict[str, Any]:
    manifest = _read_json(path)
    if not isinstance(manifest, dict) or manifest.get("format") != MANIFEST_FORMAT:
        raise InputError("not the manifest of an fdipa-bench run", path)
    version = manifest.get("format_version")
    if not isinstance(version, int):
        raise InputError("format_version is not a whole number", path)
    if version > FORMAT_VERSION:
        raise InputError(f"format version {version} is from a newer fdipa-bench; upgrade it", path)
    return manifest


def trace_path(folder: Path, instance: str, solver: str) -> Path:
    return folder / "traces" / f"{_file_stem(instance, solver)}.json"


def log_path(folder: Path, instance: str, solver: str) -> Path:
    return folder / "logs" / f"{_file_stem(instance, solver)}.log"


def _file_stem(instance: str, solver: str) -> str:
    """A name that is legal on every file system, and distinct even where case is ignored."""
    readable = re.sub(r"[^A-Za-z0-9-]+", "_", f"{instance[:40]}--{solver[:50]}")
    digest = hashlib.sha256(json.dumps([instance, solver]).encode()).hexdigest()
    return f"{readable}-{digest[:8]}"


def _read_json(path: Path) -> Any:
    try:
        return json.loads(read_text(path))
    except json.JSONDecodeError as fault:
        raise InputError(f"broken JSON: {fault.msg}", path, fault.lineno) from None
    except RecursionError:
        raise InputError("broken JSON: nested too deeply", path) from None
