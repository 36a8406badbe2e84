"""Our iterations against the published ones."""

from functools import partial
from typing import TYPE_CHECKING

from ...report.plots import line_style, new_figure
from ...report.table import Column, Table, name_column
from .counts import ALLOWANCE, Counts
from .exhibit import Exhibit, Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_NAMED = 12


def iterations_plot(label: str, method: str, counts: Counts) -> Exhibit:
    caption = (
        f"The iterations of {method} against the published ones, on the {len(counts.pairs)} of "
        f"{counts.tested} runs that succeed. The band is {1 / ALLOWANCE:g} to {ALLOWANCE} times"
    )
    columns = [name_column("problem"), Column("published"), Column("ours")]
    data = Table(columns, [[problem, *pair] for problem, pair in counts.pairs.items()])
    return Exhibit(label, Plot(caption, partial(_draw, counts), data))


def _draw(counts: Counts) -> "Figure | None":
    from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

    points = {problem: (theirs, max(ours, 1)) for problem, (theirs, ours) in counts.pairs.items()}
    if not points:
        return None
    figure, (axes,) = new_figure(size=(5.6, 5.2))
    values = [value for point in points.values() for value in point]
    low, high = ends = min(values) / 1.4, max(values) * 1.4
    band = [low / ALLOWANCE, high / ALLOWANCE], [low * ALLOWANCE, high * ALLOWANCE]
    axes.fill_between(ends, *band, color="0.88", linewidth=0)
    axes.plot(ends, ends, color="0.45", linewidth=0.8)
    axes.scatter(values[::2], values[1::2], s=16, color=line_style(0)["color"], zorder=3)
    distance = {problem: max(ratio, 1 / ratio) for problem, ratio in counts.ratios.items()}
    names: dict[tuple[int, int], list[str]] = {}
    for problem in sorted(points, key=lambda problem: -distance[problem])[:_MOST_NAMED]:
        if distance[problem] > ALLOWANCE:
            names.setdefault(points[problem], []).append(problem)
    for (theirs, ours), problems in names.items():
        offset, side = ((-4, 0), "right") if ours > theirs else ((4, 0), "left")
        text, place = ", ".join(problems), (theirs, ours)
        axes.annotate(
            text, place, offset, textcoords="offset points", ha=side, va="center", size=7.5
        )
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
    axes.set(xlabel="published iterations", ylabel="our iterations")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
        axis.set_major_formatter(ScalarFormatter())
        axis.set_minor_formatter(NullFormatter())
    return figure
