"""The two claims that most tables make: the problems are solved, and in so many iterations."""

from collections.abc import Callable, Mapping
from statistics import geometric_mean

from ...runs.result import Result
from ..experiment import Series, ran
from ..published import Entry
from .claims import BY_SHARE, Claim, Ruling, by_share

ALLOWANCE = 1.25
SOLVED = "the answer is verified and within 1e-6 of the reference"


def solves_claim(
    text: str,
    versions: Mapping[str, Series],
    problems: int,
    more: Callable[[Series], str] = lambda series: "",
    tried: str = "",
) -> Claim:
    verdicts = [
        by_share(name, [result.solved for result in ran(series).values()], problems, more(series))
        for name, series in versions.items()
    ]
    return Claim(text, f"It holds on a problem if {SOLVED}. {BY_SHARE}", verdicts, tried)


def iterations_claim(
    text: str,
    versions: Mapping[str, Series],
    entries: Mapping[str, Entry],
    succeeded: Callable[[str, Result], bool] = lambda problem, result: result.solved,
    success: str = "is solved",
    tried: str = "",
) -> Claim:
    def verdict(name: str, series: Series) -> Ruling:
        ratios = {
            problem: max(result.iterations or 0, 1) / entries[problem].number("iterations")
            for problem, result in ran(series).items()
            if succeeded(problem, result)
        }
        holds = [problem in ratios and ratios[problem] <= ALLOWANCE for problem in ran(series)]
        more = ""
        if ratios:
            mean = geometric_mean(ratios.values())
            more = f"The {len(ratios)} successful runs take {mean:.2f} times the published count"
            ours = sum(series[problem].iterations or 0 for problem in ratios)
            theirs = sum(entries[problem].number("iterations") for problem in ratios)
            more += f" (geometric mean), and {ours} iterations in all against {theirs:g}."
        return by_share(name, holds, len(entries), more)

    rule = (
        f"It holds on a problem that {success} in at most {ALLOWANCE} times the published "
        f"iterations. {BY_SHARE}"
    )
    return Claim(text, rule, [verdict(*version) for version in versions.items()], tried)
