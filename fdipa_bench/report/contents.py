"""What a report holds, apart from its format."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..errors import InputError
from ..runs.identity import newest_by_label
from ..runs.published import Published, read_published
from ..runs.result import CONTRACT_COLUMNS, Result
from ..runs.row_choice import name_matches
from ..runs.store import Run
from ..runs.sweeps import varied_options
from ..runs.tolerance import checked_tolerance, judged_at
from . import SECTIONS
from .caveats import merge_caveats, run_caveats, tolerance_caveats
from .costs import ITERATIONS, TIME, Cost
from .item import Item
from .labels import label_notes, short_labels
from .lineup import Lineup, Merged, merge, run_names, split_into_lineups
from .plots import profile_figure
from .profiles import Profile, points_table
from .render.latex import typeset
from .sections.convergence import convergence_caption, convergence_figure
from .sections.history import history_items
from .sections.instances import failure_table, instance_table, long_table, skipped_table
from .sections.paired import paired_items
from .sections.provenance import for_programs, runs_table
from .sections.published import published_data, published_summary, published_table
from .sections.summary import TIME_SHIFT, captioned, summary_data, summary_table
from .sections.sweep import sweep_item
from .sections.tolerances import (
    tolerance_figure,
    tolerance_points,
    tolerance_profiles,
    tolerance_table,
)
from .sections.traces import require_logged, trace_items
from .table import Column, Row, Table, name_column

_TAUS = (1, 1.05, 1.1, 1.25, 1.5, 2, 4, 10, math.inf)
WARNINGS = "warnings"  # a section that comes first, whichever others are chosen
_NEEDS = {
    "paired": "--baseline, and another solver on the same problems",
    "sweep": "a solver that ran with several values of an option",
    "traces": "--plot",
    "history": "several runs or versions of one solver, as in: report runs/* --section history",
}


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
    split: str | None = None
    baseline: str | None = None
    plot: Sequence[str] = ()

    @property
    def asked(self) -> list[str]:
        """The sections that were named, and those that a flag adds."""
        added = ["paired"] * (self.baseline is not None) + ["traces"] * bool(self.plot)
        return [*self.sections, *added]


def report_items(runs: Sequence[Run], request: Request) -> list[Item]:
    if not 0 < request.shift < math.inf:
        raise InputError("the shift must be a positive number of seconds")
    tolerance, whole = checked_tolerance(request.tolerance), merge(runs)
    names, merged = _names(whole, request), whole
    if runs:
        labels = {row.solver for row in whole.results}
        solvers = [s if s in labels else _label(s, whole, request) for s in request.solvers]
        merged = whole.chosen(request.only, solvers, request.split).renamed(names)
    if runs and not merged.results:
        raise InputError(
            " ".join(["there are no results to report.", *run_caveats(runs[0])]), runs[0].path
        )
    results = judged_at(merged.results, tolerance)
    published = _published(request, whole.results)
    lineups = split_into_lineups(results)
    items = [Item("instances", "instances", data=_all_rows(results, published, tolerance))]
    baseline = None
    if request.baseline is not None:
        baseline = whole.label(_label(request.baseline, whole, request))
        baseline = names.get(baseline, baseline)
    require_logged(request.plot, merged)
    for lineup, suffix in zip(lineups, _suffixes(lineups), strict=True):
        found = [*_field_items(lineup, merged, request, tolerance)]
        if baseline in lineup.solvers and len(lineup.solvers) > 1:
            found += paired_items(lineup, baseline)
        items += [replace(item, name=item.name + suffix) for item in found]
    items.append(Item("failures", "skipped", skipped_table(results)))
    items += _published_items(published, results, tolerance)
    if conditions := runs_table(runs):
        items.append(Item("runs", "runs", conditions, for_programs(conditions)))
    if "history" in request.sections:
        items += history_items(merged, results, request.shift)
    return [*_warnings(runs, merged, tolerance), *_chosen(items, request)]


def _chosen(items: Sequence[Item], request: Request) -> Iterator[Item]:
    for section in dict.fromkeys(request.asked if request.sections else SECTIONS):
        found = [item for item in items if item.section == section]
        if not found and section in _NEEDS and section in request.asked:
            raise InputError(f"the section {section} needs {_NEEDS[section]}")
        for item in found:
            yield replace(item, table=item.table and item.table.without_empty_columns())


def _names(merged: Merged, request: Request) -> dict[str, str]:
    """By label, what the report calls each solver that it does not call by its label."""
    names: dict[str, str] = {**short_labels(merged.results)}
    names |= {merged.label(old): new for old, new in request.rename}
    for name, source in request.latex_labels:
        old = merged.label(_label(name, merged, request))
        names[old] = typeset(names.get(old, old), source)
    return names


def _label(name: str, merged: Merged, request: Request) -> str:
    """A flag may give a solver's name before or after --rename."""
    return next((merged.label(old) for old, new in request.rename if new == name), name)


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
    theirs, shared = published_data(published, tolerance), len(CONTRACT_COLUMNS) + 1
    further = table.columns[shared:]
    rows: list[Row] = [[*row[:shared], None, *row[shared:]] for row in table.rows]
    rows += [[*row, *[None] * len(further)] for row in theirs.rows]
    return replace(theirs, columns=[*theirs.columns, *further], rows=rows)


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
    summary = replace(summary, notes=[*label_notes(lineup.results.values()), *summary.notes])
    yield Item("summary", "summary", summary, summary_data(lineup, request.shift))
    speakers = newest_by_label(lineup.results.values())
    varied = varied_options({label: merged.origins[row.key] for label, row in speakers.items()})
    if sweep := sweep_item(lineup, varied, request.shift):
        yield sweep
    for measure in (TIME, ITERATIONS):
        if profiles := measure.profiles(lineup):
            yield _profile_item(lineup, measure, profiles)
    if profiles := tolerance_profiles(lineup):
        table, points = tolerance_table(lineup, profiles), tolerance_points(profiles)
        plot = partial(tolerance_figure, profiles)
        yield Item("tolerance", "tolerance", table, points, plot, table.caption)
    first = lineup.in_first_order()
    draw = partial(convergence_figure, first, merged.trace)
    yield Item("convergence", "convergence", draw=draw, caption=convergence_caption(first))
    yield from trace_items(first, request.plot, merged.trace)
    linear = {s: merged.option(lineup.by_solver(s)[0], "linear") for s in lineup.solvers}
    truncated = [solver for solver in linear if linear[solver] == "spcg-t"]
    table = instance_table(first, request.sizes, truncated)
    order = [f"In the first of the {lineup.orders} orders; CSV has them all."] * (lineup.orders > 1)
    yield Item("instances", "instances", replace(table, notes=[*order, *table.notes]))
    failures, data = failure_table(lineup), failure_table(lineup, for_programs=True)
    yield Item("failures", "failures", failures if failures.rows else None, data)


def _profile_item(lineup: Lineup, measure: Cost, profiles: dict[str, Profile]) -> Item:
    caption = captioned(f"Performance profile of {measure.name}", lineup)
    shares = [Column(f"τ = {tau:g}" if tau < math.inf else "any τ", ".1%") for tau in _TAUS]
    rows: list[Row] = [[solver, *map(each.share, _TAUS)] for solver, each in profiles.items()]
    floor = f"{measure.floor:g} {measure.unit}"
    note = (
        f"The share of the {lineup.counted(len(lineup.shared()))} solved within τ times the "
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
