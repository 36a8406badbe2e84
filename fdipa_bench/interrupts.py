"""Ctrl-C while a kernel runs.

Python handles a signal at the next line that it runs. After a kernel, that is in the function by
which Numba finds the result's type, and an exception there crashes the process.
"""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def interruptible() -> Iterator[None]:
    """Within this, an interrupt waits until the kernel's result has been handed over."""
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(number: int, frame: FrameType | None) -> None:
        def when_safe(frame: FrameType, *_: object) -> None:
            if not _is_handing_over(frame):
                sys.setprofile(None)
                usual(number, frame)

        if _is_handing_over(frame):
            sys.setprofile(when_safe)
        else:
            usual(number, frame)

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _is_handing_over(frame: FrameType | None) -> bool:
    while frame is not None and frame.f_globals.get("__name__") != "numba.core.serialize":
        frame = frame.f_back
    return frame is not None
