"""Finds a solver by its spec: a name, `file.py:function` or `module:function`, then options."""

import os
import re
import sys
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
_MODULE_SPEC = re.compile(r"([\w.]+):([^\W\d]\w*)(?::(.*))?", re.DOTALL)
_FUNCTION_NAME = re.compile(r"(.+\.py|\w+(?:\.\w+)+|\w+(?=:))(?::(\w+))?", re.DOTALL)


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
    if (match := _MODULE_SPEC.fullmatch(spec)) and match[1] not in builtin_modules():
        return f"{match[1]}:{match[2]}", match[3] or ""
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


def split_function(name: str) -> tuple[str, str]:
    """The file or module that a name gives, and the function. Any other name has no function."""
    match = _FUNCTION_NAME.fullmatch(name)
    return (match[1], match[2] or "solve") if match else (name, "")


def plugin_file(name: str, folder: Path) -> Path | None:
    """The source file that a name gives, if it can be found without importing anything."""
    code, function = split_function(name)
    if code.endswith(".py"):
        path = os.path.expanduser(code)  # noqa: PTH111  (pathlib raises for an unknown user)
        return folder / path
    roots = [*import_roots(folder), *map(Path, sys.path)] if function else []
    return next(filter(None, (module_under(root, code) for root in roots)), None)


def import_roots(folder: Path) -> list[Path]:
    """Where a user's module may lie without being installed."""
    return [folder, folder / "src"]


def module_under(root: Path, module: str) -> Path | None:
    path = root.joinpath(*module.split("."))
    files = (path / "__init__.py", path.with_name(f"{path.name}.py"))
    return next((file for file in files if os.path.isfile(file)), None)  # noqa: PTH113  (it never raises)


def find_solver(name: str, folder: Path = Path(), other_names: Iterable[str] = ()) -> Solver:
    """A plug-in's path is relative to `folder`. A misspelt name may be near `other_names` too."""
    if module := builtin_modules().get(name):
        solver: Solver = import_module(module).SOLVER
        return solver
    from . import plugin

    code, function = split_function(name)
    if code.endswith(".py"):
        return plugin.load_file(plugin_file(name, folder) or folder, function)
    if name in plugin.packaged():
        return plugin.load_packaged(name)
    roots = [root for root in import_roots(folder) if function and module_under(root, code)]
    if function and (found := plugin.load_module(code, function, roots[:1])):
        return found
    cause = unknown_name("solver", code, [*solver_names(), *other_names])
    raise InputError(
        f"no module '{code}' is installed or in this folder; {cause}" if function else cause
    )


def load_solver(spec: str, solver: Solver | None = None) -> ConfiguredSolver:
    """The solver that `spec` names, or the one given, with the spec's options."""
    name, text = split_spec(spec)
    solver = solver or find_solver(name)
    if "sdp" in solver.kinds:
        from .conversion import for_any_cones

        solver = for_any_cones(solver)
    try:
        return ConfiguredSolver(spec, solver, build_options(solver.options, split_options(text)))
    except InputError as fault:
        raise InputError(f"solver {name}: {fault}") from None
