"""What a report holds, apart from its format."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from ..errors import InputError
from ..runs.store import Run
from . import SECTIONS
from .convergence import Traces, convergence_caption, convergence_figure
from .costs import ITERATIONS, TIME, Cost
from .instances import failure_table, instance_table, long_table
from .lineup import Lineup, merge, split_into_lineups
from .plots import profile_figure
from .profiles import Profile, points_table
from .provenance import runs_table
from .summary import TIME_SHIFT, captioned, summary_table
from .table import Column, Row, Table, counted, name_column

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TAUS = (1, 1.5, 2, 4, 10, math.inf)


@dataclass(frozen=True)
class Item:
    """A table, a plot or both. `name` goes into file names, and `data` is what CSV shows.

    A plot is drawn only if the output can hold it, and may turn out to have nothing to show.
    """

    section: str
    name: str
    table: Table | None = None
    data: Table | None = None
    draw: Callable[[], "Figure | None"] = lambda: None
    caption: str = ""


@dataclass(frozen=True, kw_only=True)
class Request:
    sections: Sequence[str] = ()
    only: Sequence[str] = ()
    solvers: Sequence[str] = ()
    rename: Sequence[tuple[str, str]] = ()
    shift: float = TIME_SHIFT
    standalone: bool = False


def report_items(runs: Sequence[Run], request: Request) -> list[Item]:
    if not 0 < request.shift < math.inf:
        raise InputError("the shift must be a positive number of seconds")
    merged = merge(runs).chosen(request.only, request.solvers).renamed(dict(request.rename))
    if not (results := merged.results):
        raise InputError("there are no results to report", runs[0].path)
    lineups = split_into_lineups(results)
    items = [Item("instances", "instances", data=long_table(results))]
    for lineup, suffix in zip(lineups, _suffixes(lineups), strict=True):
        found = _field_items(lineup, merged.trace, request.shift)
        items += [replace(item, name=item.name + suffix) for item in found]
    if table := runs_table(runs):
        items.append(Item("runs", "runs", table, table))
    sections = request.sections or SECTIONS
    return [
        item for section in dict.fromkeys(sections) for item in items if item.section == section
    ]


def _suffixes(lineups: Sequence[Lineup]) -> list[str]:
    if len(lineups) == 1:
        return [""]
    kinds = [next(iter(lineup.results.values())).kind for lineup in lineups]
    if sorted(kinds) == ["lp", "sdp"]:
        return [f"-{kind}" for kind in kinds]
    return [f"-{number}" for number in range(1, len(lineups) + 1)]


def _field_items(lineup: Lineup, traces: Traces, shift: float) -> Iterator[Item]:
    summary, failures = summary_table(lineup, shift), failure_table(lineup)
    yield Item("summary", "summary", summary, summary)
    for measure in (TIME, ITERATIONS):
        if profiles := measure.profiles(lineup):
            yield _profile_item(lineup, measure, profiles)
    draw = partial(convergence_figure, lineup, traces)
    yield Item("convergence", "convergence", draw=draw, caption=convergence_caption(lineup))
    yield Item("instances", "instances", instance_table(lineup))
    yield Item("failures", "failures", failures if failures.rows else None, failures)


def _profile_item(lineup: Lineup, measure: Cost, profiles: dict[str, Profile]) -> Item:
    caption = captioned(f"Performance profile of {measure.name}", lineup)
    shares = [Column(f"τ = {tau:g}" if tau < math.inf else "any τ", ".1%") for tau in _TAUS]
    rows: list[Row] = [[solver, *map(each.share, _TAUS)] for solver, each in profiles.items()]
    floor = f"{measure.floor:g} {measure.unit}"
    note = (
        f"The share of the {counted(len(lineup.shared()), 'problem')} solved within τ times the "
        f"best solver's {measure.name}. Less than {floor} counts as {floor}."
    )
    return Item(
        "profiles",
        f"profile-{measure.name}",
        Table([name_column("solver"), *shares], rows, caption, [note]),
        points_table(profiles),
        partial(profile_figure, profiles, measure.name),
        caption,
    )
