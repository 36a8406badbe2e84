"""Calls a function of this package in a new Python, with its kernels compiled or not."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any

_PROGRAM = (
    "import gc, pickle, sys; gc.disable(); given, out = sys.stdin.buffer, sys.stdout.buffer; "
    "sys.stdout = sys.stderr; sys.path[:] = pickle.load(given); "
    "function, arguments = pickle.load(given); pickle.dump(function(*arguments), out)"
)


def in_child(function: Callable[..., Any], *arguments: object, compiled: bool) -> Any:
    """Its result, or None if it fails in any way: the caller can always do the work itself."""
    variables = os.environ | {"NUMBA_DISABLE_JIT": str(int(not compiled))}
    request = pickle.dumps(sys.path) + pickle.dumps((function, arguments))
    try:
        command = [sys.executable, "-P", "-c", _PROGRAM]
        ended = subprocess.run(command, input=request, env=variables, capture_output=True)
        return pickle.loads(ended.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        return None
