"""The time limit of a search."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

from ..solvers.interface import Observer


class OutOfTime(Exception):
    """Ends a search. What it had found by then stands."""


class Deadline(Observer):
    """A search calls `check` between steps. As a solver's observer, it checks at each iteration."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = time.monotonic() + (math.inf if seconds is None else seconds)
        self._compiler = event.TimingListener()

    @contextmanager
    def sparing_the_compiler(self) -> Iterator[None]:
        """Compiling kernels on first use would otherwise take the whole of a short limit."""
        with event.install_listener("numba:compiler_lock", self._compiler):
            yield

    def check(self) -> None:
        compiling = self._compiler.duration if self._compiler.done else 0.0
        if time.monotonic() - compiling >= self._end:
            raise OutOfTime

    def iteration(self, **values: float) -> None:
        self.check()
