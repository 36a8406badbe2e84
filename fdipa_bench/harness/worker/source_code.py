"""Finds the source files that a solver runs, so that a change to any of them is noticed."""

import ast
import hashlib
import warnings
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[2]


def module_file(name: str) -> Path:
    """The file of one of our own modules."""
    return list(_module_files(_PACKAGE.parent, name))[-1]


def imported_files(start: Iterable[Path], root: Path | None = None) -> list[Path]:
    """`start` and all that it imports, at any depth, from this package or from under `root`."""
    found, waiting = set(), list(start)
    while waiting:
        file = waiting.pop()
        # Our top module exports everything, so it says nothing about what a solver uses.
        if file not in found and file != _PACKAGE / "__init__.py":
            found.add(file)
            waiting += _direct_imports(file, root)
    return sorted(found)


def is_ours(file: Path) -> bool:
    return file.is_relative_to(_PACKAGE)


def code_digest(files: Iterable[Path]) -> str:
    """Depends on the files' text alone, not on where they are or on their line endings."""
    texts = (file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    digests = sorted(hashlib.sha256(text).digest() for text in texts)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def _direct_imports(file: Path, root: Path | None) -> Iterator[Path]:
    for level, name in _import_statements(file.read_bytes()):
        if 0 < level <= len(file.parents):
            yield from _module_files(file.parents[level - 1], name)
        elif name.partition(".")[0] == _PACKAGE.name:
            yield from _module_files(_PACKAGE.parent, name)
        elif root is not None and not is_ours(file):
            yield from _module_files(root, name)


def _module_files(folder: Path, name: str) -> Iterator[Path]:
    """The files that importing the dotted `name` from `folder` would run."""
    for part in name.split("."):
        candidates = (folder / part / "__init__.py", folder / f"{part}.py")
        yield from [file for file in candidates if file.is_file()][:1]
        folder /= part


@lru_cache(maxsize=1024)
def _import_statements(source: bytes) -> list[tuple[int, str]]:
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
