"""Berti, Oliveira and Ghidini (2017): the continued iteration, in two tables and two profiles."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from ..report.costs import ITERATIONS, TIME, Cost
from ..report.plots import add_legend, draw_profiles, new_figure
from ..report.profiles import Profile, performance_profiles, points_table
from ..report.table import Table
from ..runs.result import Result
from . import continued_claims as claims
from .continued_claims import CONTINUED, PLAIN, Pairs
from .exhibits.claims import BY_SHARE, PRINTED, REPAIRED, Claim, by_share
from .exhibits.exhibit import Exhibit, Measurements, Paper, Plot
from .exhibits.layout import (
    ITALICS_NOTE,
    PUBLISHED,
    Group,
    Quantity,
    beside_published,
    from_details,
)
from .experiment import Experiment, Series, both_ran, detail, ran
from .published import Entry, by_problem, published

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXPERIMENT = Experiment("berti", large="berti-large")

_SAME_SIZE = 0.1


def exhibits(measurements: Measurements) -> list[Exhibit]:
    measured = measurements[EXPERIMENT]
    versions = measured.versions(PLAIN, PRINTED, REPAIRED, "feasible step")
    plain = versions.pop(PLAIN)
    pairs = {name: both_ran(plain, series) for name, series in versions.items()}
    fewer, faster, by_iterations, by_time = claims.judged(pairs, measured.problems)
    return [
        _problems_exhibit(plain),
        Exhibit("Table 2", _comparison_table(plain, versions), [fewer, faster]),
        Exhibit("Figure 1", _profiles_plot(pairs, ITERATIONS, "iterations"), [by_iterations]),
        Exhibit("Figure 2", _profiles_plot(pairs, TIME, "seconds"), [by_time]),
    ]


def _problems_exhibit(plain: Series) -> Exhibit:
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
        "The presolved problems have the published sizes.",
        f"It holds on a problem if its rows and columns agree to {_SAME_SIZE:.0%}. {BY_SHARE}",
        [by_share("our presolve", holds, len(entries))],
    )
    groups = {"measured": (plain, ours)}
    table = beside_published("Test problems", entries.values(), headings, groups, [note])
    return Exhibit("Table 1", table, [claim])


def factor_density(result: Result) -> float | None:
    rows, nonzeros = detail(result, "standard_rows"), detail(result, "factor_nonzeros")
    return (2 * nonzeros - rows) / rows**2 if rows and nonzeros else None


def has_size(result: Result, entry: Entry) -> bool:
    sizes = [(detail(result, f"standard_{key}"), entry.number(key)) for key in ("rows", "columns")]
    return all(abs((ours or 0) - theirs) <= _SAME_SIZE * theirs for ours, theirs in sizes)


def _comparison_table(plain: Series, versions: Mapping[str, Series]) -> Table:
    costs = [Quantity("k", ITERATIONS.cost), Quantity("t", TIME.cost, ".2f")]
    groups: dict[str, Group] = {PLAIN: (plain, costs)}
    for name, series in versions.items():
        groups[name] = series, [*costs, from_details("ic", "continued_accepted")]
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
        "Plain is Mehrotra's method without centrality correctors. The other three add the "
        "continued step: as printed, with its errata repaired, and in a form of our own that keeps "
        f"the dual equations. {ITALICS_NOTE}",
    ]
    caption = "The predictor-corrector method without and with the continued iteration"
    return beside_published(caption, published("berti-2"), headings, groups, notes)


def _profiles_plot(versions: Mapping[str, Pairs], measure: Cost, column: str) -> Plot:
    entries = published("berti-2")
    theirs = {
        PLAIN: [entry.number(column) for entry in entries],
        CONTINUED: [entry.number(f"continued_{column}") for entry in entries],
    }
    panels = {PUBLISHED: performance_profiles(theirs, measure.floor)}
    panels |= {name: claims.profiles(pairs, measure) for name, pairs in versions.items() if pairs}
    points = {f"{title}: {name}": p for title, each in panels.items() for name, p in each.items()}
    caption = f"Performance profiles of {measure.name}. The first is drawn from the published table"
    return Plot(caption, partial(_draw, panels, measure), points_table(points))


def _draw(panels: Mapping[str, Mapping[str, Profile]], measure: Cost) -> "Figure":
    figure, all_axes = new_figure(2, 2, (7.6, 5.6))
    for axes, (title, profiles) in zip(all_axes, panels.items(), strict=False):
        handles = draw_profiles(axes, profiles, measure.name)
        axes.set_title(f"{title} ({profiles[PLAIN].problems} problems)", fontsize=10)
    for axes in all_axes[len(panels) :]:
        axes.remove()
    add_legend(figure, handles)
    return figure


PAPER = Paper(
    "L. F. Berti, A. R. L. Oliveira and C. T. L. S. Ghidini, Use of continued iteration on the "
    "reduction of iterations of the interior point method (2017)",
    [EXPERIMENT],
    exhibits,
)
