"""Atomic access to an integer array, for kernels that run in several threads."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

from numba import types
from numba.extending import intrinsic

from ...jit import IS_DISABLED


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


def _add_in_one_thread(pointer: Any, amount: int) -> int:
    pointer[0] += amount
    return int(pointer[0]) - amount


fetch_and_add: Callable[..., int] = _add_in_one_thread if IS_DISABLED else _fetch_and_add
load: Callable[..., int] = itemgetter(0) if IS_DISABLED else _load
