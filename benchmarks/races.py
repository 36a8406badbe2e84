"""One of our solvers against its rivals, over a set of problems."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from math import inf
from statistics import geometric_mean

from fdipa_bench.report.table import Column, counted
from fdipa_bench.runs.result import Result
from fdipa_bench.runs.results_csv import result_line
from fdipa_bench.suites import load_suite

from .part import ROUNDS, SHORT_SECONDS, Figure, Part, Record, Records
from .solving import in_mirror, is_at_hand, solved_by

IPX, SIMPLEX = "highs-ipm:run_crossover=off", "highs-simplex"
# The simplex method needs hours for some of these. Stopped early, it is only flattered.
SIMPLEX_SECONDS = 30.0


@dataclass(frozen=True)
class Ratio:
    """Our time over that of the fastest of `rivals`, where that takes `threshold` s or more."""

    rivals: tuple[str, ...]
    threshold: float = 0.0
    mean: float = inf
    worst: float = inf


@dataclass(frozen=True)
class Race:
    """With `each`, every problem's ratio is a figure, and `worst` is its target."""

    names: Sequence[str]
    ours: str
    ratios: Sequence[Ratio]
    target: Callable[[str], str] = field(default=str)
    shelf: str = ""
    each: bool = False
    hurries_simplex: bool = False

    @property
    def solvers(self) -> list[str]:
        return [self.ours, *dict.fromkeys(rival for each in self.ratios for rival in each.rivals)]

    def part(self) -> Part:
        shown = {"seconds": ".4f", "iterations": "", "solved": ""}
        columns = {
            f"{solver} {name}": Column(name, format, solver)
            for solver in self.solvers
            for name, format in shown.items()
        }
        return Part(
            subjects=self.names,
            measure=self.measure,
            figures=self.figures,
            columns=columns,
            shelf=self.shelf,
        )

    def measure(self, name: str, time_limit: float) -> Record:
        def round_of(solvers: list[str]) -> dict[str, Result]:
            found: dict[str, Result] = {}
            for solver in solvers:
                limit = min(time_limit, self._patience(found)) if solver == SIMPLEX else time_limit
                found[solver] = solved_by(solver, self.target(name), limit)
            return found

        results = round_of(self.solvers)
        # A rival is always repeated with us, unless it is so slow that a repeat gains it nothing.
        short = [solver for solver, row in results.items() if row.seconds < SHORT_SECONDS]
        for _ in range(ROUNDS - 1 if self.ours in short and len(short) > 1 else 0):
            results |= {s: _kept(results[s], again) for s, again in round_of(short).items()}
        record: Record = {"rows_csv": [result_line(self.labelled(row)) for row in results.values()]}
        for solver, result in results.items():
            record[f"{solver} seconds"] = result.seconds
            record[f"{solver} iterations"] = result.total_iterations
            record[f"{solver} solved"] = result.solved
        return record

    def labelled(self, row: Result) -> Result:
        return row

    def _patience(self, found: dict[str, Result]) -> float:
        """Where only the faster rival counts, the simplex method need not run long after IPX."""
        if not (self.hurries_simplex and IPX in found):
            return SIMPLEX_SECONDS
        return max(0.5, 1.2 * found[IPX].seconds)

    def figures(self, records: Records) -> list[Figure]:
        figures = [figure for ratio in self.ratios for figure in self._times(ratio, records)]
        return figures if self.each else [*figures, *self._counts(records)]

    def _times(self, ratio: Ratio, records: Records) -> Iterator[Figure]:
        theirs = {n: min(r[f"{s} seconds"] for s in ratio.rivals) for n, r in records.items()}
        ratios = {
            name: record[f"{self.ours} seconds"] / theirs[name]
            for name, record in records.items()
            if theirs[name] >= ratio.threshold
        }
        rival = " and ".join(ratio.rivals)
        title = f"{self.ours} / {'the faster of ' if len(ratio.rivals) > 1 else ''}{rival}"
        if self.each:
            for name, value in ratios.items():
                solved = records[name][f"{self.ours} solved"]
                yield Figure(f"{title}, {name}", value, at_most=ratio.worst, verified=solved)
            return
        where = f" where that needs {ratio.threshold:g} s or more" if ratio.threshold else ""
        wins = sum(value < 1 for value in ratios.values())
        title += f", geometric mean{where} ({counted(len(ratios), 'problem')}, faster on {wins})"
        yield Figure(title, _mean([*ratios.values()]), at_most=ratio.mean)
        common = [
            value
            for name, value in ratios.items()
            if records[name][f"{self.ours} solved"]
            and any(records[name][f"{solver} solved"] for solver in ratio.rivals)
        ]
        if len(common) < len(ratios):
            measure = f"the mean over the {len(common)} of them that both solve"
            yield Figure(measure, _mean(common), at_most=ratio.mean)
        worst = max(ratios, key=ratios.__getitem__, default="none")
        yield Figure(f"the worst of those ({worst})", ratios.get(worst), at_most=ratio.worst)

    def _counts(self, records: Records) -> Iterator[Figure]:
        ours, *theirs = ({n for n, r in records.items() if r[f"{s} solved"]} for s in self.solvers)
        for rival, solved in zip(self.solvers[1:], theirs, strict=True):
            if rival == SIMPLEX and self.hurries_simplex:
                continue  # it was stopped early
            alone = f", which alone solves {', '.join(sorted(solved - ours))}"
            measure = f"problems solved of {len(records)}, against {rival}"
            yield Figure(
                measure + (alone if solved - ours else ""), len(ours), at_least=len(solved)
            )


def _kept(first: Result, second: Result) -> Result:
    """The faster of two repeats, unless the other failed."""
    return min(first, second, key=lambda result: (result.solved, result.seconds))


def _mean(ratios: list[float]) -> float | None:
    return geometric_mean(ratios) if ratios else None


def _names(suite: str) -> list[str]:
    """An instance with no checksum cannot be known to be the same from run to run."""
    return [each.name for each in load_suite(suite) if not each.large and each.sha256]


def _against_highs(names: list[str], best: Sequence[Ratio]) -> Race:
    each = [Ratio((peer,), threshold) for peer in (IPX, SIMPLEX) for threshold in (0.0, 0.05)]
    return Race(names, "fdipa-centred", [*best, *each], shelf="highs")


_BEST = (IPX, SIMPLEX)
NETLIB, KENNINGTON = (
    _against_highs(_names(suite), [Ratio(_BEST), Ratio(_BEST, 0.05)])
    for suite in ("netlib", "kennington")
)
HIGHS = Race(
    [*NETLIB.names, *KENNINGTON.names],
    "fdipa-centred",
    [Ratio(_BEST, mean=0.55), Ratio(_BEST, 0.05, mean=0.3)],
    shelf="highs",
)
MODERN = Race(
    [
        f"{suite}-{each.name}"
        for suite in ("miplib", "energy")
        for each in load_suite(suite)
        if not each.large and is_at_hand(f"{suite}/{each.file}")
    ],
    "fdipa-centred",
    [Ratio((IPX,), mean=0.35), Ratio((IPX,), 0.2, worst=2), Ratio(_BEST, mean=0.7)],
    target=lambda subject: subject.replace("-", "/", 1),
    hurries_simplex=True,
)
LARGER = Race(
    [
        *("bas1lp", "baxter_mat", "dbic1", "dbir2", "from_lp_file", "lpl3"),
        *("model10", "nemsemm1", "nsct1", "rail507", "routing", "world"),
    ],
    "fdipa-centred",
    [Ratio((IPX,), mean=0.45, worst=1.5)],
    target=lambda name: in_mirror(f"larger/{name}.mps.bz2"),
)
TRUNCATION = Race(
    ["qap15", "scr20", "pds-20"], "fdipa", [Ratio(("fdipa:linear=direct",), worst=0.8)], each=True
)
SDPLIB = Race(
    _names("sdplib"),
    "fdipa-sdp-centred",
    [Ratio(("csdp",), mean=0.6), Ratio(("csdp",), 0.5)],
    target="sdplib/{}".format,
)
