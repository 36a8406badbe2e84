"""Writes MPS in the free layout, one value to a line, each with all its digits."""

import re
from collections.abc import Iterator, Sequence
from decimal import Context, Decimal
from itertools import count, pairwise
from math import inf, nextafter

from ...errors import InputError
from ...problems import LinearProgram
from ..conventions import INFINITY
from ..text import FilePath, write_text

FREE_NAME = re.compile(r"(?!\$|'?MARKER'?$)[^\s\x1a]+", re.IGNORECASE)
NO_LIMIT = 1e30
UNROUNDED = Context(prec=1000)


def write_mps(problem: LinearProgram, path: FilePath) -> None:
    """Names that the free layout cannot hold are replaced by R1, R2, ... and C1, C2, ..."""
    if (problem.row_lower > problem.row_upper).any():
        raise InputError("MPS cannot hold a row whose lower bound exceeds its upper bound", path)
    if abs(problem.offset) >= INFINITY:
        raise InputError(f"MPS cannot hold a constant of {INFINITY:g} or more", path)
    write_text(path, _lines(problem))


def _lines(problem: LinearProgram) -> Iterator[str]:
    rows = _usable(problem.row_names, problem.rows, "R")
    columns = _usable(problem.column_names, problem.columns, "C")
    taken = set(rows)
    objective = next(name for k in count() if (name := f"OBJ{k or ''}") not in taken)
    sides = list(map(_row, problem.row_lower.tolist(), problem.row_upper.tolist()))

    yield "NAME          PROBLEM\n"
    if problem.maximize:
        yield "OBJSENSE\n    MAX\n"
    yield f"ROWS\n N  {objective}\n"
    yield from (f" {code}  {row}\n" for row, (code, _, _) in zip(rows, sides, strict=True))
    yield "COLUMNS\n"
    yield from _columns(problem, objective, rows, columns)
    yield "RHS\n"
    if problem.offset:
        yield _line("", "RHS", objective, -float(problem.offset))
    yield from (_line("", "RHS", row, b) for row, (_, b, _) in zip(rows, sides, strict=True) if b)
    if ranged := [(row, width) for row, (_, _, width) in zip(rows, sides, strict=True) if width]:
        yield "RANGES\n"
        yield from (_line("", "RANGE", row, width) for row, width in ranged)
    yield "BOUNDS\n"
    for bounds in map(_bounds, columns, problem.lower.tolist(), problem.upper.tolist()):
        yield from bounds
    yield "ENDATA\n"


def _usable(names: Sequence[str], size: int, prefix: str) -> Sequence[str]:
    """No spaces: such a name could also be read as several fields, or as one and a comment."""
    if len(set(names)) == len(names) == size and all(map(FREE_NAME.fullmatch, names)):
        return names
    return [f"{prefix}{k + 1}" for k in range(size)]


def _row(lower: float, upper: float) -> tuple[str, float, float | Decimal]:
    """The row's type, right-hand side and range. An N row would be dropped, so none is used."""
    if lower == upper:
        return "E", lower, 0.0
    if lower == -inf:
        return "L", NO_LIMIT if upper == inf else upper, 0.0
    if upper == inf:
        return "G", lower, 0.0
    width = upper - lower
    for candidate in (width, nextafter(width, inf), nextafter(width, 0)):
        if lower + candidate == upper:
            return "G", lower, candidate
        if upper - candidate == lower:
            return "L", upper, candidate
    # No double is the width. Its digits are exact, though a reader that adds doubles rounds.
    return "G", lower, UNROUNDED.subtract(Decimal(repr(upper)), Decimal(repr(lower)))


def _columns(
    problem: LinearProgram, objective: str, rows: Sequence[str], columns: Sequence[str]
) -> Iterator[str]:
    row, value = problem.A.indices.tolist(), problem.A.data.tolist()
    extents = pairwise(problem.A.indptr.tolist())
    for column, cost, (begin, end) in zip(columns, problem.c.tolist(), extents, strict=True):
        if cost or begin == end:
            yield _line("", column, objective, cost)
        for k in range(begin, end):
            yield _line("", column, rows[row[k]], value[k])


def _bounds(column: str, lower: float, upper: float) -> Iterator[str]:
    if lower == upper:
        yield _line("FX", "BOUND", column, lower)
        return
    if lower == -inf:
        yield f" {'FR' if upper == inf else 'MI'} BOUND     {column}\n"
    elif lower != 0 or upper < 0:
        yield _line("LO", "BOUND", column, lower)
    if upper != inf:
        yield _line("UP", "BOUND", column, upper)


def _line(code: str, owner: str, name: str, value: float | Decimal) -> str:
    return f" {code:2} {owner:8}  {name:8}  {value}\n"
