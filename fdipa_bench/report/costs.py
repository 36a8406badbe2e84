"""The two costs by which solvers are compared, and how a failure is counted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..runs.result import Result
from .lineup import Lineup
from .profiles import Profile, performance_profiles, shifted_geometric_mean


@dataclass(frozen=True)
class Cost:
    """In a profile, a cost under `floor` counts as `floor`."""

    name: str
    cost: Callable[[Result], float | None]
    floor: float
    unit: str

    def if_solved(self, result: Result) -> float | None:
        return self.cost(result) if result.solved else None

    def profiles(self, lineup: Lineup) -> dict[str, Profile]:
        """A solver that solves problems but never reports this cost is left out."""
        lines, costs = lineup.shared(), {}
        for index, solver in enumerate(lineup.solvers):
            known = [self.if_solved(line[index]) for line in lines]
            if any(c is not None for c in known) or not any(line[index].solved for line in lines):
                costs[solver] = known
        return performance_profiles(costs, self.floor) if lines else {}

    def mean(self, results: Sequence[Result], shift: float) -> float | None:
        costs = [cost for result in results if (cost := self.cost(result)) is not None]
        return shifted_geometric_mean(costs, shift) if len(costs) == len(results) else None


TIME = Cost("time", lambda result: result.seconds, floor=1e-3, unit="s")
ITERATIONS = Cost("iterations", lambda result: result.total_iterations, floor=1.0, unit="iteration")


def failure_charge(lineup: Lineup) -> float | None:
    """The seconds that any failure costs: the longest time limit or time in the lineup."""
    times = [t for r in lineup.results.values() for t in (r.time_limit, r.seconds) if t is not None]
    return max(times, default=None)


def charged_mean(results: Sequence[Result], charge: float | None, shift: float) -> float | None:
    times = [result.seconds if result.solved else charge for result in results]
    known = [seconds for seconds in times if seconds is not None]
    return shifted_geometric_mean(known, shift) if len(known) == len(times) else None
