"""Tables with a line per problem."""

from collections.abc import Sequence

from ..problems import Status
from ..runs.result import CONTRACT_COLUMNS, Result
from .lineup import Lineup, attempted
from .summary import captioned
from .table import Cell, Column, Table, Value, name_column

_LONGEST_REASON = 200

ITERATIONS = Column("iter")
PHASE_1 = Column("phase I")
CG_STEPS = Column("CG")
OBJECTIVE = Column("objective", ".8e")
GAP = Column("gap", ".1e")
SECONDS = Column("seconds", ".3f")
FIELD_OF = {
    ITERATIONS: "iterations",
    PHASE_1: "phase1_iterations",
    CG_STEPS: "cg_iterations",
    OBJECTIVE: "objective",
    GAP: "gap",
    SECONDS: "seconds",
}
_EXPLANATIONS = {
    PHASE_1: "Iter leaves out phase I.",
    CG_STEPS: "CG counts conjugate-gradient steps.",
    GAP: "Gap is |objective − reference| / (1 + |reference|); a word in its place is the verified "
    "certificate, or why the problem is not solved.",
}


def instance_table(lineup: Lineup) -> Table:
    """A group of columns per solver. Counts that a solver never reports get no column."""
    shown = {solver: _columns_for(lineup.by_solver(solver)) for solver in lineup.solvers}
    columns = [name_column("problem")]
    for solver in lineup.solvers:
        columns += [Column(column.heading, column.format, solver) for column in shown[solver]]
    rows = []
    for name in lineup.instances:
        line = {solver: lineup.results.get((name, solver)) for solver in lineup.solvers}
        times = [r.seconds for r in line.values() if r and r.solved and r.seconds is not None]
        best = min(times) if times and len(line) > 1 else None
        row: list[Value | Cell] = [name]
        for solver, result in line.items():
            row += [_cell(result, column, best) for column in shown[solver]]
        rows.append(row)
    used = {column for own in shown.values() for column in own}
    note = " ".join(text for column, text in _EXPLANATIONS.items() if column in used)
    return Table(columns, rows, captioned("Results by problem", lineup), [note])


def _needs_objective(results: Sequence[Result]) -> bool:
    """With no reference there is no gap, so the objective itself is what the reader wants."""
    return any(r.solved and r.reference is None and r.objective is not None for r in results)


def _columns_for(results: Sequence[Result]) -> list[Column]:
    counts = [c for c in (PHASE_1, CG_STEPS) if any(getattr(r, FIELD_OF[c]) for r in results)]
    return [ITERATIONS, *counts, *[OBJECTIVE] * _needs_objective(results), GAP, SECONDS]


def _cell(result: Result | None, column: Column, best_seconds: float | None) -> Cell:
    if result is None:
        return Cell(None)
    value = getattr(result, FIELD_OF[column])
    if not result.solved:
        word = "false claim" if result.false_claim else _in_words(result.status)
        return Cell(word if column is GAP else value, style="failed" if column is GAP else "")
    if column is GAP and result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return Cell(result.status.value)
    # Times that print alike are marked alike.
    is_best = column is SECONDS and value is not None
    is_best = is_best and SECONDS.cell(value).text == SECONDS.cell(best_seconds).text
    return Cell(value, style="best" if is_best else "")


def _in_words(status: Status) -> str:
    return status.replace("_", " ")


def failure_table(lineup: Lineup) -> Table:
    """Every attempt that did not solve its problem, false claims first."""
    failures = [r for r in lineup.results.values() if attempted(r) and not r.solved]
    rows = [
        [r.instance, r.solver, _in_words(r.status), r.false_claim, r.gap, reason(r)]
        for r in sorted(failures, key=lambda result: not result.false_claim)
    ]
    names = [name_column(heading) for heading in ("problem", "solver", "status")]
    columns = [*names, Column("false claim"), GAP, name_column("reason")]
    return Table(columns, rows, captioned("Not solved", lineup))


def reason(result: Result) -> str:
    text = result.message
    return text if len(text) <= _LONGEST_REASON else text[: _LONGEST_REASON - 3] + "..."


def long_table(results: Sequence[Result]) -> Table:
    """A row per instance and solver, under the names of `results.csv`."""
    names = (*CONTRACT_COLUMNS, "solved")
    rows = [[values[name] for name in names] for values in map(Result.as_dict, results)]
    return Table([Column(name) for name in names], rows)
