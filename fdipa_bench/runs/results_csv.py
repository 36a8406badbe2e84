"""Writes `results.csv`, and reads it back even after a spreadsheet has saved it again."""

import ast
import csv
import io
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown_name
from ..formats.text import read_text
from ..problems import Status
from .result import COLUMNS, CONTRACT_COLUMNS, FORMAT_VERSION, Key, Result
from .spreadsheet_numbers import decimal_mark, parse_number

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_TRUE = {"true", "1", "yes", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"}
_FALSE = {"false", "0", "no", "falsch", "faux", "falso", "onwaar"}
_IMPOSSIBLE_RESIDUAL = 1e-3
_TYPES = {each.name: each.type for each in fields(Result)} | {"format_version": int | None}
_NUMERIC = {name for name, kind in _TYPES.items() if kind in (int | None, float | None)}
_UNKNOWN = {"", "na", "n/a", "#n/a", "<na>", "null", "none"}  # as R and pandas write it too


def header_line() -> str:
    return _line(COLUMNS)


def result_line(result: Result) -> str:
    return _line(_cell(value) for value in result.as_dict().values())


def _line(cells: Iterable[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()


def _cell(value: Any) -> str:
    if value is None or value == {}:
        return ""
    if isinstance(value, str):
        text = " ".join(value.replace("\0", "").splitlines())
        return "'" + text if text.startswith(_FORMULA_STARTS) else text
    return json.dumps(value, separators=(",", ":"))


def read_results(path: Path) -> list[Result]:
    """The rows of a results file. Columns that we do not know are ignored."""
    lines = io.StringIO(read_text(path), newline=None).readlines()
    records = list(_records(lines, path))
    numbers = (record.get(name, "") for _, record in records for name in _NUMERIC)
    parser = _Parser(set(filter(None, map(decimal_mark, numbers))))
    results: dict[Key, Result] = {}
    for number, record in records:
        try:
            result = parser.result(record)
        except ValueError as fault:
            raise InputError(str(fault), path, number) from None
        if results.setdefault(result.key, result) is not result:
            cause = f"a second row for {result.instance} and {result.solver}"
            raise InputError(cause, path, number)
    return list(results.values())


def _records(lines: list[str], path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    start, delimiter, names = _header(lines, path)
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


def _header(lines: list[str], path: Path) -> tuple[int, str, list[str]]:
    """The header's line number, delimiter and names. A title may stand above it."""
    for number, line in enumerate(lines[:20], start=1):
        for delimiter in ",;\t|":
            names = [cell.strip(' "\n\xa0').lower() for cell in line.split(delimiter)]
            if not {"instance", "solver"} <= set(names):
                continue
            if missing := [name for name in CONTRACT_COLUMNS if name not in names]:
                raise InputError(f"the column '{missing[0]}' is missing", path, number)
            if twice := [name for name in _TYPES if names.count(name) > 1]:
                raise InputError(f"the column '{twice[0]}' is given twice", path, number)
            return number, delimiter, names
    raise InputError("not a results file: no header names 'instance' and 'solver'", path)


@dataclass(frozen=True)
class _Parser:
    decimal_marks: set[str]

    def result(self, record: dict[str, str]) -> Result:
        version = self._value("format_version", record.pop("format_version", "") or "1")
        if (version or 1) > FORMAT_VERSION:
            raise ValueError(f"format version {version} is from a newer fdipa-bench; upgrade it")
        known = {
            name: self._value(name, cell)
            for name, cell in record.items()
            if name in _TYPES and (cell.lower() not in _UNKNOWN or (cell and _TYPES[name] is str))
        }
        for name in ("instance", "solver", "status"):
            if name not in known:
                raise ValueError(f"{name} is empty")
        return self._plausible(Result(**known))

    def _plausible(self, result: Result) -> Result:
        """A spreadsheet that expects decimal commas opens 1.25e-10 as 125e-10, without a word."""
        residuals = (result.primal_residual, result.dual_residual, result.duality_gap)
        worst = max(residual or 0.0 for residual in residuals)
        if "," in self.decimal_marks and result.verified and worst > _IMPOSSIBLE_RESIDUAL:
            cause = f"a verified row has a residual of {worst:g}"
            raise ValueError(f"{cause}; a spreadsheet seems to have dropped the decimal points")
        return result

    def _value(self, name: str, cell: str) -> Any:
        kind = _TYPES[name]
        if kind is str:
            escaped = cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS)
            return cell[1:] if escaped else cell
        if kind is bool:
            if cell.lower() not in _TRUE | _FALSE:
                raise ValueError(f"{name} is '{cell}', not true or false")
            return cell.lower() in _TRUE
        if name in _NUMERIC:
            return self._number(name, cell, whole=kind == int | None)
        if name == "details":
            return _details(cell)
        if cell.lower() not in set(Status):
            raise ValueError(unknown_name(name, cell, Status))
        return Status(cell.lower())

    def _number(self, name: str, cell: str, whole: bool) -> float | None:
        try:
            number = parse_number(cell, self.decimal_marks)
        except ValueError as fault:
            raise ValueError(f"{name} is '{cell}', which is {fault}") from None
        if number is None or not whole:
            return number
        if not number.is_integer():
            raise ValueError(f"{name} is '{cell}', which is not a whole number")
        return int(number)


def _details(cell: str) -> dict[str, Any]:
    """JSON, or the Python literal that pandas saves. Neither parser runs any code."""
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            if isinstance(details := parse(cell), dict):
                return json.loads(json.dumps(details))
    raise ValueError("details is not a JSON object")
