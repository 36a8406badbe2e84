"""Keeps a user's solvers in a run folder, as data, and makes solvers of them again."""

import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from ..errors import InputError
from ..runs.folder import RunFolder
from ..runs.result import Result
from ..runs.staleness import data_files
from ..runs.store import MANIFEST, Run, solver_file_path, stored_facts
from ..solvers.external import Program
from ..solvers.registry import split_spec
from .job import SolverSource
from .worker.data_files import file_digest
from .worker.solver_loading import packed, unpacked_into

_LARGEST_DATA = 2**24  # bytes
_DIGITS = 16


def keep_solver(folder: RunFolder, source: SolverSource) -> dict[str, Any]:
    """Copies its files into the folder, and returns what the manifest must say of it."""

    def kept(content: bytes) -> str:
        digest = hashlib.sha256(content).hexdigest()[:_DIGITS]
        folder.keep_solver_file(digest, content)
        return digest

    facts: dict[str, Any] = {"spec": source.spec}
    if isinstance(source.function, bytes):
        facts["function"] = kept(source.function)
    elif not source.is_built_in:
        with suppress(OSError):  # a program may be one that we can run but not read
            facts["files"] = {name: kept(text) for name, text in packed(source).shipped.items()}
    if source.program is not None:
        facts["program"] = {k: v for k, v in asdict(source.program).items() if k != "folder"}
    return facts


def keep_data(folder: RunFolder, sources: Mapping[str, SolverSource]) -> None:
    """Copies the files that the solvers were seen to read, and deletes the copies of no solver.

    A hidden file is left out, since it may hold a secret.
    """
    read = {(r.solver, *each) for r in folder.results.values() for each in data_files(r).items()}
    for label, name, digest in read:
        file = sources[label].home / name if label in sources else None
        if file and not file.name.startswith(".") and file_digest(file) == digest:
            with suppress(OSError):
                if file.stat().st_size <= _LARGEST_DATA:
                    folder.keep_solver_file(digest, file.read_bytes())
    needed = {str(digest) for *_, digest in read}
    for label in stored_facts(folder.manifest, "solvers"):
        facts = stored_facts(folder.manifest, "solvers", label)
        needed |= {*map(str, stored_facts(facts, "files").values()), str(facts.get("function"))}
    folder.drop_solver_files(needed)


@dataclass(frozen=True)
class KeptSolver:
    """A solver as a folder gives it. Nothing of it has been loaded or written anywhere.

    `data` holds the files that it read, from its own folder. `lacking` names those not kept.
    """

    source: SolverSource
    data: Mapping[str, bytes]
    lacking: list[str]

    def restored(self, scratch: Path) -> SolverSource:
        """With its files under `scratch`, and room for those that lay above its own folder."""
        if not (self.source.shipped or self.source.program):
            return self.source
        moved = unpacked_into(scratch / "project" / "solver", self.source)
        for name, content in self.data.items():
            if (file := (moved.home / name).resolve()).is_relative_to(scratch.resolve()):
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(content)
        label = self.source.label
        return replace(moved, alias=label if label != moved.spec else "")


def kept_solver(run: Run, rows: Iterable[Result]) -> KeptSolver:
    """The solver that made the newest of one label's rows."""
    rows = sorted(rows, key=lambda row: row.date)
    label, spec = rows[-1].solver, rows[-1].spec
    source = SolverSource(spec, alias=label if label != spec else "")
    if source.is_built_in:
        return KeptSolver(source, {}, [])
    facts = stored_facts(run.manifest, "solvers", label)
    shipped = {}
    for name, digest in stored_facts(facts, "files").items():
        if not _stays_inside(name):
            raise InputError(f"the file '{name}' lies outside its solver", run.path / MANIFEST)
        shipped[name] = _content(run, digest, name)
    program = None
    if "program" in facts:
        program = Program.from_config(facts["program"], run.path / MANIFEST)
    function = (
        _content(run, facts["function"], split_spec(spec)[0]) if "function" in facts else None
    )
    data, lacking = {}, []
    for name, digest in {k: v for row in rows for k, v in data_files(row).items()}.items():
        try:
            data[name] = _content(run, digest, name)
        except InputError:
            lacking.append(name)
    source = replace(source, shipped=shipped, program=program, function=function)
    return KeptSolver(source, data, lacking)


def _content(run: Run, digest: object, name: str) -> bytes:
    file = solver_file_path(run.path, str(digest))
    if not digest or file_digest(file) != digest:
        raise InputError(f"this copy of {name} is missing or has been changed", file)
    return file.read_bytes()


def _stays_inside(name: str) -> bool:
    paths = PurePosixPath(name), PureWindowsPath(name)
    plain = all(path.parts and not path.anchor and ".." not in path.parts for path in paths)
    return plain and name.isprintable()
