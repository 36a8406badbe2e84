"""What Berti, Oliveira and Ghidini claim for the continued iteration, and the rule for each."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from ..report import pairing
from ..report.costs import ITERATIONS, TIME, Cost
from ..report.profiles import Profile, performance_profiles
from ..runs.result import Result
from .comparison.claims import (
    FAVOURABLE,
    PUBLISHED,
    Claim,
    Finding,
    Outcome,
    Ruling,
    graded,
    graded_count,
)
from .comparison.control import NOISE_RULE, control, is_faster
from .comparison.counts import correlation
from .comparison.savings import chance, saving, saving_sentence
from .kept_rows import is_kept
from .published import by_problem

PLAIN, CONTINUED = "plain", "continued"

Pairs = Sequence[tuple[Result, Result]]  # each problem's plain and continued result

_ADDED = "ω₁ and ω₂ exchanged, which departs from the text; PCx's step rule"
_TRIED = (
    "PCx's step rule in both methods, ω₁ and ω₂ exchanged, the errata corrected, and several "
    "values of τ for the continued step. Our base method is still not PCx."
)


def fewer_iterations(pairs: Pairs) -> Finding:
    costs = [_iterations(pair) for pair in pairs]
    better, worse = sum(new < old for old, new in costs), sum(new > old for old, new in costs)
    solved = [pair for pair in costs if math.isfinite(sum(pair))]
    before, after = sum(old for old, _ in solved), sum(new for _, new in solved)
    gains = better > worse and after < before
    evidence = (
        f"Fewer iterations on {better}, as many on {len(costs) - better - worse}, more on {worse}. "
        f"The total over the {len(solved)} that both solve goes from {before:g} to {after:g}."
    )
    ratio = saving(pairs, pairing.ITERATIONS)
    evidence += saving_sentence(ratio, pairing.ITERATIONS) + _likeness(pairs)
    figure = f"{better} fewer, {len(costs) - better - worse} same, {worse} more: {chance(ratio)}"
    return graded(gains and better >= 0.4 * len(costs), gains), evidence, figure


def _likeness(pairs: Pairs) -> str:
    """How the plain counts, and the gains, follow the published ones from problem to problem."""
    entries = by_problem("berti-2")
    solved = [(a, b) for a, b in pairs if a.solved and b.solved and a.instance in entries]
    ours, theirs = (
        [[math.log(max(count, 1)) for count in _iterations(pair)] for pair in side]
        for side in (solved, published_pairs(plain for plain, _ in solved))
    )
    counts = correlation(*([old for old, _ in side] for side in (ours, theirs)))
    gains = correlation(*([old - new for old, new in side] for side in (ours, theirs)))
    found = {"the plain method's log counts": counts, "the gains": gains}
    parts = [f"r = {r:.2f} for {name}" for name, r in found.items() if r is not None]
    return f" Against the published figures, {' and '.join(parts)}." if parts else ""


def faster_when_large(pairs: Pairs) -> Finding:
    slowest = sorted(pairs, key=lambda pair: -(pair[0].seconds or 0.0))[: math.ceil(len(pairs) / 3)]
    gaining = [pair for pair in slowest if _iterations(pair)[1] < _iterations(pair)[0]]
    evidence = f"Iterations fall on {len(gaining)} of the {len(slowest)} slowest problems."
    if not gaining:
        return Outcome.NOT_TESTED, evidence, ""
    outcome, times, figure = graded_count([is_faster(new, old) for old, new in gaining])
    return outcome, f"{evidence} {times}", figure


def iteration_profile(pairs: Pairs) -> Finding:
    plain, continued = (each.share(1.0) for each in profiles(pairs, ITERATIONS).values())
    evidence = f"At τ = 1 it reaches {continued:.0%}, and the plain method {plain:.0%}."
    return (
        graded(continued > plain and continued >= 0.7, continued > plain),
        evidence,
        f"{continued:.0%}; plain {plain:.0%}",
    )


def time_profile(pairs: Pairs) -> Finding:
    def grade(faster: int, problems: int) -> Outcome:
        distance = round(abs(faster / max(problems, 1) - 0.6), 9)
        return graded(distance <= 0.15, distance <= 0.3)

    return graded_count([is_faster(*pair) for pair in pairs], grade)


class _Rule(NamedTuple):
    claim: str
    source: str
    text: str
    find: Callable[[Pairs], Finding]
    measure: Cost


_RULES = (
    _Rule(
        "The continued iteration saves iterations on most problems (18 of 35).",
        "Section 6: it “reduces the number of iterations in most of the test problems”.",
        "Partly reproduced if the total falls and more problems gain than lose; reproduced if "
        "also at least 40% gain. A failure counts as more iterations.",
        fewer_iterations,
        ITERATIONS,
    ),
    _Rule(
        "On the slowest problems, fewer iterations save time as well.",
        "Section 5, of the slower problems: “whenever PCx-IC reduces the number of iterations "
        "the time is also reduced”.",
        "Of the third of the problems on which the plain method is slowest, take those on which "
        "the iterations fall. Reproduced if the time falls on at least 90% of them, partly if on "
        f"at least 50%. {NOISE_RULE}",
        faster_when_large,
        TIME,
    ),
    _Rule(
        "It needs the fewest iterations on 78% of the problems.",
        "Section 5, on Figure 1: “78% of the test problems with a smaller number of iterations”.",
        "Read the profiles at τ = 1, where ties count for both. Partly reproduced if the continued "
        "method is above the plain one; reproduced if it also reaches 70%.",
        iteration_profile,
        ITERATIONS,
    ),
    _Rule(
        "The plain method is the faster on about 60% of the problems.",
        "Section 5, on Figure 2: “PCx is the most efficient for approximately 60%”.",
        "Count the problems on which the plain method is the faster. Reproduced within 15 points "
        f"of 60%, partly within 30. {NOISE_RULE}",
        time_profile,
        TIME,
    ),
)


def judged(versions: Mapping[str, Pairs], problems: int) -> list[Claim]:
    claims: list[Claim] = []
    for rule in _RULES:
        added = "the same" if claims else _ADDED
        ours = {name: measured_in(pairs, rule.measure) for name, pairs in versions.items()}
        verdicts = [
            Ruling.of(name, *rule.find(pairs), len(pairs), problems)
            for name, pairs in (_controls(ours) | ours).items()
        ]
        claims.append(Claim(rule.claim, rule.text, verdicts, _TRIED, rule.source, added=added))
    return claims


def measured_in(pairs: Pairs, measure: Cost) -> Pairs:
    """A kept row says nothing about time, even if it failed."""
    return [pair for pair in pairs if measure is not TIME or not any(map(is_kept, pair))]


def published_pairs(ours: Iterable[Result]) -> Pairs:
    entries, series = by_problem("berti-2"), {result.instance: result for result in ours}

    def side(prefix: str) -> Iterable[Result]:
        return control(
            series,
            lambda problem: {
                "iterations": int(entries[problem].number(f"{prefix}iterations")),
                "seconds": entries[problem].number(f"{prefix}seconds"),
            },
        ).values()

    return list(zip(side(""), side("continued_"), strict=True))


def profiles(pairs: Pairs, measure: Cost) -> dict[str, Profile]:
    costs = {
        name: [measure.if_solved(pair[side]) for pair in pairs]
        for side, name in enumerate((PLAIN, CONTINUED))
    }
    return performance_profiles(costs, measure.floor)


def change(plain: Result, continued: Result) -> int:
    """−1, 0 or 1 for fewer, as many or more iterations. A failure counts as more."""
    old, new = _iterations((plain, continued))
    return (new > old) - (new < old)


def _controls(versions: Mapping[str, Pairs]) -> dict[str, Pairs]:
    """The published rows for the most favourable version's problems, and for any other set."""
    controls = {PUBLISHED: published_pairs(plain for plain, _ in versions[FAVOURABLE])}
    for pairs in versions.values():
        theirs = published_pairs(plain for plain, _ in pairs)
        if theirs and theirs not in controls.values():
            controls[f"{PUBLISHED}, on {len(theirs)}"] = theirs
    return controls


def _iterations(pair: tuple[Result, Result]) -> list[float]:
    return [math.inf if (cost := ITERATIONS.if_solved(each)) is None else cost for each in pair]
