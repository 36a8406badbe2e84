"""What several orders of a problem say together: whether it is solved, flips or is lost."""

from collections.abc import Iterable
from typing import NamedTuple

from ..problems import Status
from ..stats import SIGNIFICANCE, fewer_successes
from .result import Result


class Tally(NamedTuple):
    solved: int = 0
    orders: int = 0

    def __str__(self) -> str:
        return f"{self.solved} of {self.orders}"

    @property
    def share(self) -> float:
        return self.solved / self.orders if self.orders else 0.0

    @property
    def flips(self) -> bool:
        return 0 < self.solved < self.orders


def tallies(results: Iterable[Result]) -> dict[tuple[str, str], Tally]:
    """By instance and solver. A skipped row is no attempt."""
    found: dict[tuple[str, str], Tally] = {}
    for row in results:
        if row.status != Status.SKIPPED:
            solved, orders = found.get((row.instance, row.solver), Tally())
            found[row.instance, row.solver] = Tally(solved + row.solved, orders + 1)
    return found


def is_lost(before: Tally, after: Tally) -> bool:
    """Solved in most orders before, and in none now."""
    return before.share > 0.5 and after.solved == 0


def flips_more_often(before: Tally, after: Tally) -> bool:
    return after.share < before.share and fewer_successes(before, after) <= SIGNIFICANCE
