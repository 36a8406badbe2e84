"""Dolan-Moré performance profiles and shifted geometric means."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .table import Column, Table, name_column


@dataclass(frozen=True)
class Profile:
    """A solver's cost over the least cost, in rising order, for each problem that it solved."""

    ratios: tuple[float, ...]
    problems: int

    def share(self, tau: float) -> float:
        """The share of all problems solved within `tau` times the least cost."""
        return bisect_right(self.ratios, tau) / self.problems if self.problems else 0.0

    def points(self) -> list[tuple[float, float]]:
        """The corners of the step function, from τ = 1."""
        return [(tau, self.share(tau)) for tau in sorted({1.0, *self.ratios})]


def performance_profiles(
    costs: Mapping[str, Sequence[float | None]], floor: float
) -> dict[str, Profile]:
    """`costs` has an entry per solver and problem, None for a failure.

    A cost under `floor` counts as `floor`, which keeps zero and noise out of the ratios. A problem
    that no solver solves stays in the denominator.
    """
    ratios: dict[str, list[float]] = {solver: [] for solver in costs}
    problems = list(zip(*costs.values(), strict=True))
    for problem in problems:
        solved = {s: max(c, floor) for s, c in zip(costs, problem, strict=True) if c is not None}
        for solver, cost in solved.items():
            ratios[solver].append(cost / min(solved.values()))
    return {solver: Profile(tuple(sorted(ratios[solver])), len(problems)) for solver in costs}


def points_table(profiles: Mapping[str, Profile]) -> Table:
    rows = [(solver, *point) for solver, profile in profiles.items() for point in profile.points()]
    return Table([name_column("solver"), Column("tau", ".4g"), Column("share", ".3f")], rows)


def shifted_geometric_mean(values: Sequence[float], shift: float = 0.0) -> float | None:
    """exp(mean(log(v + shift))) − shift, or None if there are no values."""
    if not values:
        return None
    mean = math.exp(math.fsum(math.log(value + shift) for value in values) / len(values))
    return max(mean - shift, 0.0)
