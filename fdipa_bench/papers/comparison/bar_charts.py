"""Bar charts that set two counts side by side for each problem."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ...report.lineup import attempted
from ...report.plots import add_legend, line_style, new_figure
from ...runs.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH = 0.4


class Bar(NamedTuple):
    height: float | None
    solved: bool = True
    absence: str = ""  # why there is no bar

    @classmethod
    def of(cls, result: Result, height: int | None) -> "Bar":
        reason = result.status.replace("_", " ") if attempted(result) else "not run"
        return cls(height, result.solved, "no phase II" if height == 0 else reason)


def paired_bars(
    problems: Sequence[str],
    panels: Mapping[str, Sequence[Sequence[Bar]]],
    labels: tuple[str, str],
    quantity: str,
) -> "Figure | None":
    """Each panel has two lists of bars, one for each label."""
    from matplotlib.patches import Patch

    heights = [
        bar.height for pair in panels.values() for bars in pair for bar in bars if bar.height
    ]
    if not heights:
        return None
    figure, all_axes = new_figure(len(panels), 1, (7.2, 0.5 + 1.9 * len(panels)))
    colours = [line_style(index)["color"] for index in range(len(labels))]
    for axes, (title, pair) in zip(all_axes, panels.items(), strict=True):
        for offset, colour, bars in zip((-_WIDTH / 2, _WIDTH / 2), colours, pair, strict=True):
            for place, bar in enumerate(bars):
                if bar.height:
                    fill = colour if bar.solved else "white"
                    drawn = axes.bar(place + offset, bar.height, _WIDTH, fc=fill, ec=colour)
                    axes.bar_label(drawn, fmt="%d", fontsize=6.5)
                else:
                    foot = (place + offset, min(heights) / 1.8)
                    axes.text(*foot, bar.absence, rotation=90, ha="center", c=colour, size=6.5)
        axes.set(yscale="log", ylim=(min(heights) / 2, max(heights) * 2.5), ylabel=quantity)
        axes.set_xlim(-0.6, len(problems) - 0.4)
        axes.set_xticks(range(len(problems)), problems, fontsize=7.5)
        axes.set_title(title, fontsize=10)
        axes.grid(False, axis="x")
    handles = {label: Patch(color=colour) for label, colour in zip(labels, colours, strict=True)}
    add_legend(figure, handles | {"hollow: not solved": Patch(fc="white", ec="0.3")})
    return figure
