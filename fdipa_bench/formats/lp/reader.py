"""The conventions that turn the statements of an LP file into a linear program."""

import re

import numpy as np

from ...problems import Floats, Ints, LinearProgram
from ...problems.exact import ExactLinearProgram
from ..conventions import INFINITY
from ..linear_parts import (
    RELAXED,
    LinearParts,
    distinct_names,
    set_bounds,
    warn_of_columns,
    with_infinity,
)
from ..names import ABSENT
from ..source import Mask, Source
from ..spans import Spans
from .items import AT_LEAST, AT_MOST, EQUALS
from .keywords import BINARY, BOUNDS, ROWS
from .statements import Facts, Statements, summed

GLPK_CONSTANT = re.compile(rb"\\\* constant term = (\S+) \*\\")
TYPESET_MINUS = "\N{MINUS SIGN}".encode()


def read_lp(source: Source) -> LinearProgram:
    statements = Statements(source, exact=False)
    labels = statements["labels"]
    rows = np.empty(statements.rows + 1, dtype=object)
    rows[labels.subject] = Spans(source, labels.offset, labels.detail).texts()
    names = [name or f"R{k + 1}" for k, name in enumerate(rows[_constraints(statements)].tolist())]
    return _meaning(statements).program(distinct_names(names), statements.columns.names.texts())


def read_exact_lp(source: Source) -> ExactLinearProgram:
    return _meaning(Statements(source, exact=True)).exact_program()


def _constraints(statements: Statements) -> Mask:
    constraints = np.ones(statements.rows + 1, dtype=bool)
    constraints[0] = constraints[statements["cuts"].subject] = False
    return constraints


def _meaning(statements: Statements) -> LinearParts:
    source, constraints = statements.source, _constraints(statements)
    _refuse_typeset_minus(statements.columns.names)
    row, column, value, at = summed(statements["terms"])
    source.refuse(~np.isfinite(value.astype(float)), at, "the sum of these terms is too large")
    c = np.zeros(len(statements.columns), value.dtype)
    c[column[row == 0]] = value[row == 0]
    kept, new_row = constraints[row], np.cumsum(constraints, dtype=np.int32) - 1
    entries = new_row[row[kept]], column[kept], value[kept]
    constants = statements["constants"]
    offset = sum(constants.value.tolist())
    if not abs(offset) < INFINITY:
        raise source.fault("the objective's constant is infinite", constants.offset[-1])

    row_lower, row_upper = _row_bounds(statements)
    bounds = {"row_lower": row_lower[constraints[1:]], "row_upper": row_upper[constraints[1:]]}
    bounds["lower"], bounds["upper"] = _column_bounds(statements)
    _warn_of_extras(statements, column)
    sense = statements["keywords"].offset[0]
    return LinearParts(c, entries, bounds, offset, source.data[sense : sense + 3].lower() == b"max")


def _refuse_typeset_minus(names: Spans) -> None:
    """Pasted from a paper, it would pass for a part of a name."""
    if (place := (joined := names.joined()).find(TYPESET_MINUS)) >= 0:
        index = joined.count(b"\n", 0, place)
        cause = f"{names.quoted(index)} has a typeset minus sign; write a hyphen"
        raise names.source.fault(cause, names.start[index])


def _row_bounds(statements: Statements) -> tuple[Floats, Floats]:
    source, limits, left = statements.source, statements["limits"], statements["left_limits"]
    cause = "a row with two relations needs both to be <= or both to be >="
    source.refuse(left.detail + limits.detail[left.subject - 1] != EQUALS, left.offset, cause)
    lower = np.full(statements.rows, -np.inf, limits.value.dtype)
    upper = -lower
    for facts in (limits, left):
        for side, relation in ((lower, AT_LEAST), (upper, AT_MOST)):
            given = facts.only(facts.detail & relation > 0)
            side[given.subject - 1] = with_infinity(given.value)
    absurd = ~((lower < np.inf) & (upper > -np.inf))
    source.refuse(absurd, limits.offset, "this row is required to be infinite")
    return lower, upper


def _column_bounds(statements: Statements) -> tuple[Floats, Floats]:
    bounds, names = statements["bounds"], statements.columns.names
    lower = np.zeros(len(names), bounds.value.dtype)
    upper = lower + np.inf

    def apply(side: Floats, relation: int, missing: float) -> Facts:
        given = bounds.only((bounds.detail & relation > 0) | (bounds.detail == 0))
        value = np.where(given.detail == 0, missing, with_infinity(given.value))
        set_bounds(side, -missing, names, given.subject, value, given.offset)
        return given

    below, above = apply(lower, AT_LEAST, -np.inf), apply(upper, AT_MOST, np.inf)
    negative = above.only((upper[above.subject] < 0) & ~np.isin(above.subject, below.subject))
    cause = "the lower bound stays 0 beside a negative upper bound, so nothing is feasible"
    warn_of_columns(names, cause, negative.subject, negative.offset)

    integers = statements["integers"]
    binary = integers.subject[integers.detail == BINARY]
    lower[binary[lower[binary] == -np.inf]] = 0
    upper[binary[upper[binary] == np.inf]] = 1
    warn_of_columns(names, RELAXED, integers.subject, integers.offset)
    return lower, upper


def _warn_of_extras(statements: Statements, used: Ints) -> None:
    source, names, keywords = statements.source, statements.columns.names, statements["keywords"]
    if len(cuts := statements["cuts"].offset):
        source.warn(f"user cuts are no constraints, and are left out ({len(cuts)} in all)", cuts[0])
    unused = np.flatnonzero(np.bincount(used, minlength=len(names)) == 0)
    warn_of_columns(names, "a column that is in no row and has no cost is added", unused)
    later = keywords.only(keywords.subject >= BOUNDS)
    words = Spans(source, later.offset, later.detail)
    if len(doubtful := words[statements.columns.find(words) != ABSENT]):
        cause = f"{doubtful.quoted(0)} is read as a keyword here, though a column has that name"
        source.warn(cause, doubtful.start[0])
    objective_end = keywords.offset[np.argmax(keywords.subject >= ROWS)]
    if comment := GLPK_CONSTANT.search(source.data, 0, objective_end):
        constant = comment[1].decode("ascii", "replace")[:30]
        cause = f"the objective lacks the constant {constant}, which GLPK puts only in a comment"
        source.warn(cause, comment.start())
