"""A line per solver: counts and shifted geometric means."""

from collections.abc import Sequence

from ..runs.result import Result
from .costs import ITERATIONS, TIME, charged_mean, failure_charge
from .lineup import Lineup, attempted
from .table import Column, Table, counted, name_column

TIME_SHIFT = 1.0
_ITERATION_SHIFT = 10.0

COUNT_COLUMNS = (Column("run"), Column("solved"), Column("to 1e-8"), Column("false claims"))


def counts(results: Sequence[Result]) -> list[int]:
    return [
        sum(map(attempted, results)),
        sum(result.solved for result in results),
        sum(result.accurate for result in results),
        sum(result.false_claim for result in results),
    ]


def summary_table(lineup: Lineup, shift: float = TIME_SHIFT) -> Table:
    shared = lineup.shared()
    common = [line for line in shared if all(result.solved for result in line)]
    charge = failure_charge(lineup)
    rows = []
    for index, solver in enumerate(lineup.solvers):
        on_shared, on_common = ([line[index] for line in lines] for lines in (shared, common))
        means = [
            charged_mean(on_shared, charge, shift),
            TIME.mean(on_common, shift),
            ITERATIONS.mean(on_common, _ITERATION_SHIFT),
        ]
        rows.append([solver, *counts(lineup.by_solver(solver)), *means])
    columns = [
        name_column("solver"),
        *COUNT_COLUMNS,
        Column("seconds", ".3f", "all"),
        Column("seconds", ".3f", "common"),
        Column("iterations", ".1f", "common"),
    ]
    failure = f", where a failure costs {charge:g} s" if charge is not None else ""
    notes = [
        "Solved: verified to 1e-6 on the problem as read, and within 1e-6 of the reference if "
        "there is one. A reference's own uncertainty replaces 1e-6 and 1e-8 where it is larger. "
        "False claim: reported as optimal, infeasible or unbounded, but not solved.",
        f"Means are shifted geometric means, by {shift:g} s and {_ITERATION_SHIFT:g} iterations "
        f"(phase I included). All: the {counted(len(shared), 'problem')} given to every solver"
        f"{failure}. Common: the {counted(len(common), 'problem')} that every solver solved.",
    ]
    return Table(columns, rows, captioned("Summary", lineup), notes)


def captioned(subject: str, lineup: Lineup) -> str:
    return f"{subject} ({lineup.title})" if lineup.title else subject
