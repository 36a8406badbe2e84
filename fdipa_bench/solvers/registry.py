"""Finds a solver by its spec: a name or `file.py:function`, then `:key=value,...`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown_name
from .interface import Solver
from .options import OptionValue, build_options, format_value, split_options

DEFAULT_SOLVERS = {"lp": "fdipa-centred", "sdp": "fdipa-sdp-centred"}

_FAMILIES = ("lp", "sdp", "peers")
_FILE_SPEC = re.compile(r"(.+?\.py(?::\w+(?=:|$))?)(?::(.*))?", re.DOTALL)


@dataclass(frozen=True)
class ConfiguredSolver:
    """A solver with its options. `label` is the whole spec."""

    label: str
    solver: Solver
    options: Any


def builtin_modules() -> dict[str, str]:
    """Each built-in solver's name and module. Nothing is imported."""
    return {
        file.stem.replace("_", "-"): f"{__package__}.{family}.{file.stem}"
        for family in _FAMILIES
        for file in sorted((Path(__file__).parent / family).glob("[!_]*.py"), key=lambda f: f.stem)
    }


def split_spec(spec: str) -> tuple[str, str]:
    """A spec's solver name and the text of its options."""
    if match := _FILE_SPEC.fullmatch(spec):
        return match[1], match[2] or ""
    name, _, options = spec.partition(":")
    return name.strip(), options


def with_options(spec: str, options: Mapping[str, OptionValue]) -> str:
    """The spec with further options, which replace its own of the same name."""
    name, text = split_spec(spec)
    pairs = split_options(text) | {key: format_value(value) for key, value in options.items()}
    return f"{name}:{','.join(f'{key}={pairs[key]}' for key in pairs)}" if pairs else name


def find_solver(name: str) -> Solver:
    modules = builtin_modules()
    if name in modules:
        solver: Solver = import_module(modules[name]).SOLVER
        return solver
    raise InputError(unknown_name("solver", name, modules))


def load_solver(spec: str, solver: Solver | None = None) -> ConfiguredSolver:
    """The solver that `spec` names, or the one given, with the spec's options."""
    name, text = split_spec(spec)
    solver = solver or find_solver(name)
    try:
        return ConfiguredSolver(spec, solver, build_options(solver.options, split_options(text)))
    except InputError as fault:
        raise InputError(f"solver {name}: {fault}") from None
