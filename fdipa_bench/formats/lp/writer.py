"""Writes the LP format in the forms that other programs read too, with every digit."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf

from ...problems import LinearProgram
from ..linear_parts import distinct_names
from ..text import FilePath, write_text
from .keywords import KEYWORDS

TERMS_PER_LINE = 4
LONGEST_NAME = 100  # so that a line stays within the 560 characters that CPLEX reads
ILLEGAL = re.compile(r"[^A-Za-z0-9!\"#$%&(),.;?@_`'{}|~]")
# Some readers take the start of "inflow" for a number.
ILLEGAL_START = re.compile(r"(?i)[\d.,;]|inf|nan|e\d|$")
RESERVED = {"free", *(word for phrase in KEYWORDS for word in phrase.split())}
ROUND_BRACKETS = str.maketrans("[]", "()")


def write_lp(problem: LinearProgram, path: FilePath) -> None:
    """A range and the objective's constant get a column each.

    Few programs read a row with two relations. GLPK refuses a constant, and to Gurobi it is a name.
    """
    write_text(path, _lines(problem))


def _lines(problem: LinearProgram) -> Iterator[str]:
    sides = list(zip(problem.row_lower.tolist(), problem.row_upper.tolist(), strict=True))
    ranged = [i for i, (lower, upper) in enumerate(sides) if inf > upper != lower > -inf]
    *rows, objective = distinct_names([*_legal(problem.row_names, problem.rows, "R"), "OBJ"])
    columns = _legal(problem.column_names, problem.columns, "C")
    constant = [float(problem.offset)] if problem.offset else []
    added = [*(f"Rg{rows[i]}" for i in ranged), *("Constant" for _ in constant)]
    columns = distinct_names([*columns, *added])
    range_of = dict(zip(ranged, columns[problem.columns :], strict=False))
    costs = [*problem.c.tolist(), *(0.0 for _ in ranged), *constant]
    bounds = list(zip(problem.lower.tolist(), problem.upper.tolist(), strict=True))
    bounds += [*(sides[i] for i in ranged), *((1.0, 1.0) for _ in constant)]

    # Every column is in the objective, which fixes their order.
    yield f"{'Maximize' if problem.maximize else 'Minimize'}\n {objective}:"
    yield from _terms(zip(costs, columns, strict=True))
    yield "\nSubject To\n"
    by_rows = problem.A.tocsr()
    values, names = by_rows.data.tolist(), [columns[j] for j in by_rows.indices.tolist()]
    for i, (begin, end) in enumerate(pairwise(by_rows.indptr.tolist())):
        terms = list(zip(values[begin:end], names[begin:end], strict=True))
        terms += [(-1.0, range_of[i])] if i in range_of else []
        yield f" {rows[i]}:"
        yield from _terms(terms or zip([0.0], columns, strict=False))
        yield " = 0\n" if i in range_of else f" {_relation(*sides[i])}\n"
    yield "Bounds\n"
    for name, (lower, upper) in zip(columns, bounds, strict=True):
        yield _bound(name, lower, upper)
    yield "End\n"


def _legal(names: Sequence[str], size: int, prefix: str) -> list[str]:
    if len(names) != size:
        return [f"{prefix}{k + 1}" for k in range(size)]
    plain = (ILLEGAL.sub("_", name[:LONGEST_NAME].translate(ROUND_BRACKETS)) for name in names)
    return [f"_{n}" if ILLEGAL_START.match(n) or n.lower() in RESERVED else n for n in plain]


def _terms(terms: Iterable[tuple[float, str]]) -> Iterator[str]:
    for count, (value, name) in enumerate(terms):
        if count and not count % TERMS_PER_LINE:
            yield "\n "
        yield f" {value:+} {name}"


def _relation(lower: float, upper: float) -> str:
    if lower == upper:
        return f"= {lower!r}"
    if upper < inf:
        return f"<= {upper!r}"
    return ">= -1e+30" if lower == -inf else f">= {lower!r}"


def _bound(name: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f" {name} = {lower!r}\n"
    if upper < inf:
        return f" {lower!r} <= {name} <= {upper!r}\n"
    if lower == -inf:
        return f" {name} free\n"
    return f" {name} >= {lower!r}\n" if lower else ""
