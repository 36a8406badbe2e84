"""Tables to lay beside a paper's: its rows and columns, each figure next to ours, and a mark."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ...report.lineup import attempted
from ...report.table import Cell, Column, Row, Table, Value, name_column
from ..experiment import Series
from ..kept_rows import kept_notes
from ..published import Entry, misprint_notes
from .layout import Quantity, skip_notes

MATCH, MISMATCH, FAILED = "=", "≠", "✘"


@dataclass(frozen=True)
class Printed:
    """A published column that has no counterpart of ours."""

    heading: str
    column: str

    def columns(self) -> list[Column]:
        return [Column(self.heading)]

    def cells(self, entry: Entry) -> list[Cell]:
        return entry.cells(self.column)

    def totals(self, entries: Sequence[Entry]) -> list[Value]:
        return [""]


@dataclass(frozen=True)
class Paired:
    """A published column, or a function of the published row, and our quantity for it."""

    heading: str
    theirs: str | Callable[[Entry], Cell]
    series: Series
    quantity: Quantity
    summed: bool = False

    def columns(self) -> list[Column]:
        return [Column(side, self.quantity.format, self.heading) for side in ("paper", "ours")]

    def cells(self, entry: Entry) -> list[Cell]:
        result = self.series[entry.problem]
        ours = self.quantity.cell(result) if attempted(result) else Cell(None)
        return [self.theirs(entry) if callable(self.theirs) else entry.cells(self.theirs)[0], ours]

    def totals(self, entries: Sequence[Entry]) -> list[Value]:
        if not self.summed or callable(self.theirs):
            return ["", ""]
        ours = [self.quantity.of(self.series[entry.problem]) for entry in entries]
        return [
            round(sum(entry.number(self.theirs) for entry in entries)),
            round(sum(each for each in ours if isinstance(each, int | float))),
        ]


def side_by_side(
    entries: Iterable[Entry],
    columns: Sequence[Printed | Paired],
    mark: Callable[[Entry], str],
    notes: Sequence[str],
    in_total: Callable[[str], bool] = lambda problem: True,
) -> Table:
    """The totals count a problem once, and only if it was run and is `in_total`."""
    series = [column.series for column in columns if isinstance(column, Paired)]
    shown = [entry for entry in entries if entry.problem in series[0]]
    run = {e.problem: e for e in shown if all(attempted(each[e.problem]) for each in series)}
    rows: list[Row] = [
        [
            *entry.cells("name"),
            *(cell for column in columns for cell in column.cells(entry)),
            mark(entry) if entry.problem in run else "not run",
        ]
        for entry in shown
    ]
    summed = [entry for problem, entry in run.items() if in_total(problem)]
    matches = sum(mark(entry) == MATCH for entry in run.values())
    totals = [total for column in columns for total in column.totals(summed)]
    title = "Total" if len(summed) == len(shown) or not any(totals) else f"Total of {len(summed)}"
    headings = [each for column in columns for each in column.columns()]
    results = [each[entry.problem] for each in series for entry in shown]
    return Table(
        [name_column("Problem"), *headings, name_column("Match")],
        rows,
        notes=[*notes, *misprint_notes(shown), *kept_notes(results), *skip_notes(series)],
        footer=[[title, *totals, f"{matches} of {len(run)}"]],
    )
