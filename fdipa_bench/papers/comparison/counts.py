"""The two claims that most tables make: the problems are solved, and in so many iterations."""

import math
import statistics
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from ...runs.result import Result
from ..experiment import Series, ran
from ..published import Entry
from .claims import BY_SHARE, PUBLISHED, Claim, Ruling, by_share
from .side_by_side import FAILED, MATCH

ALLOWANCE = 1.25
SOLVED = "the answer is verified and within 1e-6 of the reference"
MARKS_NOTE = (
    f"Match: {MATCH} from {1 / ALLOWANCE:g} to {ALLOWANCE} times the paper's iterations, ▲ more, "
    f"▼ fewer, {FAILED} a run that failed (in italics, and left out of the totals)."
)

Success = Callable[[str, Result], bool]


@dataclass(frozen=True)
class Counts:
    """The published iterations and ours, on the problems where we succeeded, of the `tested`."""

    pairs: Mapping[str, tuple[int, int]]
    tested: int

    @classmethod
    def of(
        cls,
        series: Series,
        entries: Mapping[str, Entry],
        succeeded: Success = lambda problem, result: result.solved,
    ) -> "Counts":
        results = {problem: r for problem, r in ran(series).items() if problem in entries}
        pairs = {
            problem: (int(entries[problem].number("iterations")), result.iterations or 0)
            for problem, result in results.items()
            if succeeded(problem, result)
        }
        return cls(pairs, len(results))

    @property
    def ratios(self) -> dict[str, float]:
        return {problem: max(ours, 1) / theirs for problem, (theirs, ours) in self.pairs.items()}

    @property
    def close(self) -> int:
        return sum(ratio <= ALLOWANCE for ratio in self.ratios.values())

    @property
    def totals(self) -> tuple[int, int]:
        return sum(p[0] for p in self.pairs.values()), sum(p[1] for p in self.pairs.values())

    def mark(self, entry: Entry) -> str:
        if (ratio := self.ratios.get(entry.problem)) is None:
            return FAILED
        if 1 / ALLOWANCE <= ratio <= ALLOWANCE:
            return MATCH
        return f"{'▲' if ratio > 1 else '▼'} {ratio:.2f}×"

    def result(self, success: str = "are solved and verified") -> str:
        text = f"{len(self.pairs)} of {self.tested} {success}."
        if not self.pairs:
            return text
        fewer = sum(ratio < 1 / ALLOWANCE for ratio in self.ratios.values())
        return (
            f"{text} The iterations match the paper's on {self.close - fewer}, are fewer on "
            f"{fewer} and more on {len(self.pairs) - self.close}; the median ratio is "
            f"{statistics.median(self.ratios.values()):.2f}."
        )

    def evidence(self) -> str:
        if not self.pairs:
            return ""
        theirs, ours = self.totals
        text = (
            f"The {len(self.pairs)} successful runs take "
            f"{statistics.geometric_mean(self.ratios.values()):.2f} times the published count "
            f"(geometric mean), and {ours} iterations in all against {theirs}."
        )
        logs = [[math.log(max(p[side], 1)) for p in self.pairs.values()] for side in (0, 1)]
        r = correlation(*logs)
        return text if r is None else f"{text} The log counts correlate at r = {r:.2f}."


def correlation(ours: Sequence[float], theirs: Sequence[float]) -> float | None:
    """Pearson's r; None where there are too few values, or those of one side are all alike."""
    if len(ours) < 3 or len(set(ours)) == 1 or len(set(theirs)) == 1:
        return None
    return statistics.correlation(ours, theirs)


def first_within(objectives: Iterable[float], reference: float, error: float) -> int | None:
    """The first iteration whose objective is this near to the reference."""
    return next((k for k, f in enumerate(objectives) if abs(f - reference) <= error), None)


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
    rule = f"It holds on a problem if {SOLVED}. {BY_SHARE}"
    return Claim(text, rule, verdicts, tried, stated=f"{problems} of {problems}")


def iterations_claim(
    text: str,
    versions: Mapping[str, Counts],
    problems: int,
    success: str = "is solved",
    tried: str = "",
    more: Callable[[Counts], str] = lambda counts: "",
) -> Claim:
    """The figures are totals over the problems on which the version succeeded."""

    def verdict(name: str, counts: Counts) -> Ruling:
        holds = [index < counts.close for index in range(counts.tested)]
        ruling = by_share(name, holds, problems, f"{counts.evidence()} {more(counts)}")
        if name == PUBLISHED or not counts.pairs:
            return ruling
        theirs, ours = counts.totals
        on = f" on {len(counts.pairs)}" * (len(counts.pairs) < counts.tested)
        figure = f"{ours}{on}; within {ALLOWANCE}× on {ruling.figure}"
        return replace(ruling, figure=figure, their_figure=f"{theirs}{on}")

    rule = (
        f"It holds on a problem that {success} in at most {ALLOWANCE} times the published "
        f"iterations. {BY_SHARE}"
    )
    return Claim(text, rule, [verdict(*version) for version in versions.items()], tried)
