"""The share of the problems that each solver solves, against the tolerance."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from ...runs.tolerance import least_tolerance
from ..lineup import Lineup
from ..plots import add_legend, line_style, new_figure
from ..profiles import Profile
from ..table import Column, Row, Table, name_column, power
from .summary import captioned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN = (1e-2, 1e-4, 1e-6, 1e-8, 1e-10)
_LOOSEST, _TIGHTEST = 1e-2, 1e-14


def tolerance_profiles(lineup: Lineup) -> dict[str, Profile]:
    """Each profile's ratios are the least tolerances at which its problems are solved."""
    lines = lineup.shared()
    return {
        solver: Profile(tuple(sorted(least_tolerance(line[index]) for line in lines)), len(lines))
        for index, solver in enumerate(lineup.solvers)
        if lines
    }


def tolerance_table(lineup: Lineup, profiles: Mapping[str, Profile]) -> Table:
    columns = [Column(power(tolerance), group="solved to") for tolerance in _SHOWN]
    rows: list[Row] = [
        [solver, *(round(each.share(tolerance) * each.problems) for tolerance in _SHOWN)]
        for solver, each in profiles.items()
    ]
    note = (
        f"Of the {lineup.counted(len(lineup.shared()))} given to every solver. The stored "
        "answers are judged again; each solver stopped by its own test. The verifier's errors must "
        "be within the tolerance, and the gap within that or the reference's own uncertainty."
    )
    return Table(
        [name_column("solver"), *columns], rows, captioned("Solved by tolerance", lineup), [note]
    )


def tolerance_points(profiles: Mapping[str, Profile]) -> Table:
    rows = [(solver, *point) for solver, each in profiles.items() for point in _corners(each)]
    return Table([name_column("solver"), Column("tolerance"), Column("share")], rows)


def tolerance_figure(profiles: Mapping[str, Profile]) -> "Figure":
    figure, (axes,) = new_figure()
    handles = {}
    for index, (solver, profile) in enumerate(profiles.items()):
        tolerances, shares = zip(*_corners(profile), strict=True)
        (handles[solver],) = axes.step(tolerances, shares, where="post", **line_style(index))
    axes.set(xscale="log", xlim=(_LOOSEST, _TIGHTEST), ylim=(-0.01, 1.02))
    axes.set(xlabel="tolerance", ylabel="share of problems solved")
    axes.set_xticks([10.0**-k for k in range(2, round(-math.log10(_TIGHTEST)) + 1, 2)])
    axes.minorticks_off()
    add_legend(figure, handles)
    return figure


def _corners(profile: Profile) -> list[tuple[float, float]]:
    inside = (tolerance for tolerance in profile.ratios if _TIGHTEST < tolerance < _LOOSEST)
    return [(each, profile.share(each)) for each in sorted({_TIGHTEST, *inside, _LOOSEST})]
