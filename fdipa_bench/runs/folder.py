"""Writes a run folder. Each file is replaced whole, so a kill at any moment leaves it sound."""

import json
import os
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

import filelock

from ..errors import InputError
from .result import FORMAT_VERSION, Key, Result, Trace
from .results_csv import header_line, read_results, result_line
from .store import MANIFEST, MANIFEST_FORMAT, RESULTS, log_path, read_manifest, trace_path


class RunFolder:
    """The rows of a folder, in the order of the plans that made them. Use `open_folder`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.manifest: dict[str, Any] = {
            "format": MANIFEST_FORMAT,
            "format_version": FORMAT_VERSION,
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        if (path / MANIFEST).exists():
            self.manifest = read_manifest(path / MANIFEST)
        saved = read_results(path / RESULTS) if (path / RESULTS).exists() else []
        self.results = {result.key: result for result in saved}
        # A row that is still to come keeps its place as an empty line.
        self._lines = {key: result_line(result) for key, result in self.results.items()}

    def record(self, facts: Mapping[str, Any]) -> None:
        """Update the manifest. Solvers and instances add to those of earlier plans."""
        manifest, facts = self.manifest, dict(facts)
        for name in ("solvers", "instances"):
            earlier = manifest.get(name)
            facts[name] = (earlier if isinstance(earlier, dict) else {}) | facts[name]
        if manifest.get("environment") not in (None, facts["environment"]):
            history = [*manifest.get("earlier_environments", []), manifest["environment"]]
            facts["earlier_environments"] = [env for env in history if env != facts["environment"]]
        self.manifest = manifest | facts
        self._write(self.path / MANIFEST, json.dumps(self.manifest, indent=1) + "\n", durable=True)

    def expect(self, keys: Iterable[Key], settled: Iterable[Result]) -> None:
        """Forget the rows that are out of date, and save those that need no solve."""
        for key in keys:
            if self.results.pop(key, None):
                self._attach(key, "", "")
            self._lines[key] = ""
        self._save_rows(settled)

    def save(self, result: Result, trace: Trace, output: str) -> None:
        """The row comes last, so that a row on disk always has its trace."""
        self._attach(result.key, json.dumps(trace, separators=(",", ":")) if trace else "", output)
        self._save_rows([result])

    def _attach(self, key: Key, trace: str, output: str) -> None:
        for path, text in (
            (trace_path(self.path, *key), trace),
            (log_path(self.path, *key), output),
        ):
            if text:
                self._write(path, text)
            else:
                with _writing(path):
                    path.unlink(missing_ok=True)

    def _save_rows(self, results: Iterable[Result]) -> None:
        for result in results:
            self.results[result.key] = result
            self._lines[result.key] = result_line(result)
        text = header_line() + "".join(self._lines.values())
        self._write(self.path / RESULTS, text, durable=True)

    def _write(self, path: Path, text: str, durable: bool = False) -> None:
        partial = self.path / ".fdipa-bench.partial"
        try:
            with _writing(path):
                path.parent.mkdir(exist_ok=True)
                with partial.open("wb") as file:
                    file.write(text.encode(errors="backslashreplace"))
                    file.flush()
                    if durable:
                        os.fsync(file.fileno())
                _replace(partial, path)
        finally:
            with suppress(OSError):
                partial.unlink()


@contextmanager
def open_folder(path: Path) -> Iterator[RunFolder]:
    """Create or reopen a run folder, and keep other runs out of it meanwhile."""
    with ExitStack() as stack:
        with _writing(path):
            _refuse_foreign(path)
            path.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(filelock.FileLock(path / ".lock", timeout=0))
            except filelock.Timeout:
                raise InputError("another run is writing to this folder", path) from None
        yield RunFolder(path)


def new_folder(name: str) -> Path:
    """An unused folder under `runs/`."""
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    path, numbers = Path("runs", stem), count(2)
    with _writing(path.parent):
        path.parent.mkdir(exist_ok=True)
        while True:
            with suppress(FileExistsError):  # another run may start in the same second
                path.mkdir()
                return path
            path = path.with_name(f"{stem}-{next(numbers)}")


def _refuse_foreign(path: Path) -> None:
    if path.exists() and not path.is_dir():
        raise InputError("a file, where a run folder is needed", path)
    if (path / MANIFEST).exists():
        read_manifest(path / MANIFEST)
    elif (path / RESULTS).exists():
        raise InputError(f"holds a {RESULTS} but no run's {MANIFEST}; choose another --out", path)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as fault:
        advice = "Any results saved so far are kept; mend this, or choose another --out"
        raise InputError(f"cannot write: {fault.strerror or fault}. {advice}", path) from None


def _replace(source: Path, target: Path) -> None:
    """Windows refuses for as long as a reader or a virus scanner has the target open."""
    for _ in range(20):
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(0.05)
    source.replace(target)
