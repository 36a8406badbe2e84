"""Figures from `make bench`: results/figures.csv, and a file for each race in results/bench/."""

import csv
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from fdipa_bench import Result
from fdipa_bench.report.plots import draw_profiles, image, new_figure
from fdipa_bench.report.profiles import performance_profiles
from fdipa_bench.runs.results_csv import read_results

from .markdown import code, paragraphs, table

PLOT = "bench/profiles.png"
_HEADLINES = {"highs": "Netlib and Kennington", "modern": "Today's LPs", "sdplib": "SDPLIB"}
_SLOW_SECONDS = {"lp": 0.05, "sdp": 0.5}
# There this peer is stopped once it has lost to the other, so its own rows tell nothing.
_CUT_SHORT = {"modern": "highs-simplex"}
_FEWEST = 5  # problems; a smaller race has a line for each in figures.csv
_HEADINGS = ("Suite", "We solve", "Peer", "It solves", "Time ratio", "Slow problems")


@dataclass(frozen=True)
class Race:
    """Each problem has a row for each solver. Ours is the first."""

    problems: list[dict[str, Result]]

    @property
    def solvers(self) -> list[str]:
        return list(self.problems[0])

    def by_suite(self) -> dict[str, "Race"]:
        suites = defaultdict(list)
        for rows in self.problems:
            suites[rows[self.solvers[0]].suite].append(rows)
        return {suite: Race(problems) for suite, problems in suites.items()}

    def label(self, solver: str) -> str:
        """Options are shown only where they tell two solvers apart."""
        name = solver.partition(":")[0]
        return name if [s.partition(":")[0] for s in self.solvers].count(name) == 1 else solver

    def times(self, solvers: Sequence[str]) -> list[float | None]:
        """For each problem, the least time in which one of them solves it."""
        return [
            min((rows[each].seconds for each in solvers if rows[each].solved), default=None)
            for rows in self.problems
        ]

    def against(self, peers: Sequence[str]) -> tuple[str, str, int, str, str]:
        """With several peers, each problem counts the fastest. A failure counts as it took."""
        ours = [rows[self.solvers[0]] for rows in self.problems]
        best = [min(rows[peer].seconds for peer in peers) for rows in self.problems]
        ratios = [row.seconds / seconds for row, seconds in zip(ours, best, strict=True)]
        threshold = _SLOW_SECONDS[ours[0].kind]
        slow = [ratio for ratio, seconds in zip(ratios, best, strict=True) if seconds >= threshold]
        return (
            f"{sum(row.solved for row in ours)}/{len(ours)}",
            " or ".join(code(self.label(peer)) for peer in peers),
            sum(any(rows[peer].solved for peer in peers) for rows in self.problems),
            f"{geometric_mean(ratios):.2f}",
            f"{geometric_mean(slow):.2f}" if slow else "",
        )


def _races(results: Path) -> dict[str, Race]:
    races = {}
    for path in sorted(results.glob("bench/*.csv")):
        problems: dict[tuple[str, str], dict[str, Result]] = defaultdict(dict)
        for row in read_results(path):
            problems[row.suite, row.instance][row.solver] = row
        if len(problems) >= _FEWEST:
            races[path.stem] = Race(list(problems.values()))
    return races


def _headline_races(results: Path) -> dict[str, Race]:
    races = _races(results)
    return {name: races[name] for name in _HEADLINES if name in races}


def headline(results: Path) -> str:
    rows = [
        (suite, *part.against(part.solvers[1:]))
        for race in _headline_races(results).values()
        for suite, part in race.by_suite().items()
    ]
    note = (
        "A ratio is our time over the faster peer's, as a geometric mean on one thread. On slow "
        "problems that peer needs {lp} s (SDPs: {sdp} s).".format(**_SLOW_SECONDS)
    )
    plot = f"![Performance profiles of time](results/{PLOT})"
    return paragraphs(plot, table(_HEADINGS, rows), note) if rows else ""


def by_peer(results: Path) -> str:
    """All that the README's headline leaves out."""
    rows = []
    for name, race in _races(results).items():
        for suite, part in race.by_suite().items() if name in _HEADLINES else [(name, race)]:
            peers = part.solvers[1:]
            if len(peers) > 1 or name not in _HEADLINES:
                whole = [peer for peer in peers if peer != _CUT_SHORT.get(name)]
                rows += [(suite, *part.against([peer])) for peer in whole]
    return table(_HEADINGS, rows)


def other_parts(results: Path) -> str:
    """The lines of the parts that the races' tables do not show: those count solved problems."""
    if not (path := results / "figures.csv").exists():
        return ""
    with path.open(encoding="utf-8", newline="") as file:
        lines = list(csv.DictReader(file))
    raced = {line["part"] for line in lines if "solved of " in line["measure"]}
    rows = [
        (code(line["part"]), line["measure"], _shown(line["value"], line["unit"]))
        for line in lines
        if line["value"] and line["part"] not in raced
    ]
    link = "[`figures.csv`](../results/figures.csv) has every figure, with its target."
    return paragraphs(table(("Part", "Measure", "Figure"), rows), link)


def _shown(value: str, unit: str) -> str:
    number = f"{float(value):.0f}" if float(value) >= 100 else f"{float(value):.3g}"
    return f"{number} {unit.strip()}".strip().replace(" %", "%")


def write_plot(results: Path) -> None:
    """A performance profile of time for each headline race."""
    if not (races := _headline_races(results)):
        return
    figure, panels = new_figure(1, len(races), (3.9 * len(races), 3.4))
    for axes, (name, race) in zip(panels, races.items(), strict=True):
        ours, *peers = race.solvers
        costs = {race.label(solver): race.times([solver]) for solver in race.solvers}
        if name in _CUT_SHORT:
            costs = {ours: race.times([ours]), "the faster peer": race.times(peers)}
        lines = draw_profiles(axes, performance_profiles(costs, floor=1e-3), "time")
        axes.legend(lines.values(), lines.keys(), loc="lower right", frameon=False)
        axes.set_title(f"{_HEADLINES[name]} ({len(race.problems)})")
    (results / PLOT).write_bytes(image(figure, "png"))
