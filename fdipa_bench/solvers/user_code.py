"""Tells a user's code from ours and from libraries, so that an error points to the right place."""

import sysconfig
import traceback
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..problems import Floats, Solution

PACKAGE = Path(__file__).resolve().parents[1]


class BadReturn(ValueError):
    """A solver returned something that is no Solution."""


def require_solution(returned: object) -> Solution:
    if not isinstance(returned, Solution):
        found = type(returned).__name__
        raise BadReturn(f"the solver returned {found}, not a Solution(status, x, y)")
    return returned


def real_array(name: str, values: Any) -> Floats:
    try:
        return np.asarray(values).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise BadReturn(f"{name} is not an array of real numbers") from None


def is_ours(file: Path) -> bool:
    return file.is_relative_to(PACKAGE)


def is_installed(file: Path) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(file.parts)


def is_users(file: Path) -> bool:
    """Whether a resolved path is neither ours, nor Python's, nor in an installed package."""
    return not (is_ours(file) or is_installed(file) or file.is_relative_to(_standard_library()))


def package_of(file: Path) -> tuple[Path, str]:
    """The folder from which a file is imported, and the dotted name of its package, if any."""
    root = file.parent
    while root.name.isidentifier() and (root / "__init__.py").is_file():
        root = root.parent
    return root, ".".join(file.parent.relative_to(root).parts)


def place_of(fault: BaseException) -> tuple[Path, int | None] | None:
    """The last place in a user's code, which may be an installed package that we called."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(fault.__traceback__)]
    if isinstance(fault, SyntaxError) and fault.filename:
        places.append((fault.filename, fault.lineno))
    files = [(Path(name).resolve(), line) for name, line in places if not name.startswith("<")]
    if theirs := [place for place in files if is_users(place[0])]:
        return theirs[-1]
    installed = [place for place in files if is_installed(place[0]) and not is_ours(place[0])]
    called = [place for place in installed if _top(place[0]) == _top(installed[0][0])]
    return called[-1] if called else None


def described(fault: BaseException) -> str:
    text = fault.msg if isinstance(fault, SyntaxError) else str(fault)
    return " ".join(": ".join(filter(None, [type(fault).__name__, text])).split())


def _top(file: Path) -> str:
    return package_of(file)[1].partition(".")[0] or file.stem


@cache
def _standard_library() -> Path:
    return Path(sysconfig.get_path("stdlib")).resolve()
