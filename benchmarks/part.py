"""What every part of the benchmark offers, and the timing that they share."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fdipa_bench.report.table import Column

ROUNDS = 3
SHORT_SECONDS = 3.0

Record = dict[str, Any]
Records = Mapping[str, Record]


class Failed(Exception):
    """A measurement that gave no figure. The text says why."""


@dataclass(frozen=True)
class Figure:
    """A line of the main table. If the answer behind it was not verified, no target is met."""

    measure: str
    value: float | None
    unit: str = ""
    at_most: float = math.inf
    at_least: float = -math.inf
    verified: bool = True

    @property
    def target(self) -> str:
        if self.at_most < math.inf:
            return f"≤ {self.at_most:g}{self.unit}"
        return f"≥ {self.at_least:g}{self.unit}" if self.at_least > -math.inf else ""

    @property
    def met(self) -> bool | None:
        if self.value is None or not self.target:
            return None
        return self.verified and self.at_least <= self.value <= self.at_most


@dataclass(frozen=True, kw_only=True)
class Part:
    """`measure(subject, time_limit)` gives a record, of which `columns` names the keys to show.

    Parts with one `shelf` share their records, so that no subject is measured twice.
    """

    subjects: Sequence[str]
    measure: Callable[[str, float], Record]
    figures: Callable[[Records], list[Figure]]
    columns: Mapping[str, Column]
    shelf: str = ""


def seconds_of(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def best_times(*actions: Callable[[], object]) -> list[float]:
    """The actions take turns. All are repeated or none is, so that no side is favoured."""
    best = [seconds_of(action) for action in actions]
    for _ in range(ROUNDS - 1):
        if max(best) < SHORT_SECONDS:
            best = [min(t, seconds_of(action)) for t, action in zip(best, actions, strict=True)]
    return best
