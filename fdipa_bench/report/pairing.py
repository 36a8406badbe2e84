"""Sets each solver of a lineup against a baseline, problem by problem."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from ..runs.orders import tallies
from ..runs.result import Result
from ..stats import Ratio, Spread, holm, order_spread, paired_ratio, sign_test
from .lineup import Lineup, attempted

Orders = list[tuple[Result, Result]]  # of one problem: the solver's row and the baseline's
Test = TypeVar("Test", Ratio, "Solved")


@dataclass(frozen=True)
class Measure:
    """`name` is for programs. A cost under `floor` counts as that, since 0 has no logarithm."""

    name: str
    noun: str
    less: str
    cost: Callable[[Result], float | None]
    floor: float

    def of(self, row: Result) -> float | None:
        cost = self.cost(row) if row.solved else None
        return None if cost is None else max(cost, self.floor)

    def is_in(self, rows: Sequence[Result]) -> bool:
        return any(self.cost(row) for row in rows if row.solved)


MEASURES = ITERATIONS, CG_STEPS, SECONDS = (
    Measure("iterations", "iterations", "fewer", lambda row: row.total_iterations, 1),
    Measure("cg_iterations", "CG steps", "fewer", lambda row: row.cg_iterations, 1),
    Measure("seconds", "time", "less", lambda row: row.seconds, 1e-6),
)


@dataclass(frozen=True)
class Solved:
    """A problem counts by the share of its orders that are solved."""

    problems: int
    count: float
    baseline_count: float
    wins: int
    losses: int
    p: float | None


@dataclass(frozen=True)
class Paired:
    """Every p is corrected for the number of solvers."""

    solver: str
    ratios: dict[Measure, Ratio]
    solved: Solved


def against(lineup: Lineup, baseline: str) -> list[Paired]:
    problems = {s: _problems(lineup, s, baseline) for s in lineup.solvers if s != baseline}
    ratios = {m: corrected([cost_ratio(own, m) for own in problems.values()]) for m in MEASURES}
    solved = corrected(list(map(_solved, problems.values())))
    return [
        Paired(solver, {measure: ratios[measure][k] for measure in MEASURES}, solved[k])
        for k, solver in enumerate(problems)
    ]


def spread(lineup: Lineup, solver: str, measure: Measure) -> tuple[int, Spread] | None:
    """On the problems that the solver solves in every order, with their number."""
    rows, problems = lineup.by_solver(solver), dict[str, dict[int, float]]()
    for row in rows:
        if (cost := measure.of(row)) is not None:
            problems.setdefault(row.instance, {})[row.permutation] = cost
    orders = sorted({row.permutation for row in rows})
    costs = [[own[k] for k in orders] for own in problems.values() if len(own) == len(orders)]
    found = order_spread(costs) if measure.is_in(rows) else None
    return (len(costs), found) if found else None


def _problems(lineup: Lineup, solver: str, baseline: str) -> list[Orders]:
    problems: dict[str, Orders] = {}
    for case in lineup.instances:
        own, other = lineup.results.get((case, solver)), lineup.results.get((case, baseline))
        if own and other and attempted(own) and attempted(other):
            problems.setdefault(own.instance, []).append((own, other))
    return list(problems.values())


def cost_ratio(problems: Sequence[Orders], measure: Measure) -> Ratio:
    sides = zip(*(pair for orders in problems for pair in orders), strict=True)
    if not all(map(measure.is_in, sides)):
        return Ratio()
    costs = ([(measure.of(a), measure.of(b)) for a, b in orders] for orders in problems)
    return paired_ratio([(a, b) for a, b in orders if a and b] for orders in costs)


def _solved(problems: Sequence[Orders]) -> Solved:
    shares = [
        [tally.share for tally in tallies(row for pair in orders for row in pair).values()]
        for orders in problems
    ]
    wins, losses = sum(a > b for a, b in shares), sum(a < b for a, b in shares)
    counts = sum(a for a, _ in shares), sum(b for _, b in shares)
    return Solved(len(problems), *counts, wins, losses, sign_test(wins, losses) if shares else None)


def corrected(tests: list[Test]) -> list[Test]:
    return [replace(t, p=p) for t, p in zip(tests, holm([t.p for t in tests]), strict=True)]
