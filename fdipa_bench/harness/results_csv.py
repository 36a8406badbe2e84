"""Writes `results.csv`, and reads it back even after a spreadsheet has saved it again."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown_name
from ..formats.text import read_text
from ..problems import Status
from .result import COLUMNS, CONTRACT_COLUMNS, FORMAT_VERSION, Key, Result

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_TRUE = {"true", "1", "yes", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"}
_FALSE = {"false", "0", "no", "falsch", "faux", "falso", "onwaar"}
_TYPES = {each.name: each.type for each in fields(Result)} | {"format_version": int | None}
_NUMERIC = {name for name, kind in _TYPES.items() if kind in (int | None, float | None)}
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}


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
    parser = _Parser(_decimal_mark(record for _, record in records))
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


def _decimal_mark(records: Iterable[dict[str, str]]) -> str | None:
    """The mark shown by the first number that cannot be a whole one in groups of thousands."""
    for record in records:
        for name, cell in record.items():
            marks = [letter for letter in cell if letter in ".,"] if name in _NUMERIC else []
            if marks and not _GROUPED[marks[-1]].fullmatch(cell):
                return marks[-1]
    return None


@dataclass(frozen=True)
class _Parser:
    decimal_mark: str | None

    def result(self, record: dict[str, str]) -> Result:
        version = self._value("format_version", record.pop("format_version", "") or "1")
        if version > FORMAT_VERSION:
            raise ValueError(f"format version {version} is from a newer fdipa-bench; upgrade it")
        for name in ("instance", "solver", "status"):
            if not record[name]:
                raise ValueError(f"{name} is empty")
        known = {name: cell for name, cell in record.items() if cell and name in _TYPES}
        return Result(**{name: self._value(name, cell) for name, cell in known.items()})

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
        if self.decimal_mark is None and _GROUPED[","].fullmatch(cell):
            raise ValueError(f"{name} is '{cell}', which is ambiguous; write it without a comma")
        mark = self.decimal_mark or "."
        digits, _, fraction = re.sub(r"[\s'’]", "", cell.replace("−", "-")).partition(mark)
        if _GROUPED[_OTHER_MARK[mark]].fullmatch(digits):
            digits = digits.replace(_OTHER_MARK[mark], "")
        try:
            if _OTHER_MARK[mark] in digits or "_" in cell:
                raise ValueError
            number = float(f"{digits}.{fraction}" if fraction else digits)
        except ValueError:
            cause = f"{name} is '{cell}', not a number with '{mark}' as its decimal mark"
            raise ValueError(cause) from None
        if whole and not number.is_integer():
            raise ValueError(f"{name} is '{cell}', not a whole number")
        if math.isnan(number):
            return None
        return int(number) if whole else number


def _details(cell: str) -> dict[str, Any]:
    try:
        details = json.loads(cell)
    except (ValueError, RecursionError):
        details = None
    if not isinstance(details, dict):
        raise ValueError("details is not a JSON object")
    return details
