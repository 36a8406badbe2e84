"""Writes `results.csv`, and reads it back even after a spreadsheet has saved it again."""

import ast
import csv
import io
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..errors import unknown_name
from ..formats.json_file import DEEPEST, is_shallow
from ..formats.spreadsheet import Record, read_sheet
from ..problems import Status
from .result import (
    COLUMNS,
    CONTRACT_COLUMNS,
    FORMAT_VERSION,
    UNPERMUTED_VERSION,
    VERSION_1_FIELDS,
    Key,
    Result,
    case_of,
)

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_TRUE = {"true", "1", "yes", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"}
_FALSE = {"false", "0", "no", "falsch", "faux", "falso", "onwaar"}
_IMPOSSIBLE_RESIDUAL = 1e-3
_TYPES = {each.name: each.type for each in fields(Result)}
_NUMERIC = {name for name, kind in _TYPES.items() if kind in (int, int | None, float | None)}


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
    """The rows of a results file. A column that an earlier version lacks is unknown."""
    results: dict[Key, Result] = {}
    for record in read_sheet(path, "a results file", CONTRACT_COLUMNS, COLUMNS, _NUMERIC):
        result = _result(record)
        if results.setdefault(result.key, result) is not result:
            raise record.fault(f"a second row for {case_of(result.key)} and {result.solver}")
    return list(results.values())


def _result(record: Record) -> Result:
    if (version := record.count("format_version")) and version > FORMAT_VERSION:
        raise record.fault(f"format version {version} is from a newer fdipa-bench; upgrade it")
    known = {
        name: _value(record, name)
        for name in _our_fields(record, version)
        if record.text(name) and (_TYPES[name] is str or not record.is_unknown(name))
    }
    for name in ("instance", "solver", "status"):
        if name not in known:
            raise record.fault(f"{name} is empty")
    result = Result(**known)
    _require_plausible(result, record)
    return result


def _our_fields(record: Record, version: int | None) -> Iterable[str]:
    """In a file of an earlier version, a column with the name of a later one is the user's own."""
    if version == 1:
        return VERSION_1_FIELDS
    if version == UNPERMUTED_VERSION and not record.text("permutation").isdecimal():
        return [name for name in _TYPES if name != "permutation"]
    return _TYPES


def _require_plausible(result: Result, record: Record) -> None:
    """A spreadsheet that expects decimal commas opens 1.25e-10 as 125e-10, without a word."""
    residuals = (result.primal_residual, result.dual_residual, result.duality_gap)
    worst = max(residual or 0.0 for residual in residuals)
    if "," in record.decimal_marks and result.verified and worst > _IMPOSSIBLE_RESIDUAL:
        cause = f"a verified row has a residual of {worst:g}"
        raise record.fault(f"{cause}; a spreadsheet seems to have dropped the decimal points")


def _value(record: Record, name: str) -> Any:
    kind, cell = _TYPES[name], record.text(name)
    if kind is str:
        escaped = cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS)
        return cell[1:] if escaped else cell
    if kind is bool:
        if cell.lower() not in _TRUE | _FALSE:
            raise record.refusal(name, "not true or false")
        return cell.lower() in _TRUE
    if name in _NUMERIC:
        return record.number(name) if kind == float | None else record.count(name)
    if name == "details":
        return _details(record)
    if cell.lower() not in set(Status):
        raise record.fault(unknown_name(name, cell, Status))
    return Status(cell.lower())


def _details(record: Record) -> dict[str, Any]:
    """JSON, or the Python literal that pandas saves. Neither parser runs any code."""
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            details = json.loads(json.dumps(parse(record.text("details"))))
            if isinstance(details, dict) and is_shallow(details):
                return details
    raise record.fault(f"details is not a JSON object, nested at most {DEEPEST} deep")
