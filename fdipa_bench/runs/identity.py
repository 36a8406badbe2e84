"""Which labels name one solver, however they are spelled.

A label is compared as text, which holds across machines, and by its row's `solver_id`, which holds
across working folders. That is a spec too: it has a digest for the file's folder, and only the
options that differ from their defaults. A name that the user gave is an identity of its own, since
two names may well stand for two versions of one file.
"""

import os
import posixpath
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, unknown_name
from ..problems import Status
from ..solvers.options import split_options
from ..solvers.registry import split_function, split_spec
from .result import Result


class Spelling(NamedTuple):
    code: str  # a file, a module or a name
    function: str
    options: dict[str, object]


def spelling(label: str) -> Spelling:
    name, text = split_spec(label)
    code, function = split_function(name)
    try:
        pairs = split_options(text)
    except InputError:  # a label that a user made up
        pairs = {"": text}
    options = {key.replace("-", "_"): option_value(value) for key, value in pairs.items()}
    return Spelling(_plain_path(code) if code.endswith(".py") else code, function, options)


def same_code(one: Result, other: Result) -> bool:
    """Whether two rows come from one file, module or program, with any function and options."""
    if one.solver_spec or other.solver_spec:
        return one.solver == other.solver
    return any(a.code == b.code for a, b in _spellings(one, other))


def same_solver(one: Result, other: Result) -> bool:
    """The same function of the same code, with the same options given."""
    (a, b), *ids = _spellings(one, other)
    if not same_code(one, other) or a.function != b.function or set(a.options) != set(b.options):
        return False
    if ids and one.solver_code == other.solver_code:  # only the solver knows if 1.1 is 1.10
        return _settings(one) == _settings(other)
    return a.options == b.options


def same_settings(one: Result, other: Result) -> bool:
    """As `same_solver`, but an option at its default need not be given."""
    alike = bool(one.solver_id and other.solver_id) and _settings(one) == _settings(other)
    return (alike and same_code(one, other)) or same_solver(one, other)


def newest_by_label(results: Iterable[Result]) -> dict[str, Result]:
    """The row that speaks for each label."""
    newest: dict[str, Result] = {}
    for result in results:
        if result.date >= newest.setdefault(result.solver, result).date:
            newest[result.solver] = result
    return newest


def labels_like(
    row: Result, known: dict[str, Result], same: Callable[[Result, Result], bool] = same_solver
) -> list[str]:
    """The labels among `known`, from `newest_by_label`, that mean this row's solver."""
    return [label for label, other in known.items() if label == row.solver or same(row, other)]


def find_label(label: str, results: Iterable[Result]) -> str:
    """The results' own spelling of a label that a user typed."""
    known = newest_by_label(results)
    found = [label] if label in known else labels_like(bare_row(label), known)
    if not found:
        raise InputError(unknown_name("solver", label, known))
    return found[0]


def bare_row(label: str, instance: str = "") -> Result:
    return Result(instance=instance, solver=label, status=Status.SKIPPED)


def _settings(row: Result) -> tuple[str, str]:
    """The function, and the options that are not at their defaults, as the solver writes them."""
    name, options = split_spec(row.solver_id)
    return split_function(name)[1], options


def _spellings(one: Result, other: Result) -> list[tuple[Spelling, Spelling]]:
    texts = [(one.solver, other.solver), (one.solver_id, other.solver_id)]
    return [(spelling(a), spelling(b)) for a, b in texts[: 1 + all(texts[1])]]


def _plain_path(text: str) -> str:
    path = os.path.expanduser(text)  # noqa: PTH111  (pathlib raises for an unknown user)
    if Path(path).is_absolute():
        with suppress(ValueError):  # on another drive
            path = os.path.relpath(os.path.realpath(path))
    return posixpath.normpath(path.replace("\\", "/"))


def option_value(text: str) -> object:
    if re.fullmatch(r"[+-]?\d{1,100}", text):
        return int(text)
    with suppress(ValueError):
        return float(text)
    return text.lower() if text.lower() in ("true", "false") else text
