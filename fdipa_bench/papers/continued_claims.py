"""What Berti, Oliveira and Ghidini claim for the continued iteration, and the rule for each."""

import math
from collections.abc import Callable, Mapping, Sequence

from ..report.costs import ITERATIONS, TIME, Cost
from ..report.profiles import Profile, performance_profiles
from ..runs.result import Result
from .exhibits.claims import Claim, Outcome, Ruling, graded

PLAIN, CONTINUED = "plain", "continued"

Pairs = Sequence[tuple[Result, Result]]  # each problem's plain and continued result
Finding = tuple[Outcome, str]


def fewer_iterations(pairs: Pairs) -> Finding:
    costs = _costs(pairs, ITERATIONS)
    better, worse = sum(new < old for old, new in costs), sum(new > old for old, new in costs)
    solved = [pair for pair in costs if math.isfinite(sum(pair))]
    before, after = sum(old for old, _ in solved), sum(new for _, new in solved)
    gains = better > worse and after < before
    evidence = (
        f"Fewer iterations on {better}, as many on {len(costs) - better - worse}, more on {worse}. "
        f"The total over the {len(solved)} that both solve goes from {before:g} to {after:g}."
    )
    return graded(gains and better > len(costs) / 2, gains), evidence


def faster_when_large(pairs: Pairs) -> Finding:
    slowest = sorted(pairs, key=lambda pair: -(pair[0].seconds or 0.0))[: math.ceil(len(pairs) / 3)]
    costs = zip(_costs(slowest, ITERATIONS), _costs(slowest, TIME), strict=True)
    gains = sum(k[1] < k[0] and t[1] < t[0] for k, t in costs)
    evidence = f"Both fall on {gains} of the {len(slowest)} slowest problems."
    return graded(gains > len(slowest) / 2, gains >= len(slowest) / 4), evidence


def iteration_profile(pairs: Pairs) -> Finding:
    plain, continued = _shares_at_one(pairs, ITERATIONS)
    evidence = f"At τ = 1 it reaches {continued:.0%}, and the plain method {plain:.0%}."
    return graded(continued > plain and continued >= 0.7, continued > plain), evidence


def time_profile(pairs: Pairs) -> Finding:
    plain, _ = _shares_at_one(pairs, TIME)
    distance = round(abs(plain - 0.6), 9)
    return graded(distance <= 0.1, distance <= 0.25), f"The plain method is faster on {plain:.0%}."


_CLAIMS: Sequence[tuple[str, str, Callable[[Pairs], Finding]]] = (
    (
        "The continued iteration saves iterations on most problems (18 of 35).",
        "Partly reproduced if the total falls and more problems gain than lose; reproduced if "
        "also more than half gain. A failure counts as more iterations.",
        fewer_iterations,
    ),
    (
        "On the largest problems it saves time as well.",
        "Take the third of the problems on which the plain method is slowest. Reproduced if both "
        "iterations and time fall on more than half of them, partly if on at least a quarter.",
        faster_when_large,
    ),
    (
        "It needs the fewest iterations on 78% of the problems.",
        "Read the profiles at τ = 1, where ties count for both. Partly reproduced if the continued "
        "method is above the plain one; reproduced if it also reaches 70%.",
        iteration_profile,
    ),
    (
        "The plain method is the faster on about 60% of the problems.",
        "Read its profile at τ = 1. Reproduced within 10 points of 60%, partly within 25.",
        time_profile,
    ),
)


def judged(versions: Mapping[str, Pairs], problems: int) -> list[Claim]:
    return [
        Claim(
            text,
            rule,
            [
                Ruling.of(name, *find(pairs), len(pairs), problems)
                for name, pairs in versions.items()
            ],
        )
        for text, rule, find in _CLAIMS
    ]


def profiles(pairs: Pairs, measure: Cost) -> dict[str, Profile]:
    costs = {
        name: [measure.if_solved(pair[side]) for pair in pairs]
        for side, name in enumerate((PLAIN, CONTINUED))
    }
    return performance_profiles(costs, measure.floor)


def _shares_at_one(pairs: Pairs, measure: Cost) -> list[float]:
    return [profile.share(1.0) for profile in profiles(pairs, measure).values()]


def _costs(pairs: Pairs, measure: Cost) -> list[list[float]]:
    return [
        [math.inf if (cost := measure.if_solved(result)) is None else cost for result in pair]
        for pair in pairs
    ]
