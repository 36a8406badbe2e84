"""What several orders of a problem say together: whether it is solved, flips or is lost."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..problems import Status
from ..stats import SIGNIFICANCE, fewer_successes, sign_test
from .findings import Finding, Pair, both_solved, outcome
from .result import Result
from .tolerance import FALSE_CLAIM, claim_fault

_NEVER_LUCK = ("missing", "outdated", "answer")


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


def beyond_luck(
    found: Sequence[tuple[Pair, Finding]], orders: Sequence[Pair], before: Tally, after: Tally
) -> Iterator[Finding]:
    """Of the findings in a problem's orders, those that the choice of order cannot explain."""
    failures = [pair.after for pair in orders if pair.after and not pair.after.solved]
    change = f"solved in {before} orders before, and in {after} now"
    if before.share > 0.5 and not after.solved:
        yield Finding("lost", "; ".join([change, *map(outcome, failures[:1])]))
    elif after.share < before.share and fewer_successes(before, after) <= SIGNIFICANCE:
        yield Finding("flips", change)
    was_false = any(claim_fault(pair.before) == FALSE_CLAIM for pair in orders)
    kinds: dict[tuple[str, str], dict[int, Finding]] = {}
    for pair, finding in found:
        by_order = kinds.setdefault((finding.kind, finding.word), {})
        by_order.setdefault(pair.before.permutation, finding)
    for (kind, word), by_order in kinds.items():
        if kind in ("lost", FALSE_CLAIM):
            never_solved = not before.solved and 2 * len(by_order) > len(orders)
            stands = never_solved or (word == FALSE_CLAIM and not was_false)
        else:
            stands = kind in _NEVER_LUCK or 2 * len(by_order) > len(both_solved(orders))
        if stands:
            order, finding = next(iter(by_order.items()))
            where = f"in {len(by_order)} of {len(orders)} orders; in order {order}"
            yield replace(finding, text=f"{where}, {finding.text}")


def solved_less_often(problems: Sequence[tuple[Tally, Tally]]) -> Iterator[Finding]:
    """No one flip fails, but many in one direction do."""
    worse = sum(after.share < before.share for before, after in problems)
    better = sum(after.share > before.share for before, after in problems)
    if worse > better and sign_test(better, worse) <= SIGNIFICANCE:
        yield Finding("flips", f"{worse} problems are solved in fewer orders, and {better} in more")
