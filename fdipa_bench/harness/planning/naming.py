"""From the solvers that a user lists, with or without names, to their sources by label."""

import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...solvers.external import Program
from ...solvers.interface import Solver
from ...solvers.registry import split_function, split_spec
from ..job import SolverSource

Entry = tuple[str, Any]  # a name or "", and a spec or a function


def is_function(solver: Any) -> bool:
    return callable(solver) or isinstance(solver, Solver)


def split_name(text: str, folder: Path) -> tuple[str, str]:
    """The two parts of NAME=SPEC. An `=` after a colon is an option's, and a file may have one."""
    name, equals, spec = (part.strip() for part in text.partition("="))
    file = os.path.expanduser(split_function(split_spec(text)[0])[0])  # noqa: PTH111
    if not equals or ":" in name or os.path.isfile(folder / file):  # noqa: PTH113  (it never raises)
        return "", text
    if not (name and spec):
        raise InputError(f"write a solver with a name as NAME=SOLVER, not '{text}'")
    return name, spec


def sources_of(
    entries: Iterable[Entry], programs: Mapping[str, Program], folder: Path
) -> Iterator[SolverSource]:
    functions: dict[str, Any] = {}
    for name, solver in entries:
        spec = _stand_in(solver, functions) if is_function(solver) else solver
        if not name and not is_function(solver):
            name, spec = split_name(spec, folder)
        if not name.isprintable():
            raise InputError(f"a solver's name must be one line of text, not {name!r}")
        yield SolverSource(
            spec,
            folder,
            program=programs.get(split_spec(spec)[0]),
            others=tuple(programs),
            function=functions.get(spec),
            alias="" if name == spec else name,
        )


def by_label(sources: Iterable[SolverSource]) -> dict[str, SolverSource]:
    found: dict[str, SolverSource] = {}
    for source in sources:
        if (earlier := found.setdefault(source.label, source)).spec != source.spec:
            raise InputError(f"'{source.label}' names both {earlier.spec} and {source.spec}")
    return found


def _stand_in(function: Any, functions: dict[str, Any]) -> str:
    """It goes into `functions`, under a text that no other spec could be."""
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    specs = (f"{name}(){f' {number}' * (number > 1)}" for number in count(1))
    return next(spec for spec in specs if functions.setdefault(spec, function) is function)
