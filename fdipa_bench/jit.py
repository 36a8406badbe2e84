"""The decorators behind every compiled kernel."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload_attribute, overload_method, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

_REORDER = {"reassoc", "contract", "nsz"}
# Left unset, `fastmath` is inherited from whichever caller happens to be compiled first.
_COMMON: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": False}
# Under NUMBA_DISABLE_JIT every kernel is a Python function, and the set has their code.
IS_DISABLED = bool(vars(numba.config)["DISABLE_JIT"])
UNCOMPILED: set[CodeType] = set()
_MEMBERS: dict[str, dict[type, Any]] = {}


@cache
def _dependencies(name: str) -> tuple[bytes, list[str]]:
    """A module's source with its constants, which Numba freezes, and our modules that it uses.

    A constant counts by its value, so it does not tie a kernel to the file that defines it.
    """
    module = sys.modules[name]
    constants, used = {}, []
    for key, value in vars(module).items():
        if key.startswith("__"):
            continue
        if isinstance(value, np.ndarray):
            constants[key] = repr((value.dtype, value.tolist()))
        elif isinstance(value, int | float | str | tuple | np.generic | np.dtype):
            constants[key] = repr(value)
        elif isinstance(value, ModuleType):
            used += [] if value.__name__.startswith(f"{name}.") else [value.__name__]
        elif not isinstance(value, type) or issubclass(value, Enum | tuple):
            used.append(getattr(value, "__module__", None) or "")
    source = Path(module.__file__ or "").read_bytes()
    return source + repr(constants).encode(), [m for m in used if m.startswith(f"{__package__}.")]


@cache
def _digest(name: str) -> str:
    """Of all that a module's kernels can call or freeze, at any depth."""
    found, waiting = set(), [name]
    while waiting:
        if (module := waiting.pop()) not in found:
            found.add(module)
            waiting += _dependencies(module)[1]
    return hashlib.sha256(b"".join(_dependencies(m)[0] for m in sorted(found))).hexdigest()[:8]


def _compiled(function: Function, **options: Any) -> Function:
    if IS_DISABLED:
        UNCOMPILED.add(function.__code__)
        return function
    # Numba's cache watches only the kernel's own file, so after an upgrade it could hold old
    # copies of the kernels and constants that this one uses. The name is part of the cache's key.
    function.__qualname__ += f"_{_digest(function.__module__)}"
    options = {"nogil": True, **_COMMON, **options}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return cast(Function, numba.njit(**options)(function))


def _inner(function: Function, **options: Any) -> Function:
    options = {"no_cpython_wrapper": True, **_COMMON, **options}
    return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. Division by zero gives inf or NaN, as in NumPy."""
    return _compiled(function)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered and fused, so that its loops vectorise."""
    return _compiled(function, fastmath=_REORDER)


def inner_kernel(function: Function) -> Function:
    """A kernel that only other kernels call. With no Python entry point it compiles faster."""
    return _inner(function)


def inner_vector_kernel(function: Function) -> Function:
    """An inner vector kernel. It counts no references, so it may not allocate or return arrays."""
    return _inner(function, fastmath=_REORDER, _nrt=False)


def borrowing_kernel(function: Function) -> Function:
    """A kernel that, with the inner kernels below it, counts no references and may not allocate."""
    return _compiled(function, _nrt=False)


def jitable(function: Function) -> Function:
    """Python calls it as it stands, and a kernel compiles it."""
    return register_jitable(**_COMMON)(function)


def record(kind: Class) -> Class:
    """Make the methods and properties of a named tuple `jitable`.

    In kernels a method hides any field of that name, in every named tuple.
    """
    for name, member in vars(kind).items():
        if isinstance(member, FunctionType | property) and not name.startswith("_"):
            if name not in _MEMBERS:
                _overload(name, member)
            _MEMBERS[name][kind] = getattr(member, "fget", member)
    return kind


def _overload(name: str, member: Any) -> None:
    """Numba knows a member by its name alone, so one overload serves every record that has it."""
    functions = _MEMBERS[name] = {}

    def chosen(self: Any, *arguments: Any) -> Any:
        return functions.get(self.instance_class)

    vars(chosen)["__signature__"] = inspect.signature(getattr(member, "fget", member))
    overload: Any = overload_attribute if isinstance(member, property) else overload_method
    overload(numba.types.BaseNamedTuple, name, strict=False, jit_options=_COMMON)(chosen)


def uncompiled(function: Function) -> Function:
    """A kernel's own text, for arguments that only Python can handle."""
    return cast(Function, getattr(function, "py_func", function))
