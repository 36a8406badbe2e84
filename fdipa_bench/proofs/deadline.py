"""The time limit of a search."""

import math
import time

from ..solvers.interface import Observer


class OutOfTime(Exception):
    """Ends a search. What it had found by then stands."""


class Deadline(Observer):
    """A search calls `check` between steps. As a solver's observer, it checks at each iteration."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = time.monotonic() + (math.inf if seconds is None else seconds)

    @property
    def remaining(self) -> float:
        return self._end - time.monotonic()

    def check(self) -> None:
        if self.remaining <= 0:
            raise OutOfTime

    def iteration(self, **values: float) -> None:
        self.check()
