"""Atomic access to an integer array, for kernels that run in several threads."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import intrinsic


@intrinsic
def _fetch_and_add(context: Any, pointer: Any, amount: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.atomic_rmw("add", arguments[0], arguments[1], "acq_rel")

    return types.int64(pointer, types.int64), generate


@intrinsic
def _load(context: Any, pointer: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(arguments[0], "acquire", 8)

    return types.int64(pointer), generate


fetch_and_add: Callable[..., int] = _fetch_and_add
load: Callable[..., int] = _load
