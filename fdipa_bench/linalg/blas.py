"""SciPy's BLAS and LAPACK, callable from kernels.

A ctypes pointer would keep a kernel out of Numba's disk cache, so each routine is registered as
a named symbol. Matrices are column-major; pass one as `at(flat_array, offset)`, then its stride.
"""

import ctypes
from collections.abc import Callable
from functools import partial
from typing import Any

import scipy
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

from ..errors import InputError
from ..jit import IS_DISABLED

NO, TRANSPOSE, LOWER, LEFT, RIGHT = (ord(letter) for letter in "NTLLR")

_PREFIXES = {types.float32: "s", types.float64: "d"}


@intrinsic
def _address(context: Any, array: Any, offset: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = target.make_array(array)(target, builder, arguments[0]).data
        return builder.gep(data, [target.cast(builder, arguments[1], offset, types.intp)])

    return types.CPointer(array.dtype)(array, offset), generate


at: Callable[..., Any] = (lambda a, offset: a.reshape(-1)[offset:]) if IS_DISABLED else _address


def require_32_bit_integers() -> None:
    """With wider integers a routine would read past ours, and compute nonsense or crash."""
    if scipy.show_config("dicts")["Build Dependencies"]["blas"].get("cython blas ilp64"):
        raise InputError(
            "this SciPy's BLAS takes 64-bit integers (ILP64), and our solvers need 32-bit ones; "
            "install SciPy's standard wheel"
        )


def routine(library: str, name: str, layout: str) -> Callable[..., None]:
    """Bind a Fortran routine. `layout` has a letter per argument: c, i or d for a character,
    integer or real that is read, and p for a pointer made by `at`. A name that starts with ? is
    the routine in the precision of its first array."""
    require_32_bit_integers()
    names = {real: name.replace("?", prefix) for real, prefix in _PREFIXES.items()}
    if IS_DISABLED:
        return partial(_call_uncompiled, library, name, layout)
    for each in names.values():
        address = get_cython_function_address(f"scipy.linalg.cython_{library}", each)
        binding.add_symbol(f"fdipa_bench_{each}", address)

    @intrinsic
    def call(context: Any, *given: Any) -> Any:
        packed = types.StarArgTuple.from_types(given[0] if len(given) == 1 else given)
        real = packed[layout.index("p")].dtype if "?" in name else types.float64
        by_reference = {"c": types.uint8, "i": types.int32, "d": real}

        def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            values, pointers = cgutils.unpack_tuple(builder, arguments[0]), []
            for letter, value, kind in zip(layout, values, packed, strict=True):
                if letter != "p":
                    scalar = target.cast(builder, value, kind, by_reference[letter])
                    value = cgutils.alloca_once_value(builder, scalar)
                pointers.append(builder.bitcast(value, cgutils.voidptr_t))
            prototype = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(layout))
            symbol = f"fdipa_bench_{names[real]}"
            builder.call(
                cgutils.get_or_insert_function(builder.module, prototype, symbol), pointers
            )
            return target.get_dummy_value()

        return types.void(packed), generate

    return call


def _call_uncompiled(library: str, name: str, layout: str, *given: Any) -> None:
    is_single = "?" in name and given[layout.index("p")].itemsize == 4
    name = name.replace("?", "s" if is_single else "d")
    real = ctypes.c_float if is_single else ctypes.c_double
    scalars: dict[str, Any] = {"c": ctypes.c_uint8, "i": ctypes.c_int32, "d": real}
    pointers = [
        value.ctypes.data if letter == "p" else ctypes.byref(scalars[letter](value))
        for letter, value in zip(layout, given, strict=True)
    ]
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(layout))(address)(*pointers)


gemm = routine("blas", "?gemm", "cciiidpipidpi")
gemv = routine("blas", "?gemv", "ciidpipidpi")
syrk = routine("blas", "?syrk", "cciidpidpi")
dtrsm = routine("blas", "dtrsm", "cccciidpipi")
