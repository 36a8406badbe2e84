"""Finds a solver by its spec: a name or `file.py:function`, then `:key=value,...`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown_name
from .interface import Solver
from .options import OptionValue, build_options, format_value, split_options

DEFAULT_SOLVERS = {"lp": "fdipa-centred", "sdp": "fdipa-sdp-centred"}

_FAMILIES = ("lp", "sdp", "peers")
_FILE_SPEC = re.compile(r"(?![\w-]+:[\w-]+=)(.+?\.py(?::\w+(?=:|$))?)(?::(.*))?", re.DOTALL)


@dataclass(frozen=True)
class ConfiguredSolver:
    """A solver with its options. `label` is the whole spec."""

    label: str
    solver: Solver
    options: Any


@cache
def builtin_modules() -> dict[str, str]:
    """Each built-in solver's name and module. Nothing is imported."""
    here = Path(__file__).parent
    return {
        file.stem.replace("_", "-"): ".".join([__package__, *file.relative_to(here).parts])[:-3]
        for family in _FAMILIES
        for file in sorted((here / family).rglob("[!_]*.py"), key=lambda f: f.stem)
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


def solver_names() -> list[str]:
    """The built-in solvers, then those that other packages register."""
    from .plugin import packaged

    return list(dict.fromkeys([*builtin_modules(), *packaged()]))


def is_own_solver(spec: str) -> bool:
    """Whether the spec names one of our methods, and not a peer or a user's solver."""
    module = builtin_modules().get(split_spec(spec)[0])
    return module is not None and ".peers." not in module


def plugin_file(name: str, folder: Path) -> tuple[Path, str] | None:
    """The file and function of `file.py:function`, or None for any other name."""
    match = re.fullmatch(r"(.+\.py)(?::(\w+))?", name)
    return match and (folder / Path(match[1]).expanduser(), match[2] or "solve")


def find_solver(name: str, folder: Path = Path(), other_names: Iterable[str] = ()) -> Solver:
    """A plug-in's path is relative to `folder`. A misspelt name may be near `other_names` too."""
    if module := builtin_modules().get(name):
        solver: Solver = import_module(module).SOLVER
        return solver
    from . import plugin

    if named := plugin_file(name, folder):
        return plugin.load_file(*named)
    if name in plugin.packaged():
        return plugin.load_packaged(name)
    raise InputError(unknown_name("solver", name, [*solver_names(), *other_names]))


def load_solver(spec: str, solver: Solver | None = None) -> ConfiguredSolver:
    """The solver that `spec` names, or the one given, with the spec's options."""
    name, text = split_spec(spec)
    solver = solver or find_solver(name)
    try:
        return ConfiguredSolver(spec, solver, build_options(solver.options, split_options(text)))
    except InputError as fault:
        raise InputError(f"solver {name}: {fault}") from None
