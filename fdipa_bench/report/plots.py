"""Figures in one style. They use no global state of matplotlib and need no display."""

import io
import math
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from .profiles import Profile
from .render.text import wrapped
from .table import Typeset, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, with dashes so that the lines also differ in grey print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
# No dates or random names, so that the same data gives the same file; no Type 3 fonts, which
# publishers refuse.
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
_SETTINGS: Any = {"pdf.fonttype": 42, "svg.hashsalt": "fdipa-bench", "svg.fonttype": "none"}
_LONGEST_LABEL = 60
_TAIL = 0.12  # the share of a profile's axis that its outliers get


def plain(text: str) -> str:
    """A name as matplotlib must be given it, so that it is not read as mathematics."""
    return printable(text).replace("$", r"\$")


def line_style(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4.0)
) -> tuple["Figure", list["Axes"]]:
    """A figure of `size` inches, and its axes row by row."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes in panels:
        axes.grid(color="0.9", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def add_legend(figure: "Figure", handles: Mapping[str, Any]) -> None:
    """A legend under the axes, which keep their size however many entries it has."""
    labels = [axis_label(name, _LONGEST_LABEL) for name in handles]
    longest = min(max(map(len, handles), default=1), _LONGEST_LABEL)
    columns = max(1, min(len(labels), int(figure.get_figwidth() * 13) // (longest + 9)))
    lines = sum(label.count("\n") + 1 for label in labels)
    figure.set_figheight(figure.get_figheight() + 0.2 * lines / columns)
    figure.legend(
        list(handles.values()),
        [" " + label for label in labels],  # some versions hide a label that starts with _
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=9,
    )


def axis_label(name: str, longest: int = 30) -> str:
    """A user's LaTeX is drawn if matplotlib knows all of it; otherwise the name is."""
    if isinstance(name, Typeset) and not re.search(r"[\\{}~]", "".join(name.latex.split("$")[::2])):
        from matplotlib.mathtext import MathTextParser

        with suppress(ValueError):
            MathTextParser("path").parse(name.latex)
            return name.latex
    return "\n".join(map(plain, wrapped(name, longest)))


def profile_figure(profiles: Mapping[str, Profile], measure: str) -> "Figure":
    """`measure` names the cost, such as "time"."""
    figure, (axes,) = new_figure()
    add_legend(figure, draw_profiles(axes, profiles, measure))
    if (knee := _knee(profiles)) ** 1.5 < (end := axes.get_xlim()[1]):
        largest = max(profile.ratios[-1] for profile in profiles.values() if profile.ratios)
        _compress_beyond(axes, knee, end, largest)
    return figure


def draw_profiles(axes: "Axes", profiles: Mapping[str, Profile], measure: str) -> dict[str, Any]:
    """Returns each solver's line, for a legend."""
    from matplotlib.ticker import FuncFormatter, NullLocator

    largest = max(
        (profile.ratios[-1] for profile in profiles.values() if profile.ratios), default=1
    )
    end = max(largest**1.08, 1.1)
    handles = {}
    for index, (solver, profile) in enumerate(profiles.items()):
        taus, shares = zip(*profile.points(), (end, profile.share(end)), strict=True)
        (handles[solver],) = axes.step(taus, shares, where="post", **line_style(index))
    if end > 4:
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda tau, _: f"{tau:g}"))
        axes.xaxis.set_minor_locator(NullLocator())
    axes.set(xlim=(1, end), ylim=(-0.01, 1.02), ylabel="share of problems solved")
    axes.set_xlabel(f"τ: {plain(measure)} within this factor of the best")
    return handles


def _knee(profiles: Mapping[str, Profile]) -> float:
    """Where the ratios end, but for each solver's largest tenth, or largest one."""
    bulk = (
        p.ratios[: -max(len(p.ratios) // 10, 1)] for p in profiles.values() if len(p.ratios) > 4
    )
    return max(max((ratios[-1] for ratios in bulk), default=math.inf) ** 1.05, 1.1)


def _compress_beyond(axes: "Axes", knee: float, end: float, largest: float) -> None:
    """Logarithmic on both sides of a dotted line, with the outliers in a narrow strip."""
    import numpy as np
    from matplotlib.ticker import MaxNLocator

    logs, places = np.log([1 / knee, knee, end, end * knee]), [_TAIL - 1, 1 - _TAIL, 1, 2]

    def forward(taus: Any) -> Any:
        return np.interp(np.log(np.maximum(taus, 1 / knee)), logs, places)

    axes.set_xscale("function", functions=(forward, lambda x: np.exp(np.interp(x, places, logs))))
    ticks: Any = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(1, knee)
    if knee > 4:
        ticks = 2.0 ** np.arange(0, math.log2(knee), math.ceil(math.log2(knee) / 8))
    ticks = [1, *(tick for tick in ticks if 1 < tick <= knee), largest]
    axes.set_xticks(ticks, [f"{float(f'{tick:.3g}'):g}" for tick in ticks])
    axes.axvline(knee, color="0.5", linewidth=0.8, linestyle=":")
    axes.axvspan(knee, end, color="0.96", linewidth=0, zorder=0)


def image(figure: "Figure", format: str) -> bytes:
    """The figure as "pdf", "png" or "svg"."""
    from matplotlib import rc_context

    output = io.BytesIO()
    with rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(output, format=format, dpi=150, metadata=_METADATA[format])
    return output.getvalue()
