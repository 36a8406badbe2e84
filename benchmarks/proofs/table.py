"""results/proofs.csv: a line for each instance, with what the checker found."""

import csv
import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from fdipa_bench.proofs import Outcome
from fdipa_bench.report.files import write_file


class Line(NamedTuple):
    """`optimum` is the double nearest to an exact optimum. The bounds are rounded outward."""

    instance: str
    proved: str
    optimum: float | None = None
    lower: float | None = None
    upper: float | None = None
    reason: str = ""

    @staticmethod
    def of(target: str, outcome: Outcome) -> "Line":
        optimum = None if outcome.exact is None else float(outcome.exact)
        return Line(target, outcome.proved, optimum, outcome.lower, outcome.upper, outcome.reason)

    @property
    def width(self) -> float | None:
        """upper − lower, relative to their mean size where that exceeds 1."""
        if self.lower is None or self.upper is None:
            return None
        return (self.upper - self.lower) / max(1, (abs(self.lower) + abs(self.upper)) / 2)


def read_table(path: Path) -> dict[str, Line]:
    lines = {}
    for row in read_rows(path):
        numbers = (float(row[name]) if row[name] else None for name in Line._fields[2:5])
        lines[row["instance"]] = Line(row["instance"], row["proved"], *numbers, row["reason"])
    return lines


def write_table(path: Path, lines: Mapping[str, Line]) -> None:
    rows = []
    for _, line in sorted(lines.items()):
        width = f"{line.width:.1e}" if line.proved == "bounds" and line.width is not None else ""
        rows.append(line._asdict() | {"width": width})
    write_rows(path, rows)


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path: Path, rows: Iterable[Mapping[str, object]]) -> None:
    rows, text = list(rows), io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_file(path, text.getvalue(), [])
