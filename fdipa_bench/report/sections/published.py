"""Published figures beside the measured ones. They enter no count, mean or profile of a run."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...runs.published import AGREES, DIFFERS, ROUNDED, UNKNOWN, Published
from ...runs.result import CONTRACT_COLUMNS, Result
from ..lineup import Lineup, attempted
from ..marks import legend, marked
from ..table import Cell, Column, Row, Table, Value, name_column, power
from .instances import GAP, ITERATIONS, OBJECTIVE, REFERENCE_KIND, SECONDS

_VERDICT = name_column("verdict")
_FIELD_OF = {
    ITERATIONS: "iterations",
    OBJECTIVE: "objective",
    GAP: "gap",
    SECONDS: "seconds",
}
_VERDICTS = (AGREES, ROUNDED, DIFFERS, UNKNOWN)


def published_summary(rows: Sequence[Published], tolerance: float) -> Table:
    verdicts = Counter((row.solver, row.verdict(tolerance)) for row in rows)
    lines: list[Row] = [
        [solver, count, *(verdicts[solver, verdict] for verdict in _VERDICTS)]
        for solver, count in Counter(row.solver for row in rows).items()
    ]
    columns = [Column(verdict, group="objective") for verdict in _VERDICTS]
    note = (
        "Not verified: these figures come with no solution to check. An objective agrees if it is "
        f"within {power(tolerance)} of our reference, or within that reference's uncertainty. It "
        "agrees as printed if it is only the reference rounded to fewer digits."
    )
    caption = "Published results, not verified"
    return Table([name_column("solver"), Column("problems"), *columns], lines, caption, [note])


def published_table(
    rows: Sequence[Published], measured: Sequence[Result], tolerance: float
) -> Table:
    """A line for each published problem, with a group for each source and each measured solver."""
    found = {(row.instance, row.solver): row for row in rows}
    problems = {row.instance: row.known for row in rows}
    ours = Lineup.of(r for r in measured if r.instance in problems and attempted(r))
    columns = [
        name_column("problem"),
        Column("reference", OBJECTIVE.format),
        replace(REFERENCE_KIND, heading="kind"),
    ]
    lines: dict[str, list[Value | Cell]] = {
        name: [name, known.reference, known.reference_kind or None]
        for name, known in problems.items()
    }
    for solver in dict.fromkeys(row.solver for row in rows):
        for column in _columns_for([row for row in rows if row.solver == solver]):
            columns.append(replace(column, group=f"{solver} (not verified)"))
            for name, line in lines.items():
                line.append(_published_cell(found.get((name, solver)), column, tolerance))
    for solver in ours.solvers:
        columns += [replace(column, group=solver) for column in (ITERATIONS, SECONDS)]
        for name, line in lines.items():
            line += _measured_cells(ours.results.get((name, solver)))
    note = (
        "Published times are from other machines, and published counts may follow other rules and "
        "tolerances. Measured iterations include phase I."
    )
    notes = [note, *legend(ours.results.values())]
    return Table(columns, list(lines.values()), "Published results by problem", notes)


def published_data(rows: Sequence[Published], tolerance: float) -> Table:
    """A row each, under the names of `results.csv`, with the verdict last."""
    lines: list[Row] = []
    for row in rows:
        cells: dict[str, Value] = {
            name: getattr(row, name) for name in ("instance", "solver", *_FIELD_OF.values())
        }
        cells |= {"status": "published", "reference": row.known.reference, "verified": False}
        if row.iterations is not None and row.iterations.is_integer():
            cells["iterations"] = int(row.iterations)
        lines.append([*map(cells.get, CONTRACT_COLUMNS), False, row.verdict(tolerance)])
    return Table([Column(name) for name in (*CONTRACT_COLUMNS, "solved", "verdict")], lines)


def _columns_for(rows: Sequence[Published]) -> list[Column]:
    def given(column: Column) -> bool:
        field = _FIELD_OF.get(column, "objective")
        return any(getattr(row, field) is not None for row in rows)

    return list(filter(given, (ITERATIONS, OBJECTIVE, GAP, _VERDICT, SECONDS)))


def _published_cell(row: Published | None, column: Column, tolerance: float) -> Cell:
    if row is None:
        return Cell(None)
    if column is _VERDICT:
        verdict = row.verdict(tolerance)
        return Cell(verdict, style="failed" if verdict == DIFFERS else "")
    value = getattr(row, _FIELD_OF[column])
    return Cell(value, None if value is None or column is GAP else f"{value:.12g}")


def _measured_cells(result: Result | None) -> list[Value | Cell]:
    if result is None:
        return [None, None]
    if not result.solved:
        return [Cell("not solved", style="failed"), result.seconds]
    return [marked(ITERATIONS, result.total_iterations, [result]), result.seconds]
