"""Each solver against a baseline: is the difference more than chance?"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ...runs.orders import tallies
from ...stats import SIGNIFICANCE, Ratio
from ..item import Item
from ..lineup import Lineup
from ..pairing import MEASURES, Measure, Paired, against, spread
from ..plots import axis_label, line_style, new_figure, plain
from ..table import Cell, Column, Row, Table, counted, name_column
from .summary import captioned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_P = Column("p", ".2g")
_RATIO_COLUMNS = [
    name_column("solver"),
    name_column("measure"),
    *(Column(name, ".3f") for name in ("ratio", "low", "high")),
    *map(Column, ("wins", "ties", "losses")),
    _P,
]


def paired_items(lineup: Lineup, baseline: str) -> Iterator[Item]:
    found = against(lineup, baseline)
    caption = captioned(f"Cost relative to {baseline}, with 95% intervals", lineup)
    rows = [_ratio_row(each, measure) for each in found for measure in MEASURES]
    shown = [row for row in rows if row[2] != Cell(None)]
    table = Table(_RATIO_COLUMNS, shown, caption, [_method(lineup, len(found))]) if shown else None
    draw = partial(_figure, found, baseline)
    yield Item("paired", "paired", table, Table(_RATIO_COLUMNS, rows), draw, caption)
    yield Item("paired", "paired-spread", _spread_table(lineup))
    yield Item("paired", "paired-solved", _solved_table(lineup, found, baseline))
    yield Item("paired", "paired-flips", _flip_table(lineup))
    yield Item("paired", "paired-sentence", sentence=_sentence(lineup, found, baseline))


def _ratio_row(paired: Paired, measure: Measure) -> Row:
    r = paired.ratios[measure]
    ratio = Cell(r.ratio, style="best" if r.is_significant else "")
    return [paired.solver, measure.name, ratio, r.low, r.high, r.wins, r.ties, r.losses, r.p]


def _method(lineup: Lineup, solvers: int) -> str:
    averaged = "A problem's orders are averaged first. " * (lineup.orders > 1)
    corrected = f", and Holm's correction for {solvers} solvers is in p but not in the interval"
    return (
        f"Ratio is the geometric mean over the problems; under 1, and a win, is a lower cost. "
        f"{averaged}A solve that fails on either side is left out here, and counts in the solved "
        f"problems below. The interval and p are from a paired t-test on the logarithms"
        f"{corrected * (solvers > 1)}. Iterations include phase I."
    )


def _spread_table(lineup: Lineup) -> Table | None:
    rows: list[Row] = []
    for solver in lineup.solvers:
        for measure in MEASURES:
            if found := spread(lineup, solver, measure):
                problems, s = found
                extremes = s.lowest, s.highest, s.highest / s.lowest - 1
                rows.append([solver, measure.name, problems, s.deviation, *extremes])
    columns = [name_column("solver"), name_column("measure"), Column("problems")]
    columns.append(Column("deviation", ".1%"))
    for name, format in (("lowest", ".4g"), ("highest", ".4g"), ("range", ".1%")):
        columns.append(Column(name, format, "mean of one order"))
    note = (
        "On the problems that the solver solves in every order. Deviation is one problem's typical "
        "standard deviation from order to order. That of seconds includes the noise of the clock."
    )
    caption = captioned("Spread from order alone", lineup)
    return Table(columns, rows, caption, [note]) if rows else None


def _solved_table(lineup: Lineup, found: Sequence[Paired], baseline: str) -> Table:
    columns = [name_column("solver"), Column("problems"), Column("solved", ".5g")]
    columns += [Column("by the baseline", ".5g"), Column("wins"), Column("losses"), _P]
    rows: list[Row] = []
    for each in found:
        s = each.solved
        counts = round(s.count, 2), round(s.baseline_count, 2)
        rows.append([each.solver, s.problems, *counts, s.wins, s.losses, s.p])
    note = "A win is a problem that only this solver solves. "
    if lineup.orders > 1:
        note = (
            "A problem counts by the share of its orders that are solved; a win is a larger share. "
        )
    note += f"p is from an exact sign test{' with the same correction' * (len(found) > 1)}."
    if lineup.orders == 1:
        note += " Run with --permutations to see the spread from order alone, and what flips."
    elif not _flipping(lineup):
        note += " No problem flips: each solver solves it in every order or in none."
    return Table(columns, rows, captioned(f"Solved, against {baseline}", lineup), [note])


def _flipping(lineup: Lineup) -> list[Row]:
    found = tallies(lineup.results.values())
    return [[*key, *tally] for key, tally in found.items() if tally.flips]


def _flip_table(lineup: Lineup) -> Table | None:
    columns = [name_column("problem"), name_column("solver"), Column("solved"), Column("orders")]
    rows = _flipping(lineup)
    return Table(columns, rows, captioned("Problems that flip", lineup)) if rows else None


def _sentence(lineup: Lineup, found: Sequence[Paired], baseline: str) -> str:
    """Of iterations if they are reported, and of the solver that solves most at the least cost."""
    measure = next((m for m in MEASURES if any(f.ratios[m].problems for f in found)), MEASURES[0])
    best = min(
        found,
        key=lambda f: (f.solved.baseline_count - f.solved.count, f.ratios[measure].ratio or 1e300),
    )
    ratio, solved = best.ratios[measure], best.solved
    subject = best.solver
    if len(found) > 1:
        subject += f", the best of the {len(found)} solvers compared,"
    orders = f", each in {lineup.orders} orders" * (lineup.orders > 1)
    counts = f"solves {round(solved.count, 2):g} against {round(solved.baseline_count, 2):g}"
    if solved.p is not None and solved.wins + solved.losses:
        counts += f" (p = {solved.p:.2g})"
    opening = f"On {counted(solved.problems, 'problem')}{orders}, {subject} {counts} for {baseline}"
    if ratio.ratio is None:
        return f"{opening}, and no problem gives a cost of both."
    common = f"on the {ratio.problems} that both solve"
    return f"{opening}, and {common} {_cost_clause(ratio, measure, len(found) > 1)}."


def _cost_clause(r: Ratio, measure: Measure, corrected: bool) -> str:
    assert r.ratio is not None
    if not r.is_testable:
        return f"its ratio of {measure.noun} is {r.ratio:.3f}, but they are too few for a test"
    test = f"paired t-test{', Holm-corrected' * corrected}"
    figures = (
        f"geometric mean ratio {r.ratio:.3f}, {1 - SIGNIFICANCE:.0%} interval {r.low:.3f} to "
        f"{r.high:.3f}, p = {r.p:.2g}, {test}"
    )
    if not r.is_significant:
        return f"it shows no significant difference in {measure.noun} ({figures})"
    change = f"{abs(r.ratio - 1):.1%} {measure.less if r.ratio < 1 else 'more'}"
    return f"it takes {change} {measure.noun} ({figures})"


def _figure(found: Sequence[Paired], baseline: str) -> "Figure | None":
    from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

    measures = [m for m in MEASURES if any(each.ratios[m].problems for each in found)]
    if not measures:
        return None
    labels = [axis_label(each.solver) for each in found]
    height = 1.1 + 0.3 * len(found) * max(label.count("\n") + 1 for label in labels)
    figure, panels = new_figure(1, len(measures), (7.2, height))
    for axes, measure in zip(panels, measures, strict=True):
        axes.axvline(1, color="0.3", linewidth=0.8)
        for place, r in enumerate(each.ratios[measure] for each in found):
            colour = line_style(0)["color"]
            if r.low is not None and r.high is not None:
                axes.plot([r.low, r.high], [place, place], color=colour)
            if r.ratio is not None:
                face = colour if r.is_significant else "white"
                axes.plot(r.ratio, place, "o", color=colour, markerfacecolor=face)
        axes.set(xscale="log", ylim=(len(found) - 0.5, -0.5))
        low, high = axes.get_xlim()
        axes.set_xlim(low := min(low, 0.98), high := max(high, 1.02))
        if high < 30 * low:
            axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda ratio, _: f"{ratio:g}"))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_yticks(range(len(found)), labels if axes is panels[0] else [""] * len(found))
        axes.set_title(measure.noun, fontsize=10)
        axes.tick_params(labelsize=9)
    shown = plain(baseline) if len(baseline) <= 40 else "the baseline"
    figure.supxlabel(f"ratio to {shown}; a filled mark has p ≤ {SIGNIFICANCE}", fontsize=10)
    return figure
