"""The decorators behind every compiled kernel."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_REORDER = {"reassoc", "contract", "nsz"}
_COMMON: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _digest(layer: str) -> str:
    """Of this file, and of every file of kernels in one layer of the package."""
    here = Path(__file__)
    sources = [path.read_bytes() for path in sorted((here.parent / layer).rglob("*.py"))]
    kernels = [source for source in sources if b"jit import" in source or b"numba" in source]
    return hashlib.sha256(b"".join([here.read_bytes(), *kernels])).hexdigest()[:8]


def _compiled(function: Function, **options: Any) -> Function:
    # Numba's cache watches only the kernel's own file, so after an upgrade it could hold old
    # copies of the kernels that this one calls. The name is part of the cache's key.
    function.__qualname__ += f"_{_digest(function.__module__.split('.')[1])}"
    options |= {"nogil": True, **_COMMON}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return cast(Function, numba.njit(**options)(function))


def _inner(function: Function, **options: Any) -> Function:
    options |= {"no_cpython_wrapper": True, **_COMMON}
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
