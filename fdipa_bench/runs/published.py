"""Figures that others have published. They come with no evidence, so none of them is verified."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError
from ..formats.spreadsheet import Record, read_sheet
from ..formats.spreadsheet.numbers import last_place
from ..problems import Status
from ..suites import LATER_SUITES, load_suite, suite_names
from ..suites.catalogue import DEMO
from .result import Key, Result

_NAMES, _FIGURES = ("instance", "solver"), ("iterations", "objective", "seconds")
AGREES, ROUNDED, DIFFERS, UNKNOWN = "agrees", "agrees as printed", "differs", "no reference"


@dataclass(frozen=True, kw_only=True)
class Published:
    """`last_place` is one unit in the objective's last printed digit. `known` is our own row."""

    instance: str
    solver: str
    iterations: float | None
    objective: float | None
    seconds: float | None
    last_place: float
    known: Result

    @property
    def gap(self) -> float | None:
        if self.objective is None or (reference := self.known.reference) is None:
            return None
        return abs(self.objective - reference) / (1 + abs(reference))

    def verdict(self, tolerance: float) -> str | None:
        """A paper that prints five digits cannot be blamed for the sixth."""
        if self.objective is None:
            return None
        if self.gap is None or self.known.reference is None:
            return UNKNOWN if self.known.expected_status in (None, Status.OPTIMAL) else DIFFERS
        if self.gap <= max(tolerance, self.known.uncertainty or 0.0):
            return AGREES
        near = abs(self.objective - self.known.reference) <= self.last_place / 2 * (1 + 1e-9)
        return ROUNDED if near else DIFFERS


def read_published(paths: Sequence[Path], measured: Sequence[Result]) -> list[Published]:
    """A name is looked up, in any case, among the measured rows and then in the suites."""
    known = _known_problems(measured)
    rows: dict[Key, Published] = {}
    for path in paths:
        records = read_sheet(
            path, "a table of published results", _NAMES, _NAMES + _FIGURES, _FIGURES
        )
        if not records or not set(_FIGURES) & set(records[0].cells):
            raise InputError("no rows with 'iterations', 'objective' or 'seconds'", path)
        for record in records:
            row = _published(record, known)
            if rows.setdefault((row.instance, row.solver), row) is not row:
                raise record.fault(f"a second row for {row.instance} and {row.solver}")
    return list(rows.values())


def _published(record: Record, known: dict[str, Result]) -> Published:
    for column in _NAMES:
        if not record.text(column):
            raise record.fault(f"{column} is empty")
    name, objective = record.text("instance"), record.figure("objective", signed=True)
    problem = known.get(name.lower()) or Result(instance=name, solver="", status=Status.SKIPPED)
    return Published(
        instance=problem.instance,
        solver=record.text("solver"),
        iterations=record.figure("iterations"),
        objective=objective,
        seconds=record.figure("seconds"),
        last_place=0.0
        if objective is None
        else last_place(record.text("objective"), record.decimal_marks),
        known=problem,
    )


def _known_problems(measured: Sequence[Result]) -> dict[str, Result]:
    """A name that two suites share is known only as SUITE/NAME, unless a run has it."""
    namesakes: dict[str, list[Result]] = {}
    for suite in set(suite_names()) - {DEMO}:
        for each in load_suite(suite):
            row = Result(
                instance=each.name,
                solver="",
                status=Status.SKIPPED,
                suite=suite,
                reference=each.reference,
                uncertainty=each.uncertainty,
                expected_status=each.status,
                reference_kind=each.reference_kind,
            )
            namesakes.setdefault(each.name.lower(), []).append(row)
            namesakes[each.target.lower()] = [replace(row, instance=each.target)]
    known = {}
    for name, rows in namesakes.items():
        if len(rows := [row for row in rows if row.suite not in LATER_SUITES] or rows) == 1:
            known[name] = rows[0]
    for row in measured:
        known[f"{row.suite}/{row.instance}".lower()] = known[row.instance.lower()] = row
    return known
