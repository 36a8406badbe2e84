"""Finds the source files that a solver runs, so that a change to any of them is noticed."""

import ast
import hashlib
import sys
import warnings
from collections.abc import Iterable, Iterator
from functools import lru_cache
from importlib import import_module
from pathlib import Path

from ...solvers.user_code import PACKAGE, is_ours, is_users


def module_file(name: str) -> Path:
    """The file of one of our own modules."""
    return list(_module_files(PACKAGE.parent, name))[-1]


def imported_files(start: Iterable[Path], root: Path | None = None) -> list[Path]:
    """`start` and all that it imports, at any depth, from this package or from under `root`."""
    found, waiting = set(), list(start)
    while waiting:
        file = waiting.pop()
        # Our top module exports everything, so it says nothing about what a solver uses.
        if file not in found and file != PACKAGE / "__init__.py":
            found.add(file)
            waiting += _direct_imports(file, root)
    return sorted(found)


def loaded_files() -> list[Path]:
    """The user's own modules that this process has imported, from wherever they are.

    A package that pip installed from a folder or a repository is the user's too. Its list of files
    and their hashes stands for it.
    """
    modules = {name: module for name, module in sys.modules.items() if name != "__main__"}
    names = (getattr(module, "__dict__", {}).get("__file__") for module in modules.values())
    files = {Path(name).resolve() for name in names if isinstance(name, str)}
    markers = (m for entry in sys.path for m in Path(entry).glob("*.dist-info/direct_url.json"))
    records = [marker.with_name("RECORD") for marker in markers]
    used = [record for record in records if _top_names(record) & (set(modules) - {PACKAGE.name})]
    return [file for file in files if is_users(file) and file.is_file()] + used


def package_files(module: str) -> list[Path]:
    """All code of the package that a module belongs to, compiled extensions included."""
    top = import_module(module.partition(".")[0])
    files = [file for folder in getattr(top, "__path__", []) for file in Path(folder).rglob("*")]
    files += [Path(top.__file__)] if top.__file__ else []
    return sorted({file for file in files if file.suffix in (".py", ".so", ".pyd", ".dylib")})


def code_digest(files: Iterable[Path]) -> str:
    """Depends on the files' text alone, not on where they are or on their line endings."""
    texts = (file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    digests = sorted(hashlib.sha256(text).digest() for text in texts)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def _top_names(record: Path) -> set[str]:
    lines = record.read_text(encoding="utf-8").splitlines() if record.is_file() else []
    names = {line.partition("/")[0].partition(".")[0] for line in lines}
    return {name for name in names if not name.startswith("__editable__")}


def _direct_imports(file: Path, root: Path | None) -> Iterator[Path]:
    for level, name in import_statements(file.read_bytes()):
        if 0 < level <= len(file.parents):
            yield from _module_files(file.parents[level - 1], name)
        elif name.partition(".")[0] == PACKAGE.name:
            yield from _module_files(PACKAGE.parent, name)
        elif root is not None and not is_ours(file):
            yield from _module_files(root, name)


def _module_files(folder: Path, name: str) -> Iterator[Path]:
    """The files that importing the dotted `name` from `folder` would run."""
    for part in name.split("."):
        candidates = (folder / part / "__init__.py", folder / f"{part}.py")
        yield from [file for file in candidates if file.is_file()][:1]
        folder /= part


@lru_cache(maxsize=1024)
def import_statements(source: bytes) -> list[tuple[int, str]]:
    """Each import's level and dotted name. Source that does not parse imports nothing."""
    try:
        with warnings.catch_warnings(action="ignore"):
            waiting: list[ast.AST] = [ast.parse(source)]
    except (SyntaxError, ValueError):
        return []
    imports = []
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Import):
            imports += [(0, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            prefix = f"{node.module}." if node.module else ""
            imports += [(node.level, prefix + alias.name) for alias in node.names]
        elif not isinstance(node, ast.expr):
            waiting += ast.iter_child_nodes(node)
    return imports
