"""Tables with a row for each problem: the published columns, then ours for each version."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from ...report.lineup import attempted
from ...report.table import Cell, Column, Row, Table, Value, name_column
from ...runs.result import Result
from ..experiment import Series, detail
from ..kept_rows import kept_notes
from ..published import Entry, misprint_notes
from .claims import PUBLISHED

GAP_NOTE = (
    "Gap is |objective − reference| / (1 + |reference|) of a verified primal answer. "
    "A word in its place says why the problem is not solved."
)
ITALICS_NOTE = "Italics mark a run that did not solve its problem."
NO_START_NOTE = f"{ITALICS_NOTE} With 0 iterations, its phase I found no start."


@dataclass(frozen=True)
class Quantity:
    """One of our columns. If `judged`, a run that did not solve its problem shows in italics."""

    heading: str
    of: Callable[[Result], Value]
    format: str = ""
    judged: bool = True

    def cell(self, result: Result) -> Cell:
        value = self.of(result)
        failed = self.judged and value is not None and not result.solved
        return Cell(value, style="failed" if failed else "")


def from_details(heading: str, name: str, format: str = "", judged: bool = True) -> Quantity:
    return Quantity(heading, lambda result: detail(result, name), format, judged)


def _gap(result: Result) -> Value:
    if result.solved:
        return result.gap
    return "false claim" if result.false_claim else result.status.replace("_", " ")


GAP = Quantity("gap", _gap, ".0e")
ITERATIONS = Quantity("iter", lambda result: result.iterations)
PHASE_1 = Quantity("phase I", lambda result: result.phase1_iterations)
CG_STEPS = Quantity("CG", lambda result: result.cg_iterations)
SECONDS = Quantity("seconds", lambda result: result.seconds, ".3f")

Group = tuple[Series, Sequence[Quantity]]


def beside_published(
    caption: str,
    entries: Iterable[Entry],
    headings: Mapping[str, str],
    groups: Mapping[str, Group],
    notes: Sequence[str] = (),
) -> Table:
    """`headings` maps the published columns to their headings. Rows that --only left out go."""
    shown = [e for e in entries if all(e.problem in series for series, _ in groups.values())]
    theirs = [Column(heading, group=PUBLISHED) for heading in headings.values()]
    rows = [[*e.cells("name", *headings), *our_cells(e.problem, groups)] for e in shown]
    columns = [name_column("problem"), *theirs, *our_columns(groups)]
    kept = kept_notes(result for series, _ in groups.values() for result in series.values())
    notes = [
        *notes,
        *misprint_notes(shown),
        *kept,
        *skip_notes(series for series, _ in groups.values()),
    ]
    return Table(columns, rows, caption, notes)


def our_columns(groups: Mapping[str, Group]) -> list[Column]:
    return [
        Column(quantity.heading, quantity.format, name)
        for name, (_, quantities) in groups.items()
        for quantity in quantities
    ]


def our_cells(problem: str, groups: Mapping[str, Group]) -> Row:
    cells = []
    for series, quantities in groups.values():
        if attempted(series[problem]):
            cells += [quantity.cell(series[problem]) for quantity in quantities]
        else:
            cells += [Cell("not run"), *[Cell(None)] * (len(quantities) - 1)]
    return cells


def skip_notes(all_series: Iterable[Series]) -> list[str]:
    problems: dict[str, dict[str, None]] = {}
    for series in all_series:
        for problem, result in series.items():
            if not attempted(result):
                problems.setdefault(result.message, {})[problem] = None
    return [f"Not run, {', '.join(names)}: {why}" for why, names in problems.items()]


def same_columns(versions: Mapping[str, Series], *quantities: Quantity) -> dict[str, Group]:
    return {name: (series, quantities) for name, series in versions.items()}
