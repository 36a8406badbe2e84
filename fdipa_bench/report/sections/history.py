"""One solver through its versions."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ...runs.identity import labels_like, newest_by_label
from ...runs.result import Result
from ..costs import ITERATIONS, TIME
from ..item import Item
from ..lineup import Merged, attempted
from ..plots import line_style, new_figure, plain
from ..table import Column, Row, Table, counted, name_column
from .summary import ITERATION_SHIFT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = [
    *map(name_column, ("solver", "commit", "date", "run")),
    Column("tried"),
    Column("solved"),
    Column("iterations", ".2f"),
    Column("seconds", ".3f"),
]
_PLOTTED = {"solved": 5, "mean iterations": 6, "mean seconds": 7}

Version = dict[tuple[str, int], Result]  # by instance and order


def history_items(merged: Merged, results: Sequence[Result], shift: float) -> Iterator[Item]:
    """For each solver that has several versions or runs. `results` are `merged`'s, as judged."""
    originals = {row.key: merged.origins[row.key] for row in results if attempted(row)}
    known = newest_by_label(original for _, original in originals.values())
    spelled = {label: labels_like(row, known)[0] for label, row in known.items()}
    solvers: dict[str, dict[tuple[str, ...], Version]] = {}
    for row in sorted(filter(attempted, results), key=lambda row: row.date):
        run, original = originals[row.key]
        versions = solvers.setdefault(spelled[original.solver], {})
        version = versions.setdefault((run.name, str(run.path), _commit(row), row.solver_code), {})
        version[row.instance, row.permutation] = row
    tables = [_table(solver, own, shift) for solver, own in solvers.items() if len(own) > 1]
    for number, table in enumerate(tables, 1):
        name = "history" + f"-{number}" * (len(tables) > 1)
        shown = table.select(range(1, len(_COLUMNS)))  # the caption names the solver
        yield Item("history", name, shown, table, partial(_figure, table.rows), table.caption)


def _commit(row: Result) -> str:
    """Outside git, the digest of the code stands for it."""
    return row.solver_commit or (row.solver_code and f"code {row.solver_code[:6]}")


def _table(solver: str, versions: dict[tuple[str, ...], Version], shift: float) -> Table:
    solved = [{case for case, row in own.items() if row.solved} for own in versions.values()]
    common = sorted(set.intersection(*filter(None, solved))) if any(solved) else []
    rows: list[Row] = []
    for ((run, _, commit, _), own), count in zip(versions.items(), map(len, solved), strict=True):
        date = min(row.date for row in own.values())[:16].replace("T", " ")
        alike = [own[case] for case in common if count]
        means = ITERATIONS.mean(alike, ITERATION_SHIFT), TIME.mean(alike, shift)
        rows.append([solver, commit or None, date or None, run, len(own), count, *means])
    unit = "solve" if any(order for _, order in common) else "problem"
    note = (
        "In the order of their runs. Shifted geometric means over the "
        f"{counted(len(common), unit)} that every version solves, if it solves any. Times "
        "compare only on one machine."
    )
    return Table(_COLUMNS, rows, f"History of {solver}", [note])


def _figure(rows: Sequence[Row]) -> "Figure":
    from matplotlib.ticker import MaxNLocator

    shown = {name: k for name, k in _PLOTTED.items() if any(row[k] is not None for row in rows)}
    figure, panels = new_figure(len(shown), 1, (7.2, 1.0 + 1.4 * len(shown)))
    places = range(len(rows))
    for axes, (name, column) in zip(panels, shown.items(), strict=True):
        values = [
            value if isinstance(value := row[column], int | float) else float("nan") for row in rows
        ]
        axes.plot(places, values, marker="o", markersize=4, **line_style(0))
        axes.set_ylabel(name, fontsize=9)
        axes.set_xticks(places, [""] * len(rows))
    panels[0].yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    step = -(-len(rows) // 30)
    labels = [plain(str(row[1] or row[3])[:24]) * (k % step == 0) for k, row in enumerate(rows)]
    panels[-1].set_xticks(places, labels, rotation=45, ha="right", fontsize=8)
    return figure
