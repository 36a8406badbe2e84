"""Whatever the solvers logged, iteration by iteration."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from ...errors import InputError, unknown_name
from ...runs.result import Result
from ..item import Item
from ..lineup import Lineup, Merged
from ..table import Column, Table, name_column
from .convergence import Curve, Traces, panel_figure, sample_caption, sampled_curves

_WIDE = 100  # values that span this factor get a logarithmic axis


def require_logged(keys: Sequence[str], merged: Merged) -> None:
    logged: set[str] = set()
    for row in merged.results:
        if logged.issuperset(keys):
            return
        if not row.permutation:
            logged.update(*merged.trace(row.instance, row.solver))
    if missing := [key for key in keys if key not in logged]:
        raise InputError(unknown_name("trace key", missing[0], logged))


def trace_items(lineup: Lineup, keys: Sequence[str], traces: Traces) -> Iterator[Item]:
    for key in keys:
        if not (curves := sampled_curves(lineup, partial(_curves, key, traces))):
            continue
        rows = [
            (name, solver, *point)
            for name, by_solver in curves.items()
            for solver, curve in by_solver.items()
            for point in curve
        ]
        values = [value for *_, value in rows]
        least = min((value for value in values if value > 0), default=float("inf"))
        is_wide = min(values) >= 0 and max(values) >= _WIDE * least
        columns = [name_column("problem"), name_column("solver"), Column("iteration"), Column(key)]
        yield Item(
            "traces",
            f"trace-{re.sub('[^A-Za-z0-9_]', lambda found: f'-{ord(found[0]):x}', key)}",
            data=Table(columns, rows),
            draw=partial(panel_figure, lineup, curves, key, "log" if is_wide else "linear"),
            caption=sample_caption(f"{key} by iteration", lineup),
        )


def _curves(key: str, traces: Traces, results: Sequence[Result]) -> dict[str, Curve]:
    found = {
        row.solver: [
            (k, step[key]) for k, step in enumerate(traces(row.instance, row.solver)) if key in step
        ]
        for row in results
    }
    return {solver: curve for solver, curve in found.items() if curve}
