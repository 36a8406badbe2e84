"""A line per solver: counts and shifted geometric means."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from ...runs.result import ACCURATE_GAP, SOLVED_GAP, Result
from ...runs.tolerance import FALSE_CLAIM, INACCURATE, NARROW_MISS, claim_fault, least_tolerance
from ..costs import ITERATIONS, TIME, charged_mean, failure_charge
from ..lineup import Lineup, attempted
from ..marks import legend, marked
from ..table import Cell, Column, Row, Table, Value, counted, name_column, power

TIME_SHIFT = 1.0
ITERATION_SHIFT = 10.0
CONVENTIONAL = "A conventional reference is the value that the literature uses, but is no optimum."

Counts = dict[Column, Callable[[Result], bool]]


def _holds_to_1e_8(result: Result) -> bool:
    """As the table by tolerance counts it."""
    return result.solved and least_tolerance(result) <= ACCURATE_GAP


def _is_near_a_good_reference(result: Result) -> bool:
    """A reference that is less certain than 1e-8, or is no optimum, cannot show that much."""
    if result.reference is not None and (result.uncertainty or 0.0) > ACCURATE_GAP:
        return False
    return result.accurate and result.reference_kind != "conventional"


_SOLVED_COLUMN, _ACCURATE_COLUMN = Column("solved"), Column("to 1e-8")
_SOLVED: Counts = {Column("run"): attempted, _SOLVED_COLUMN: lambda result: result.solved}
_ACCURATE: Counts = {_ACCURATE_COLUMN: _holds_to_1e_8}
_INACCURATE: Counts = {Column(INACCURATE): lambda result: claim_fault(result) == INACCURATE}
_FALSE: Counts = {Column("false claims"): lambda result: claim_fault(result) == FALSE_CLAIM}
_MEANS = [
    Column("overall", ".3f", "mean seconds"),
    Column("solved by all", ".3f", "mean seconds"),
    Column("solved by all", ".1f", "mean iterations"),
]


def count_columns(results: Iterable[Result], tolerance: float = SOLVED_GAP) -> Counts:
    """Each column with the test that a row must pass to count in it."""
    inaccurate = _INACCURATE if INACCURATE in map(claim_fault, results) else {}
    return _SOLVED | (_ACCURATE if tolerance == SOLVED_GAP else {}) | inaccurate | _FALSE


def counts(results: Sequence[Result], columns: Counts) -> list[int]:
    return [sum(map(test, results)) for test in columns.values()]


def marked_counts(results: Sequence[Result], columns: Counts) -> list[Value | Cell]:
    return [
        marked(column, count, results) if column is _SOLVED_COLUMN else count
        for column, count in zip(columns, counts(results, columns), strict=True)
    ]


def summary_table(
    lineup: Lineup, shift: float = TIME_SHIFT, tolerance: float = SOLVED_GAP
) -> Table:
    columns = count_columns(lineup.results.values(), tolerance)
    rows: list[Row] = [
        [solver, *marked_counts(lineup.by_solver(solver), columns), *_means(lineup, solver, shift)]
        for solver in lineup.solvers
    ]
    notes = [_definitions(tolerance), _means_note(lineup, shift), references_note(lineup)]
    notes += legend(lineup.results.values())
    subject = "Summary" if tolerance == SOLVED_GAP else f"Summary at {power(tolerance)}"
    headings = [name_column("solver"), *columns, *_MEANS]
    return Table(headings, rows, captioned(subject, lineup), list(filter(None, notes)))


def summary_data(lineup: Lineup, shift: float) -> Table:
    """For programs, whose columns keep their first meanings."""
    columns = _SOLVED | {
        _ACCURATE_COLUMN: _is_near_a_good_reference,
        Column("false claims"): lambda result: result.false_claim,
    }
    rows: list[Row] = []
    for solver in lineup.solvers:
        own = lineup.by_solver(solver)
        rows.append(
            [
                solver,
                *counts(own, columns),
                *_means(lineup, solver, shift),
                *counts(own, _INACCURATE),
            ]
        )
    means = map(Column, ("all seconds", "common seconds", "common iterations"))
    return Table([name_column("solver"), *columns, *means, *_INACCURATE], rows)


def references_note(lineup: Lineup) -> str:
    problems = {result.instance: result for result in lineup.results.values() if attempted(result)}
    kinds = Counter(row.reference_kind for row in problems.values() if row.reference_kind)
    rough = sum((row.uncertainty or 0.0) > ACCURATE_GAP for row in problems.values())
    parts = (
        [f"References: {', '.join(f'{n} {kind}' for kind, n in kinds.most_common())}."]
        if kinds
        else []
    )
    if kinds["conventional"]:
        parts.append(CONVENTIONAL)
    if rough:
        parts.append(f"The uncertainty of {counted(rough, 'reference')} is above 1e-8.")
    return " ".join(parts)


def _solved_by_all(lineup: Lineup) -> list[list[Result]]:
    return [line for line in lineup.shared() if all(result.solved for result in line)]


def _means(lineup: Lineup, solver: str, shift: float) -> list[Value | Cell]:
    index = lineup.solvers.index(solver)
    on_common = [line[index] for line in _solved_by_all(lineup)]
    return [
        charged_mean([line[index] for line in lineup.shared()], failure_charge(lineup), shift),
        TIME.mean(on_common, shift),
        marked(_MEANS[-1], ITERATIONS.mean(on_common, ITERATION_SHIFT), on_common),
    ]


def _definitions(tolerance: float) -> str:
    bound, narrow = power(tolerance), power(NARROW_MISS * max(tolerance, SOLVED_GAP))
    accurate = "To 1e-8: the same, with 1e-8 for 1e-6. " * (tolerance == SOLVED_GAP)
    return (
        f"Solved: verified to {bound} on the problem as read, and within {bound} of the reference "
        f"if there is one, or within its uncertainty if that is larger. {accurate}A claim of an "
        f"optimum or a certificate that misses this is inaccurate if it holds to {narrow}, and "
        "otherwise a false claim."
    )


def _means_note(lineup: Lineup, shift: float) -> str:
    charge = failure_charge(lineup)
    failure = f", where a failure costs {charge:g} s" if charge is not None else ""
    return (
        f"Means are shifted geometric means, by {shift:g} s and {ITERATION_SHIFT:g} iterations "
        f"(phase I included). Overall: the {lineup.counted(len(lineup.shared()))} given to "
        f"every solver{failure}. Solved by all: {lineup.counted(len(_solved_by_all(lineup)))}."
    )


def captioned(subject: str, lineup: Lineup) -> str:
    return f"{subject} ({lineup.title})" if lineup.title else subject
