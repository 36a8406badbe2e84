"""Berti, Oliveira and Ghidini (2017): the continued iteration, in two tables and two profiles."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from ..report.costs import ITERATIONS, TIME, Cost
from ..report.plots import add_legend, draw_profiles, new_figure
from ..report.profiles import Profile, performance_profiles, points_table
from ..report.table import Table, counted
from ..runs.result import Result
from . import continued_claims as claims
from .comparison.claims import (
    AGREES_BY_SHARE,
    FAVOURABLE,
    PRINTED,
    PUBLISHED,
    REPAIRED,
    Claim,
    by_share,
)
from .comparison.counts import Counts
from .comparison.layout import ITALICS_NOTE, Group, Quantity, beside_published, from_details
from .comparison.paper import Measurements, Paper, Plot, TableOrFigure
from .comparison.scatter import iterations_plot
from .comparison.side_by_side import MATCH, MISMATCH, Paired, Printed, side_by_side
from .continued_claims import CONTINUED, PLAIN, Pairs
from .experiment import Experiment, Series, both_ran, detail, ran
from .published import Entry, by_problem, published

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXPERIMENT = Experiment("berti", large="berti-large")

_SAME_SIZE = 0.1
_FEASIBLE, _PCX_PLAIN = "feasible step", "plain with PCx's rule"
_BASES = {FAVOURABLE: _PCX_PLAIN, PRINTED: PLAIN, REPAIRED: PLAIN, _FEASIBLE: PLAIN}

Panels = Mapping[str, Mapping[str, Profile] | None]


def tables_and_figures(measurements: Measurements) -> list[TableOrFigure]:
    measured = measurements[EXPERIMENT]
    series = measured.versions
    pairs = {name: both_ran(series[base], series[name]) for name, base in _BASES.items()}
    fewer, faster, by_iterations, by_time = claims.judged(pairs, measured.problems)
    counts = Counts.of(series[_PCX_PLAIN], by_problem("berti-2"))
    shown = fewer.shown
    result = shown.evidence if shown else ""
    beside = _comparison_beside(series[_PCX_PLAIN], series[FAVOURABLE])
    return [
        _problems_table({**series[PLAIN], **ran(series[_PCX_PLAIN])}),
        TableOrFigure("Table 2", _comparison_table(series), [fewer, faster], beside, result),
        iterations_plot("Iterations", "the plain method", counts),
        TableOrFigure("Figure 1", _profiles_plot(pairs, ITERATIONS, "iterations"), [by_iterations]),
        TableOrFigure("Figure 2", _profiles_plot(pairs, TIME, "seconds"), [by_time]),
    ]


def _problems_table(plain: Series) -> TableOrFigure:
    entries = by_problem("berti-1")
    ours = [
        from_details("rows", "standard_rows", judged=False),
        from_details("columns", "standard_columns", judged=False),
        Quantity("density", factor_density, ".5f", judged=False),
        from_details("VB", "bounded_columns", judged=False),
    ]
    headings = {key: key for key in ("rows", "columns", "density")}
    headings |= {"bounded": "VB", "collection": "collection"}
    note = (
        "The standard form after presolve: PCx's in the paper, and ours. Density is the share of "
        "nonzeros in L + Lᵀ, for the Cholesky factor L. VB counts the variables with upper bounds. "
        "The paper does not say how it turned the QAPLIB problems into LPs; the relaxation is ours."
    )
    holds = [has_size(result, entries[problem]) for problem, result in ran(plain).items()]
    claim = Claim(
        "Our presolve leaves the sizes that PCx's does.",
        f"It holds on a problem if rows and columns agree to {_SAME_SIZE:.0%}. {AGREES_BY_SHARE}",
        [by_share("our presolve", holds, len(entries))],
        check=True,
    )
    groups = {"measured": (plain, ours)}
    table = beside_published("Test problems", entries.values(), headings, groups, [note])
    titles = {"rows": "Rows", "columns": "Columns", "density": "Density", "bounded": "VB"}
    columns: list[Paired | Printed] = [
        Paired(title, key, plain, quantity, summed=key != "density")
        for (key, title), quantity in zip(titles.items(), ours, strict=True)
    ]
    beside = side_by_side(
        entries.values(),
        [*columns, Printed("Collection", "collection")],
        lambda entry: MATCH if has_size(plain[entry.problem], entry) else MISMATCH,
        [f"Match: rows and columns agree to {_SAME_SIZE:.0%}. {note}"],
    )
    result = f"Our presolve leaves PCx's sizes on {sum(holds)} of {len(holds)}."
    return TableOrFigure("Table 1", table, [claim], beside, result)


def factor_density(result: Result) -> float | None:
    rows, nonzeros = detail(result, "standard_rows"), detail(result, "factor_nonzeros")
    return (2 * nonzeros - rows) / rows**2 if rows and nonzeros else None


def has_size(result: Result, entry: Entry) -> bool:
    sizes = [(detail(result, f"standard_{key}"), entry.number(key)) for key in ("rows", "columns")]
    return all(abs((ours or 0) - theirs) <= _SAME_SIZE * theirs for ours, theirs in sizes)


def _comparison_table(versions: Mapping[str, Series]) -> Table:
    costs = [Quantity("k", ITERATIONS.cost), Quantity("t", TIME.cost, ".2f")]
    groups: dict[str, Group] = {}
    for name, series in versions.items():
        steps = [from_details("ic", "continued_accepted")] if name in _BASES else []
        groups[name] = series, [*costs, *steps]
    headings = {
        "iterations": "PCx k",
        "seconds": "PCx t",
        "continued_iterations": "IC k",
        "continued_seconds": "IC t",
        "continued_steps": "ic",
    }
    notes = [
        "k counts iterations, t seconds, and ic the continued steps taken. The published times "
        "come from another code and machine and are context only.",
        "Plain is Mehrotra's method without centrality correctors. The next three add the "
        "continued step: as printed, with its errata repaired, and in a form of our own that keeps "
        "the dual equations. The last two are plain and repaired again, with PCx's step rule in "
        f"place of a fixed share of the way to the boundary. {ITALICS_NOTE}",
    ]
    caption = "The predictor-corrector method without and with the continued iteration"
    return beside_published(caption, published("berti-2"), headings, groups, notes)


def _comparison_beside(plain: Series, continued: Series) -> Table:
    def mark(entry: Entry) -> str:
        gain = entry.number("continued_iterations") - entry.number("iterations")
        ours = claims.change(plain[entry.problem], continued[entry.problem])
        return MATCH if ours == (gain > 0) - (gain < 0) else MISMATCH

    k, t = Quantity("k", ITERATIONS.cost), Quantity("t", TIME.cost, ".2f")
    columns = [
        Paired("PCx k", "iterations", plain, k, summed=True),
        Paired("PCx t", "seconds", plain, t),
        Paired("PCx-IC k", "continued_iterations", continued, k, summed=True),
        Paired("PCx-IC t", "continued_seconds", continued, t),
        Paired("ic", "continued_steps", continued, from_details("ic", "continued_accepted"), True),
    ]
    note = (
        "k counts iterations, t seconds, and ic the continued steps. Ours is our own Mehrotra "
        "method with PCx's step rule, on another machine. Match: the continued iteration moves k "
        f"the same way as in the paper, or in both not at all. {ITALICS_NOTE}"
    )
    return side_by_side(published("berti-2"), columns, mark, [note])


def _profiles_plot(versions: Mapping[str, Pairs], measure: Cost, column: str) -> Plot:
    entries = published("berti-2")
    theirs = {
        PLAIN: [entry.number(column) for entry in entries],
        CONTINUED: [entry.number(f"continued_{column}") for entry in entries],
    }
    ours = {name: claims.measured_in(pairs, measure) for name, pairs in versions.items()}
    control = claims.published_pairs(plain for plain, _ in ours[FAVOURABLE])
    panels: Panels = {
        PUBLISHED: performance_profiles(theirs, measure.floor),
        **{
            title: claims.profiles(pairs, measure) if pairs else None
            for title, pairs in {f"{PUBLISHED}, on ours": control, **ours}.items()
        },
    }
    points = {
        f"{title}: {name}": profile
        for title, each in panels.items()
        for name, profile in (each or {}).items()
    }
    caption = (
        f"Performance profiles of {measure.name}, on one τ axis. The first two are drawn from the "
        "published table: all of it, and the problems of the most favourable version"
    )
    return Plot(caption, partial(_draw, panels, measure), points_table(points))


def _draw(panels: Panels, measure: Cost) -> "Figure":
    figure, all_axes = new_figure(3, 2, (7.6, 7.8))
    drawn = {}
    for axes, (title, profiles) in zip(all_axes, panels.items(), strict=True):
        if profiles is None:
            axes.text(0.5, 0.5, f"{title}:\nnone of its problems was measured", ha="center")
            axes.set_axis_off()
            continue
        drawn[axes] = handles = draw_profiles(axes, profiles, measure.name)
        axes.set_title(f"{title} ({counted(profiles[PLAIN].problems, 'problem')})", fontsize=10)
        if profiles[PLAIN] == profiles[CONTINUED]:
            axes.annotate("the curves coincide", (0.5, 0.8), xycoords="axes fraction", ha="center")
    widest = max(drawn, key=lambda axes: axes.get_xlim()[1])
    for axes, lines in drawn.items():
        for line in lines.values():
            taus, shares = (list(values) for values in line.get_data())
            line.set_data([*taus, widest.get_xlim()[1]], [*shares, shares[-1]])
        if axes is not widest:
            axes.sharex(widest)
    add_legend(figure, handles)
    return figure


PAPER = Paper(
    "Berti, Oliveira and Ghidini",
    "L. F. Berti, A. R. L. Oliveira and C. T. L. S. Ghidini, Use of continued iteration on the "
    "reduction of iterations of the interior point method (2017)",
    [EXPERIMENT],
    tables_and_figures,
)
