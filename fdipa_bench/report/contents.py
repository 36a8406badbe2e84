"""What a report holds, apart from its format."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..runs.identity import find_label
from ..runs.published import Published, read_published
from ..runs.result import Result
from ..runs.row_choice import name_matches
from ..runs.store import Run
from ..runs.tolerance import checked_tolerance, judged_at
from . import SECTIONS
from .caveats import merge_caveats, run_caveats, tolerance_caveats
from .costs import ITERATIONS, TIME, Cost
from .lineup import Lineup, Merged, merge, run_names, split_into_lineups
from .plots import profile_figure
from .profiles import Profile, points_table
from .render.latex import typeset
from .sections.convergence import convergence_caption, convergence_figure
from .sections.instances import failure_table, instance_table, long_table, skipped_table
from .sections.provenance import for_programs, runs_table
from .sections.published import published_data, published_summary, published_table
from .sections.summary import TIME_SHIFT, captioned, summary_data, summary_table
from .sections.tolerances import (
    tolerance_figure,
    tolerance_points,
    tolerance_profiles,
    tolerance_table,
)
from .table import Column, Row, Table, counted, name_column

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TAUS = (1, 1.5, 2, 4, 10, math.inf)
WARNINGS = "warnings"  # a section that comes first, whichever others are chosen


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
    tolerance: float | None = None
    published: Sequence[Path] = ()
    sizes: bool = False
    latex_labels: Sequence[tuple[str, str]] = ()


def report_items(runs: Sequence[Run], request: Request) -> list[Item]:
    if not 0 < request.shift < math.inf:
        raise InputError("the shift must be a positive number of seconds")
    tolerance, whole = checked_tolerance(request.tolerance), merge(runs)
    merged = _named(whole.chosen(request.only, request.solvers), request) if runs else whole
    if runs and not merged.results:
        raise InputError(
            " ".join(["there are no results to report.", *run_caveats(runs[0])]), runs[0].path
        )
    results = judged_at(merged.results, tolerance)
    published = _published(request, whole.results)
    lineups = split_into_lineups(results)
    items = [Item("instances", "instances", data=_all_rows(results, published, tolerance))]
    for lineup, suffix in zip(lineups, _suffixes(lineups), strict=True):
        found = _field_items(lineup, merged, request, tolerance)
        items += [replace(item, name=item.name + suffix) for item in found]
    items.append(Item("failures", "skipped", skipped_table(results)))
    items += _published_items(published, results, tolerance)
    if conditions := runs_table(runs):
        items.append(Item("runs", "runs", conditions, for_programs(conditions)))
    sections = dict.fromkeys(request.sections or SECTIONS)
    chosen = [item for section in sections for item in items if item.section == section]
    return [*_warnings(runs, merged, tolerance), *chosen]


def _named(merged: Merged, request: Request) -> Merged:
    """A LaTeX label may be given for a solver's name before or after --rename."""
    names = {find_label(old, merged.results): new for old, new in request.rename}
    olds = {new: old for old, new in names.items()}
    for name, source in request.latex_labels:
        old = olds.get(name) or find_label(name, merged.results)
        names[old] = typeset(names.get(old, old), source)
    return merged.renamed(names)


def _published(request: Request, measured: Sequence[Result]) -> list[Published]:
    rows = read_published(request.published, measured) if request.published else []
    patterns = request.only or ["*"]
    return [
        row for row in rows if any(name_matches(row.known.suite, row.instance, p) for p in patterns)
    ]


def _published_items(
    published: Sequence[Published], results: Sequence[Result], tolerance: float
) -> Iterator[Item]:
    if published:
        yield Item("published", "published-summary", published_summary(published, tolerance))
        table = published_table(published, results, tolerance)
        yield Item("published", "published", table, published_data(published, tolerance))


def _all_rows(results: Sequence[Result], published: Sequence[Published], tolerance: float) -> Table:
    table = long_table(results)
    if not published:
        return table
    theirs = published_data(published, tolerance)
    return replace(theirs, rows=[*([*row, None] for row in table.rows), *theirs.rows])


def _warnings(runs: Sequence[Run], merged: Merged, tolerance: float) -> Iterator[Item]:
    names = (f"The run {name}" for name in run_names(runs))
    texts = [text for caveats in map(run_caveats, runs, names) for text in caveats]
    if texts := texts + merge_caveats(merged) + tolerance_caveats(merged.results, tolerance):
        yield Item(WARNINGS, WARNINGS, Table([name_column("warning")], [[text] for text in texts]))


def _suffixes(lineups: Sequence[Lineup]) -> list[str]:
    if len(lineups) == 1:
        return [""]
    kinds = [next(iter(lineup.results.values())).kind for lineup in lineups]
    if sorted(kinds) == ["lp", "sdp"]:
        return [f"-{kind}" for kind in kinds]
    return [f"-{number}" for number in range(1, len(lineups) + 1)]


def _field_items(
    lineup: Lineup, merged: Merged, request: Request, tolerance: float
) -> Iterator[Item]:
    summary = summary_table(lineup, request.shift, tolerance)
    yield Item("summary", "summary", summary, summary_data(lineup, request.shift))
    for measure in (TIME, ITERATIONS):
        if profiles := measure.profiles(lineup):
            yield _profile_item(lineup, measure, profiles)
    if profiles := tolerance_profiles(lineup):
        table, points = tolerance_table(lineup, profiles), tolerance_points(profiles)
        plot = partial(tolerance_figure, profiles)
        yield Item("tolerance", "tolerance", table, points, plot, table.caption)
    draw = partial(convergence_figure, lineup, merged.trace)
    yield Item("convergence", "convergence", draw=draw, caption=convergence_caption(lineup))
    linear = {s: merged.option(lineup.by_solver(s)[0], "linear") for s in lineup.solvers}
    truncated = [solver for solver in linear if linear[solver] == "spcg-t"]
    yield Item("instances", "instances", instance_table(lineup, request.sizes, truncated))
    failures, data = failure_table(lineup), failure_table(lineup, for_programs=True)
    yield Item("failures", "failures", failures if failures.rows else None, data)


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
