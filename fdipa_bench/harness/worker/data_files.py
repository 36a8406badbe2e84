"""Notices the files that a user's solver reads, so that a change to one of them is noticed too."""

import hashlib
import json
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.util import source_from_cache
from pathlib import Path
from types import ModuleType
from typing import Any

from ...solvers.user_code import is_ours, is_users

_EVENTS = frozenset({"open", "ctypes.dlopen", "subprocess.Popen"})  # each names a file first
_MOST_FILES = 50


class DataFiles:
    """An audit hook cannot be removed, so only a worker makes one of these."""

    def __init__(self) -> None:
        self._names: dict[str, None] = {}
        self._stamps: dict[Path, object] = {}
        self._modules = set(sys.modules)
        self._on, self._hooked, self._since = False, False, time.time()

    @contextmanager
    def listening(self) -> Iterator[None]:
        if not self._hooked:
            sys.addaudithook(self._hear)
        self._on = self._hooked = True
        try:
            yield
        finally:
            self._on = False
            self._stamp()

    def hold(self, code: Iterable[Path]) -> None:
        """These files are loaded, and stay in this process as they are now."""
        for file in code:
            if not is_ours(file):
                self._stamps.setdefault(file, _stamp_of(file))

    def have_changed(self) -> bool:
        return any(_stamp_of(file) != stamp for file, stamp in self._stamps.items())

    def _stamp(self) -> None:
        """Data are stamped after each call, since they may be the solver's own output."""
        fresh = [vars(sys.modules[name]).get("__file__") for name in self._new_modules()]
        self.hold(filter(is_users, (Path(file).resolve() for file in fresh if file)))
        for file in map(Path, self._names):
            if file.suffix not in (".py", ".pyc") and _is_data(file):
                self._stamps[file.absolute()] = _stamp_of(file)

    def _new_modules(self) -> list[str]:
        names = sys.modules.keys() - self._modules
        self._modules |= names
        return [name for name in names if isinstance(sys.modules[name], ModuleType)]

    def digests(self, folder: Path, code: list[Path]) -> str:
        """JSON: a digest of each file near `folder` that is not among `code`, by relative path.

        A file that was written since this worker started is the solver's output, and is left out.
        """
        digests: dict[str, str] = {}
        for name in list(self._names):
            with suppress(OSError, ValueError):
                file = Path(source_from_cache(name) if name.endswith(".pyc") else name).resolve()
                if not _is_input(file, folder) or file in code:
                    del self._names[name]
                elif file.stat().st_mtime < self._since and len(digests) < _MOST_FILES:
                    digests[Path(os.path.relpath(file, folder)).as_posix()] = file_digest(file)
        return json.dumps(digests, separators=(",", ":"), sort_keys=True) if digests else ""

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if self._on and event in _EVENTS and isinstance(arguments[0], str | bytes | os.PathLike):
            self._names[os.fsdecode(arguments[0])] = None


def file_digest(file: Path) -> str:
    """Empty if it cannot be read."""
    try:
        facts = file.stat()
        return _digest(file, facts.st_mtime_ns, facts.st_size) if file.is_file() else ""
    except (OSError, ValueError):
        return ""


@lru_cache(maxsize=4 * _MOST_FILES)
def _digest(file: Path, *_version: int) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:16]


def _stamp_of(file: Path) -> object:
    try:
        facts = file.stat()
    except OSError:
        return None
    return facts.st_mtime_ns, facts.st_ctime_ns, facts.st_size


def _is_data(file: Path) -> bool:
    """What the system shows as files changes all the time."""
    is_system = file.parts[:2] in (("/", "proc"), ("/", "sys"))
    return not is_system and os.path.isfile(file) and is_users(file.resolve())  # noqa: PTH113  (it never raises)


def _is_input(file: Path, folder: Path) -> bool:
    """Files farther off are the system's, and their paths might name the user."""
    near = [root for root in (folder, folder.parent, Path.cwd()) if root != root.parent]
    for root in near:
        if file.is_relative_to(root):
            parts = file.relative_to(root).parts
            hidden = any(part.startswith(".") or part == "__pycache__" for part in parts[:-1])
            return not hidden and is_users(file) and file.is_file()
    return False
