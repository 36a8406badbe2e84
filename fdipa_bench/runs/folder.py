"""Writes a run folder. Each file is replaced whole, so a kill at any moment leaves it sound."""

import json
import os
import re
import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

import filelock

from ..errors import InputError
from .identity import bare_row, labels_like, newest_by_label
from .result import UNPERMUTED_VERSION, Key, Result, Trace, key_of, version_for, with_solver
from .results_csv import header_line, read_results, result_line
from .store import (
    AWAITED,
    MANIFEST,
    MANIFEST_FORMAT,
    RESULTS,
    UNDER_WAY,
    VERSION_1,
    awaited,
    instance_path,
    log_path,
    read_manifest,
    solution_path,
    solver_file_path,
    trace_path,
)

_ATTACHMENTS = (trace_path, log_path, solution_path)


class RunFolder:
    """The rows of a folder, in the order of the plans that made them. Use `open_folder`.

    A row stays until its successor is saved. Meanwhile the manifest lists it as awaited.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.manifest: dict[str, Any] = {
            "format": MANIFEST_FORMAT,
            "format_version": UNPERMUTED_VERSION,
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        if (path / MANIFEST).exists():
            self.manifest = _migrated(read_manifest(path / MANIFEST))
        saved = read_results(path / RESULTS) if (path / RESULTS).exists() else []
        self.results = {result.key: result for result in saved}
        # A row that is still to come keeps its place as an empty line.
        self._lines = {key: result_line(result) for key, result in self.results.items()}
        self.awaited = dict.fromkeys(awaited(self.manifest, saved))
        self.under_way = [key_of(*key) for key in self.manifest.get(UNDER_WAY, [])]
        self._namesakes: dict[Key, list[Key]] = {}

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
        self._save_manifest()

    def respell(self, solvers: Sequence[Result]) -> None:
        """Give each solver's rows the label that it has now. `solvers` holds a row for each."""
        known = {key[1]: bare_row(key[1]) for key in self.awaited}
        known |= newest_by_label(self.results.values())
        typed = {row.solver for row in solvers}
        labels = {old: row.solver for row in solvers for old in labels_like(row, known)}
        labels = {old: new for old, new in labels.items() if old not in typed}
        if not labels:
            return
        moves: dict[Key, Key] = {}
        for old in dict.fromkeys([*self.results, *self.awaited]):
            if old[1] not in labels:
                continue
            if (new := with_solver(old, labels[old[1]])) in self.results or new in moves.values():
                self._namesakes.setdefault(new, []).append(old)
            else:
                moves[old] = new
        self._move(moves)

    def expect(self, due: Iterable[Key], plan: Sequence[Key]) -> None:
        """Begin a plan, of which the rows that are not `due` need no successor."""
        for key in plan:
            self._lines.setdefault(key, "")
            self.awaited.pop(key, None)
        self.under_way = list(plan)
        self.outdate(due)

    def outdate(self, keys: Iterable[Key]) -> None:
        self.awaited |= dict.fromkeys(keys)
        self._save_manifest()

    def finish(self) -> None:
        self.under_way = []
        self._save_manifest()

    def save(self, result: Result, trace: Trace, output: str, solution: bytes = b"") -> None:
        """The row comes last, so that a row on disk always has its files."""
        steps = json.dumps(trace, separators=(",", ":")) if trace else ""
        self._attach(result.key, [steps, output, solution])
        namesakes = self._namesakes.pop(result.key, [])
        for key in namesakes:
            self.results.pop(key, None)
            self._lines.pop(key, None)
        self.save_rows([result])
        for key in (result.key, *namesakes):
            self.awaited.pop(key, None)
        for key in namesakes:
            self._attach(key, [""] * len(_ATTACHMENTS))

    def save_rows(self, results: Iterable[Result]) -> None:
        for result in results:
            self.results[result.key] = result
            self._lines[result.key] = result_line(result)
        text = header_line() + "".join(self._lines.values())
        self._write(self.path / RESULTS, text, durable=True)

    def keep_instance(self, file: Path, checksum: str, largest: float) -> None:
        """A file that cannot be opened is the reader's to report."""
        if checksum and not (copy := instance_path(self.path, checksum)).exists():
            with suppress(OSError):
                if file.stat().st_size <= largest:
                    self._write(copy, file.read_bytes())

    def keep_solver_file(self, digest: str, content: bytes) -> None:
        if not (copy := solver_file_path(self.path, digest)).exists():
            self._write(copy, content)

    def drop_solver_files(self, needed: Collection[str]) -> None:
        for copy in solver_file_path(self.path, "").parent.glob("*"):
            if re.fullmatch("[0-9a-f]{16}", copy.name) and copy.name not in needed:
                with suppress(OSError):
                    copy.unlink()

    def _move(self, moves: Mapping[Key, Key]) -> None:
        self._lines = {moves.get(key, key): line for key, line in self._lines.items()}
        self.awaited = {moves.get(key, key): None for key in self.awaited}
        self.under_way = [moves.get(key, key) for key in self.under_way]
        rows = [self.results.pop(key) for key in moves if key in self.results]
        self.save_rows(replace(row, solver=moves[row.key][1]) for row in rows)
        self._save_manifest()
        for old, new in moves.items():
            for place in _ATTACHMENTS:
                with _writing(self.path), suppress(FileNotFoundError):
                    place(self.path, *old).replace(place(self.path, *new))

    def _attach(self, key: Key, contents: Sequence[str | bytes]) -> None:
        for place, content in zip(_ATTACHMENTS, contents, strict=True):
            path = place(self.path, *key)
            if content:
                self._write(path, content)
            else:
                with _writing(path):
                    path.unlink(missing_ok=True)

    def _save_manifest(self) -> None:
        dates = {key: result.date for key, result in self.results.items()}
        lists = {
            AWAITED: [[*key, dates.get(key)] for key in self.awaited],
            UNDER_WAY: [list(key) for key in self.under_way],
        }
        facts = self.manifest | lists | {"format_version": version_for([*dates, *self.awaited])}
        self.manifest = {name: fact for name, fact in facts.items() if lists.get(name, True)}
        self._write(self.path / MANIFEST, json.dumps(self.manifest, indent=1) + "\n", durable=True)

    def _write(self, path: Path, content: str | bytes, durable: bool = False) -> None:
        data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
        partial = self.path / ".fdipa-bench.partial"
        try:
            with _writing(path):
                path.parent.mkdir(exist_ok=True)
                with partial.open("wb") as file:
                    file.write(data)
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


def _migrated(manifest: dict[str, Any]) -> dict[str, Any]:
    """Rows of version 1 have only the manifest for their provenance, so it is set aside."""
    if manifest["format_version"] > 1:
        return manifest
    facts = {name: fact for name, fact in manifest.items() if name != "instances"}
    return manifest | {"format_version": UNPERMUTED_VERSION, VERSION_1: facts}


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
