"""Our iterations against the published ones."""

import math
from functools import partial
from typing import TYPE_CHECKING

from ...report.plots import line_style, new_figure
from ...report.table import Column, Table, name_column
from .counts import ALLOWANCE, Counts
from .paper import Plot, TableOrFigure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NAME_WIDTH, _NAME_HEIGHT = 0.13, 0.025  # as shares of the axes


def iterations_plot(label: str, method: str, counts: Counts) -> TableOrFigure:
    caption = (
        f"The iterations of {method} against the published ones, on the {len(counts.pairs)} of "
        f"{counts.tested} runs that succeed. The band is {1 / ALLOWANCE:g} to {ALLOWANCE} times"
    )
    columns = [name_column("problem"), Column("published"), Column("ours")]
    data = Table(columns, [[problem, *pair] for problem, pair in counts.pairs.items()])
    return TableOrFigure(label, Plot(caption, partial(_draw, counts), data))


def _outliers(counts: Counts, span: float) -> list[str]:
    """Those outside the band, the farthest first, as far as their names do not overlap."""
    distance = {problem: abs(math.log(ratio)) for problem, ratio in counts.ratios.items()}
    places: dict[str, list[float]] = {}
    for problem in sorted(distance, key=lambda problem: -distance[problem]):
        x, y = (math.log(max(count, 1)) / span for count in counts.pairs[problem])
        is_free = all(
            abs(x - u) > _NAME_WIDTH or abs(y - v) > _NAME_HEIGHT for u, v in places.values()
        )
        if is_free and distance[problem] > math.log(ALLOWANCE):
            places[problem] = [x, y]
    return list(places)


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
    for problem in _outliers(counts, math.log(high / low)):
        theirs, ours = place = points[problem]
        offset, side = ((-4, 0), "right") if ours > theirs else ((4, 0), "left")
        axes.annotate(
            problem, place, offset, textcoords="offset points", ha=side, va="center", size=7.5
        )
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
    axes.set(xlabel="published iterations", ylabel="our iterations")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
        axis.set_major_formatter(ScalarFormatter())
        axis.set_minor_formatter(NullFormatter())
    return figure
