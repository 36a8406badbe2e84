"""A user's Python function as a solver, from a file or from an installed package.

The annotation of its first parameter says what it is given. A parameter named `observer` gets the
observer, and every other parameter with a default is an option.
"""

import hashlib
import inspect
import re
import sys
import traceback
from collections.abc import Callable
from dataclasses import replace
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, get_origin

from ..errors import InputError, unknown_name
from ..problems import Solution
from .interface import Observer, Solver
from .own_solver import on_standard_form, options_type

GROUP = "fdipa_bench.solvers"
_KINDS = {"StandardForm": "lp", "LinearProgram": "lp", "SemidefiniteProgram": "sdp"}
_OPTION_TYPES = (bool, int, float, str)


def load_file(path: Path, function: str) -> Solver:
    module = _imported(path)
    if not hasattr(module, function):
        own = [
            n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__
        ]
        raise InputError(unknown_name("function", function, own), path)
    try:
        return as_solver(getattr(module, function))
    except ValueError as fault:
        raise InputError(f"{function}: {fault}", path) from None


def packaged() -> dict[str, EntryPoint]:
    """The solvers that installed packages register. None of them is imported."""
    return {point.name: point for point in entry_points(group=GROUP)}


def load_packaged(name: str) -> Solver:
    point = packaged()[name]
    try:
        solver = as_solver(point.load())
    except (Exception, SystemExit) as fault:
        raise InputError(f"solver {name} ({point.value}) does not load: {_told(fault)}") from None
    release = point.dist.version if point.dist else ""
    return replace(solver, version=lambda: solver.version() or release)


def as_solver(function: Callable[..., Solution] | Solver) -> Solver:
    """Raises ValueError for a function that cannot be called as a solver."""
    if isinstance(function, Solver):
        return function
    first, *others = _parameters(function)
    wanted = re.findall(r"\w+", str(first.annotation))
    standard_form = "StandardForm" in wanted
    observed = any(parameter.name == "observer" for parameter in others)
    defaults = _option_defaults([each for each in others if each.name != "observer"])

    def method(problem: Any, options: Any, observer: Observer) -> Solution:
        chosen = {name: getattr(options, name) for name in defaults}
        return function(problem, **chosen, **({"observer": observer} if observed else {}))

    return Solver(
        summary=(inspect.getdoc(function) or "a plug-in").splitlines()[0],
        kinds=tuple(sorted({_KINDS[name] for name in wanted if name in _KINDS})) or ("lp", "sdp"),
        options=options_type(defaults, standard_form),
        solve=on_standard_form(method) if standard_form else method,
    )


def _parameters(function: Any) -> list[inspect.Parameter]:
    if not callable(function):
        raise ValueError(f"it is {type(function).__name__}, not a function")
    try:
        signature = inspect.signature(function, eval_str=True)
    except NameError:  # an annotation that only a type checker can resolve
        signature = inspect.signature(function)
    if not signature.parameters:
        raise ValueError("it must take the problem as its first parameter")
    return list(signature.parameters.values())


def _option_defaults(parameters: list[inspect.Parameter]) -> dict[str, tuple[Any, Any]]:
    defaults = {}
    for parameter in parameters:
        name, kind, value = parameter.name, parameter.annotation, parameter.default
        if value is parameter.empty and parameter.kind < parameter.VAR_KEYWORD:
            if parameter.kind != parameter.VAR_POSITIONAL:
                raise ValueError(f"the parameter '{name}' needs a default, to serve as an option")
        elif type(value) in _OPTION_TYPES:
            usable = kind in _OPTION_TYPES or get_origin(kind) is Literal
            defaults[name] = (kind if usable else type(value), value)
    return defaults


def _imported(path: Path) -> ModuleType:
    """Runs the source itself: Python's bytecode cache can miss an edit made within a second."""
    try:
        source, file = path.read_bytes(), path.resolve()
    except OSError as fault:
        raise InputError(f"cannot read the solver's file: {fault.strerror}", path) from None
    name = f"fdipa_plugin_{hashlib.sha256(bytes(file)).hexdigest()[:12]}"
    if getattr(sys.modules.get(name), "__source__", None) == source:
        return sys.modules[name]
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))  # for the modules beside it
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(file)
    try:
        exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as fault:
        del sys.modules[name]
        raise InputError(_told(fault), path, _line_in(file, fault)) from None
    vars(module)["__source__"] = source
    return module


def _told(fault: BaseException) -> str:
    text = fault.msg if isinstance(fault, SyntaxError) else str(fault)
    return " ".join(f"{type(fault).__name__}: {text}".split())


def _line_in(file: Path, fault: BaseException) -> int | None:
    frames = [f for f in traceback.extract_tb(fault.__traceback__) if f.filename == str(file)]
    return frames[-1].lineno if frames else getattr(fault, "lineno", None)
