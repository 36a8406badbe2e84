import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from fdipa_bench.interrupts import interruptible

SCRIPT = """
import ctypes, signal, sys
from typing import NamedTuple
import numba, numpy as np
from fdipa_bench.interrupts import interruptible

class Pair(NamedTuple):
    x: np.ndarray
    y: np.ndarray

press = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)(("raise", ctypes.CDLL(None)))

@numba.njit
def interrupted(number):
    press(number)
    return Pair(np.ones(2), np.ones(2))

signal.signal(signal.SIGINT, signal.default_int_handler)
interrupted(0)
try:
    with interruptible():
        interrupted(2)
        print("went on")
except KeyboardInterrupt:
    is_restored = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    print("stopped", is_restored, sys.getprofile())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it raises the signal through libc")
def test_an_interrupt_in_a_kernel_is_an_exception_and_no_crash():
    output = subprocess.check_output([sys.executable, "-c", SCRIPT], text=True)
    assert output.split() == ["stopped", "True", "None"]


def test_another_thread_leaves_the_handler_alone():
    handler = interruptible()(lambda: signal.getsignal(signal.SIGINT))
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(handler).result() is signal.getsignal(signal.SIGINT)
