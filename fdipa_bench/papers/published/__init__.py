"""The papers' tables, one CSV file each, with every figure spelled as it was printed."""

import csv
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...report.table import Cell

MISPRINT = "†"


@dataclass(frozen=True)
class Entry:
    """A published row. `misprints` says, by column, what is wrong with it."""

    printed: Mapping[str, str]
    misprints: Mapping[str, str]

    @property
    def problem(self) -> str:
        """The instance's name in our catalogues."""
        return self.printed["problem"]

    def number(self, column: str) -> float:
        return float(self.printed[column].replace(",", ".").rstrip("s"))

    def cells(self, *columns: str) -> list[Cell]:
        return [self._cell(column) for column in columns]

    def _cell(self, column: str) -> Cell:
        text = self.printed[column]
        if column in self.misprints:  # also in CSV, so that no script takes it for a sound figure
            return Cell(text + MISPRINT)
        try:
            return Cell(int(text) if text.isdigit() else self.number(column), text)
        except ValueError:
            return Cell(None if text == "-" else text)


@cache
def published(table: str) -> tuple[Entry, ...]:
    """The rows of a table, such as "berti-2", in the paper's order."""
    slips = [slip for slip in _rows("misprints") if slip["table"] == table]
    return tuple(
        Entry(row, {s["column"]: s["note"] for s in slips if s["problem"] == row.get("problem")})
        for row in _rows(table)
    )


def by_problem(*tables: str) -> dict[str, Entry]:
    """Of a problem that is listed twice, the first row counts."""
    entries: dict[str, Entry] = {}
    for table in tables:
        for entry in published(table):
            entries.setdefault(entry.problem, entry)
    return entries


def misprint_notes(entries: Iterable[Entry]) -> list[str]:
    problems: dict[str, dict[str, None]] = {}
    for entry in entries:
        for note in entry.misprints.values():
            problems.setdefault(note, {})[entry.problem] = None
    return [f"{MISPRINT} Misprint, {', '.join(names)}. {note}" for note, names in problems.items()]


def _rows(table: str) -> list[dict[str, str]]:
    with Path(__file__).with_name(f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
