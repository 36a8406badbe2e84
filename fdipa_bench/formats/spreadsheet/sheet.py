"""Finds a table's header and delimiter, and gives its rows by column name."""

import csv
import io
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ..text import read_bytes
from .numbers import decimal_mark, parse_number

_MOST_TITLE_LINES = 20
_UNKNOWN = {"", "na", "n/a", "#n/a", "<na>", "null", "none"}  # as R and pandas write it too
_LEFT_OUT = {"-", "--", "---", "–", "—", "−", "*"}  # as a printed table does


@dataclass(frozen=True)
class Record:
    """One row. `decimal_marks` are those that the whole file's numbers show."""

    cells: dict[str, str]
    path: Path
    line: int
    decimal_marks: Collection[str]

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def is_unknown(self, column: str) -> bool:
        return self.text(column).lower() in _UNKNOWN

    def number(self, column: str) -> float | None:
        if self.is_unknown(column):
            return None
        try:
            return parse_number(self.cells[column], self.decimal_marks)
        except ValueError as fault:
            raise self.refusal(column, f"which is {fault}") from None

    def count(self, column: str) -> int | None:
        number = self.number(column)
        if number is not None and not number.is_integer():
            raise self.refusal(column, "which is not a whole number")
        return None if number is None else int(number)

    def figure(self, column: str, signed: bool = False) -> float | None:
        """A finite number that a person typed, who may have put a dash for none."""
        number = None if self.text(column) in _LEFT_OUT else self.number(column)
        if number is not None and not (math.isfinite(number) and (signed or number >= 0)):
            raise self.refusal(column, f"which is {'negative' if number < 0 else 'not finite'}")
        return number

    def refusal(self, column: str, why: str) -> InputError:
        return self.fault(f"{column} is '{self.text(column)[:60]}', {why}")

    def fault(self, cause: str) -> InputError:
        return InputError(cause, self.path, self.line)


def read_sheet(
    path: Path, what: str, required: Sequence[str], known: Collection[str], numeric: Collection[str]
) -> list[Record]:
    """The first two of the `required` columns mark the header. Unknown columns are ignored."""
    lines = io.StringIO(_text(path), newline=None).readlines()
    start, delimiter, names = _header(lines, required[:2], what, path)
    if missing := [name for name in required if name not in names]:
        raise InputError(f"the column '{missing[0]}' is missing", path, start)
    if twice := [name for name in known if names.count(name) > 1]:
        raise InputError(f"the column '{twice[0]}' is given twice", path, start)
    rows = list(_rows(lines, start, delimiter, names, path))
    numbers = (cells.get(name, "") for _, cells in rows for name in numeric)
    marks = set(filter(None, map(decimal_mark, numbers)))
    return [Record(cells, path, line, marks) for line, cells in rows]


def _text(path: Path) -> str:
    data = read_bytes(path, limit_lines=False)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:  # Excel's plain "CSV", in the West
        return data.decode("cp1252", errors="replace")


def _header(
    lines: list[str], marks: Sequence[str], what: str, path: Path
) -> tuple[int, str, list[str]]:
    """The header's line number, delimiter and names. A title may stand above it."""
    for number, line in enumerate(lines[:_MOST_TITLE_LINES], start=1):
        for delimiter in ",;\t|":
            cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True))
            names = [cell.strip().lower() for cell in cells]
            if set(marks) <= set(names):
                return number, delimiter, names
    raise InputError(f"not {what}: no header names '{marks[0]}' and '{marks[1]}'", path)


def _rows(
    lines: list[str], start: int, delimiter: str, names: list[str], path: Path
) -> Iterator[tuple[int, dict[str, str]]]:
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True, strict=True)
    width = max(index for index, name in enumerate(names) if name) + 1
    try:
        for row in reader:
            cells, number = [cell.strip() for cell in row], start + reader.line_num
            if not any(cells):
                continue
            if len(cells) < width or any(cells[len(names) :]):
                cause = f"{len(cells)} cells where the header has {len(names)}"
                raise InputError(cause, path, number)
            yield number, dict(zip(names, cells, strict=False))
    except csv.Error as fault:
        raise InputError(f"broken CSV: {fault}", path, start + reader.line_num) from None
