"""Tables with a line per problem."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from ...problems import Status
from ...runs.best_iterate import split_message
from ...runs.result import CONTRACT_COLUMNS, Result, case_of
from ...runs.tolerance import FALSE_CLAIM, claim_fault
from ..lineup import Lineup, attempted
from ..marks import legend, marked
from ..table import Cell, Column, Table, Value, name_column, some_of
from .summary import CONVENTIONAL, captioned

_LONGEST_REASON = 200

ITERATIONS = Column("iter")
PHASE_1 = Column("phase I")
CG_STEPS = Column("CG")
CROSSOVER = Column("crossover")
REFERENCE_KIND = name_column("reference")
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
_TRUNCATED = Column("SPCG-T")
_SIZES = ("rows", "columns", "nonzeros")
_EXPLANATIONS = {
    PHASE_1: "Iter leaves out phase I.",
    CG_STEPS: "CG counts conjugate-gradient steps.",
    _TRUNCATED: "SPCG-T counts the steps of truncated conjugate gradients.",
    CROSSOVER: "Crossover counts the pivots after the interior point; a peer's iter includes them.",
    GAP: "Gap is |objective − reference| / (1 + |reference|); a word in its place is the verified "
    "certificate, or why the problem is not solved.",
}


def instance_table(lineup: Lineup, sizes: bool = False, truncated: Collection[str] = ()) -> Table:
    """A group of columns per solver. Counts that a solver never reports get no column.

    The CG steps of the `truncated` solvers are those of SPCG-T.
    """
    shown = {s: _columns_for(lineup.by_solver(s), s in truncated) for s in lineup.solvers}
    facts = {name: Column(name) for name in _SIZES if sizes}
    kinds = {result.reference_kind for result in lineup.results.values()}
    if any(kinds):
        facts["reference_kind"] = REFERENCE_KIND
    columns = [name_column("problem"), *facts.values()]
    for solver in lineup.solvers:
        columns += [replace(column, group=solver) for column in shown[solver]]
    rows = []
    for name in lineup.instances:
        line = {solver: lineup.results.get((name, solver)) for solver in lineup.solvers}
        times = [r.seconds for r in line.values() if r and r.solved and r.seconds is not None]
        best = min(times) if times and len(line) > 1 else None
        row: list[Value | Cell] = [name, *(_fact(line.values(), field) for field in facts)]
        for solver, result in line.items():
            row += [_cell(result, column, best) for column in shown[solver]]
        rows.append(row)
    used = {column for own in shown.values() for column in own}
    notes = [text for column, text in _EXPLANATIONS.items() if column in used]
    note = " ".join(notes + [CONVENTIONAL] * ("conventional" in kinds))
    notes = [note, *legend(lineup.results.values())]
    return Table(columns, rows, captioned("Results by problem", lineup), notes)


def _needs_objective(results: Sequence[Result]) -> bool:
    """With no reference there is no gap, so the objective itself is what the reader wants."""
    return any(r.solved and r.reference is None and r.objective is not None for r in results)


def _fact(results: Iterable[Result | None], field: str) -> Value:
    """A row that was skipped or stopped may not know its problem's size."""
    facts = (getattr(result, field) for result in results if result)
    return next((fact for fact in facts if fact not in (None, "")), None)


def _columns_for(results: Sequence[Result], truncated: bool) -> list[Column]:
    optional = (PHASE_1, _TRUNCATED if truncated else CG_STEPS, CROSSOVER)
    counts = [column for column in optional if any(value_in(r, column) for r in results)]
    return [ITERATIONS, *counts, *[OBJECTIVE] * _needs_objective(results), GAP, SECONDS]


def value_in(result: Result, column: Column) -> Value:
    if column is CROSSOVER:
        return _crossover_pivots(result)
    value: Value = getattr(result, FIELD_OF[CG_STEPS if column is _TRUNCATED else column])
    return value


def _crossover_pivots(result: Result) -> int | None:
    """With the simplex steps that clean up after an interior-point method."""
    methods = ["crossover", *["simplex"] * ("ipm_iterations" in result.details)]
    counts = (result.details.get(f"{method}_iterations") for method in methods)
    return sum(count for count in counts if isinstance(count, int)) or None


def _cell(result: Result | None, column: Column, best_seconds: float | None) -> Value | Cell:
    if result is None:
        return Cell(None)
    value = value_in(result, column)
    if not result.solved:
        word = claim_fault(result) or _in_words(result.status)
        return Cell(word if column is GAP else value, style="failed" if column is GAP else "")
    if column is ITERATIONS:
        return marked(column, Cell(value), [result])
    if column is GAP and result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return Cell(result.status.value)
    # Times that print alike are marked alike.
    is_best = column is SECONDS and value is not None
    is_best = is_best and SECONDS.cell(value).text == SECONDS.cell(best_seconds).text
    return Cell(value, style="best" if is_best else "")


def _in_words(status: Status) -> str:
    return status.replace("_", " ")


def failure_table(lineup: Lineup, for_programs: bool = False) -> Table:
    """Every attempt that did not solve its problem, false claims first.

    For programs, `false claim` keeps its first meaning, which includes the inaccurate.
    """
    failures = [r for r in lineup.results.values() if attempted(r) and not r.solved]
    rows = [
        [
            r.instance if for_programs else case_of(r.key),
            r.solver,
            _in_words(r.status),
            r.false_claim,
            r.gap,
            reason(r),
            claim_fault(r) or None,
            r.permutation,
        ]
        for r in sorted(failures, key=worst_first)
    ]
    names = [name_column(heading) for heading in ("problem", "solver", "status")]
    columns = [*names, Column("false claim"), GAP, name_column("reason"), name_column("verdict")]
    table = Table([*columns, Column("permutation")], rows, captioned("Not solved", lineup))
    return table.select(range(7 + (lineup.orders > 1)) if for_programs else [0, 1, 2, 6, 4, 5])


def skipped_table(results: Sequence[Result]) -> Table | None:
    """A line for each solver and reason. A solver that skipped everything shows nowhere else."""
    names: dict[tuple[str, str], list[str]] = {}
    for result in results:
        if not attempted(result):
            names.setdefault((result.solver, reason(result)), []).append(result.instance)
    rows = [
        [solver, some_of(list(dict.fromkeys(found))), why] for (solver, why), found in names.items()
    ]
    columns = [name_column(heading) for heading in ("solver", "problems", "reason")]
    return Table(columns, rows, "Skipped") if rows else None


def worst_first(result: Result) -> tuple[bool, bool, bool]:
    return claim_fault(result) != FALSE_CLAIM, not result.false_claim, not attempted(result)


def reason(result: Result) -> str:
    text, best_iterate = split_message(result.message)
    text = text if len(text) <= _LONGEST_REASON else text[: _LONGEST_REASON - 3] + "..."
    return "; ".join(filter(None, [text, best_iterate]))


def long_table(results: Sequence[Result]) -> Table:
    """A row per result, under the names of `results.csv`."""
    names = (*CONTRACT_COLUMNS, "solved", *["permutation"] * any(r.permutation for r in results))
    rows = [[values[name] for name in names] for values in map(Result.as_dict, results)]
    return Table([Column(name) for name in names], rows)
