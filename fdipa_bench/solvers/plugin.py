"""A user's Python function as a solver, from a file, a module or an installed package.

The annotation of its first parameter says what it is given. A parameter named `observer` gets the
observer, and every other parameter with a default is an option. A function with the attribute
`cones = True` takes an SDP's equations and second-order cones as they are.
"""

import hashlib
import inspect
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, get_origin

from ..errors import InputError, unknown_name
from ..problems import Solution
from .interface import Observer, Solver
from .own_solver import on_standard_form, options_type
from .user_code import BadReturn, described, package_of, place_of, require_solution

GROUP = "fdipa_bench.solvers"
_KINDS = {"StandardForm": "lp", "LinearProgram": "lp", "SemidefiniteProgram": "sdp"}
_OPTION_TYPES = (bool, int, float, str)


def load_file(path: Path, function: str) -> Solver:
    return _function_of(_imported(path), function, path)


def load_module(name: str, function: str, roots: Sequence[Path]) -> Solver | None:
    """None if there is no such module. `roots` come before what is installed."""
    sys.path[:0] = [str(root.absolute()) for root in roots]
    try:
        module = import_module(name)
    except (Exception, SystemExit) as fault:
        if isinstance(fault, ModuleNotFoundError) and f"{name}.".startswith(f"{fault.name}."):
            return None
        raise InputError(described(fault), *place_of(fault) or (name,)) from None
    return _function_of(module, function, name)


def _function_of(module: ModuleType, function: str, path: Path | str) -> Solver:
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
        cause = InputError(described(fault), *place_of(fault) or ())
        raise InputError(f"solver {name} ({point.value}) does not load: {cause}") from None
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

    run = on_standard_form(method) if standard_form else method

    def solve(problem: Any, options: Any, observer: Observer) -> Solution:
        try:
            return require_solution(run(problem, options, observer))
        except BadReturn as fault:
            raise BadReturn(f"{fault}{_definition(function)}") from None

    return Solver(
        summary=(inspect.getdoc(function) or "a plug-in").splitlines()[0],
        kinds=tuple(sorted({_KINDS[name] for name in wanted if name in _KINDS})) or ("lp", "sdp"),
        options=options_type(defaults, standard_form),
        solve=solve,
        cones=bool(getattr(function, "cones", False)),
    )


def _definition(function: Any) -> str:
    code = getattr(inspect.unwrap(function), "__code__", None)
    place = code and f"{code.co_name} in {Path(code.co_filename).name}, line {code.co_firstlineno}"
    return f" ({place})" if place else ""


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
    root, package = package_of(file)
    module.__file__, module.__package__ = str(file), package
    if package:  # its relative imports must not find another, installed copy
        sys.path.insert(0, str(root))
    try:
        exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as fault:
        del sys.modules[name]
        culprit, line = place_of(fault) or (file, None)
        raise InputError(described(fault), path if culprit == file else culprit, line) from None
    vars(module)["__source__"] = source
    return module
