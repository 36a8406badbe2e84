"""Figures in one style. They use no global state of matplotlib and need no display."""

import io
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from .profiles import Profile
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
    labels = list(map(_legend_label, handles))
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


def _legend_label(name: str) -> str:
    """A user's LaTeX is drawn if matplotlib knows all of it; otherwise the name is."""
    if isinstance(name, Typeset) and not re.search(r"[\\{}~]", "".join(name.latex.split("$")[::2])):
        from matplotlib.mathtext import MathTextParser

        with suppress(ValueError):
            MathTextParser("path").parse(name.latex)
            return name.latex
    starts = range(0, len(name), _LONGEST_LABEL)
    return "\n".join(plain(name[start : start + _LONGEST_LABEL]) for start in starts)


def profile_figure(profiles: Mapping[str, Profile], measure: str) -> "Figure":
    """`measure` names the cost, such as "time"."""
    figure, (axes,) = new_figure()
    add_legend(figure, draw_profiles(axes, profiles, measure))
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


def image(figure: "Figure", format: str) -> bytes:
    """The figure as "pdf", "png" or "svg"."""
    from matplotlib import rc_context

    output = io.BytesIO()
    with rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(output, format=format, dpi=150, metadata=_METADATA[format])
    return output.getvalue()
