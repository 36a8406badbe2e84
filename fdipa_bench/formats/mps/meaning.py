"""The conventions that turn the sections of an MPS file into a linear program."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...problems import Floats, Ints, LinearProgram
from ...problems.exact import ExactLinearProgram
from ..linear_parts import (
    RELAXED,
    LinearParts,
    distinct_names,
    is_infinite,
    set_bounds,
    warn_of_columns,
    with_infinity,
)
from ..names import ABSENT
from ..source import Mask, Source
from ..spans import Spans
from .sections import BOUND_TYPES, CUT, ROW_TYPES, Entries, Sections

N, E, L, G = map(ROW_TYPES.index, "NELG")
PULP_MAXIMIZE = re.compile(rb"\s*(\*SENSE:Maximize)\s")
GLPK_HEADER = re.compile(rb"\* Problem:.*\n(?:\*.*\n){4}(\* Format: +(?:Fixed|Free) MPS)")

# What each type of bound sets. NaN stands for the line's own value.
SETS_LOWER = {"LO": np.nan, "LI": np.nan, "FX": np.nan, "BV": 0.0, "MI": -np.inf, "FR": -np.inf}
SETS_UPPER = {"UP": np.nan, "UI": np.nan, "FX": np.nan, "BV": 1.0, "PL": np.inf, "FR": np.inf}


@dataclass
class Objective:
    """What OBJSENSE and OBJNAME say, where the file has them."""

    maximize: bool | None = None
    name: Spans | None = None


def linear_program(sections: Sections, objective: Objective) -> LinearProgram:
    parts, constraints = _meaning(sections, objective)
    rows, columns = sections.rows.names[constraints].texts(), sections.columns.names.texts()
    return parts.program(
        rows, distinct_names(columns) if sections.columns.has_namesakes else columns
    )


def exact_program(sections: Sections, objective: Objective) -> ExactLinearProgram:
    sections.use_decimals()
    return _meaning(sections, objective)[0].exact_program()


def _meaning(sections: Sections, objective: Objective) -> tuple[LinearParts, Mask]:
    """With the rows that are constraints."""
    types = np.concatenate(sections.row_types)
    objective_row = _objective_row(sections, types, objective.name)
    constraints = (types != N) & (types != CUT)
    c, entries = _coefficients(sections, constraints, objective_row)
    row_lower, row_upper = _row_bounds(sections, types, constraints)
    bounds = {"row_lower": row_lower[constraints], "row_upper": row_upper[constraints]}
    bounds["lower"], bounds["upper"] = _column_bounds(sections)
    offset = _constant(sections, objective_row)
    _warn_of_extras(sections, types)
    _warn_of_sets(sections)
    _warn_of_writers(sections.source, objective, float(offset))
    return LinearParts(c, entries, bounds, offset, bool(objective.maximize)), constraints


def _objective_row(sections: Sections, types: Ints, name: Spans | None) -> int:
    free_rows = np.flatnonzero(types == N)
    if name is not None:
        row = sections.rows.find(name)
        name.refuse(~np.isin(row, free_rows), "OBJNAME {} is not an N row")
        return int(row[0])
    if len(free_rows) > 1:
        names = sections.rows.names[free_rows]
        cause = f"the objective is the first N row, {names.quoted(0)}; the others are dropped"
        sections.source.warn(cause, names.start[1])
    return int(free_rows[0]) if len(free_rows) else ABSENT


def _warn_of_writers(source: Source, objective: Objective, offset: float) -> None:
    """PuLP and GLPK each write something that they alone read back as it was meant."""
    if objective.maximize is None and (comment := PULP_MAXIMIZE.match(source.data)):
        cause = "minimising, since *SENSE:Maximize is only a comment; to maximise, add OBJSENSE MAX"
        source.warn(cause, comment.start(1))
    if offset and (comment := GLPK_HEADER.match(source.data)):
        cause = (
            f"the objective's constant is read as {offset:g}; GLPK, the writer, means {-offset:g}"
        )
        source.warn(cause, comment.start(1))


def _coefficients(
    sections: Sections, constraints: Mask, objective_row: int
) -> tuple[Floats, tuple[Ints, Ints, Floats]]:
    row, column, value, _ = sections.entries("COLUMNS")
    c = np.zeros(len(sections.columns), value.dtype)
    costs = row == objective_row
    c[column[costs]] = value[costs]
    kept = constraints[row]
    new_row = np.cumsum(constraints, dtype=np.int32) - 1
    return c, (new_row[row[kept]], column[kept], value[kept])


def _constant(sections: Sections, objective_row: int) -> Any:
    rhs = sections.entries("RHS")
    on_objective = rhs.row == objective_row
    infinite = on_objective & is_infinite(rhs.value)
    sections.source.refuse(infinite, rhs.offset, "the objective's constant is infinite")
    return 0 - rhs.value[on_objective].sum()


def _row_bounds(sections: Sections, types: Ints, constraints: Mask) -> tuple[Floats, Floats]:
    rhs, ranges = sections.entries("RHS"), sections.entries("RANGES")
    b = np.zeros(len(types), rhs.value.dtype)
    b[rhs.row] = with_infinity(rhs.value)
    lower, upper = np.where(types == L, -np.inf, b), np.where(types == G, np.inf, b)

    row, width = ranges.row, np.abs(with_infinity(ranges.value))
    upwards = (types[row] == G) | ((types[row] == E) & (ranges.value > 0))
    with np.errstate(invalid="ignore"):
        upper[row] = np.where(upwards, b[row] + width, b[row])
        lower[row] = np.where(upwards, b[row], b[row] - width)

    meaningless = ~((lower < np.inf) & (upper > -np.inf)) & constraints
    sections.source.refuse(
        meaningless[rhs.row],
        rhs.offset,
        lambda k: f"row {sections.rows.names.quoted(rhs.row[k])} is required to be infinite",
    )
    return lower, upper


def _column_bounds(sections: Sections) -> tuple[Floats, Floats]:
    names, first = sections.columns.names, sections.columns.first_namesakes()
    bounds, count = sections.entries("BOUNDS"), len(names)
    bounds = bounds._replace(column=first[bounds.column])
    cause = "a name that returns after another column opens a new column; BOUNDS mean the first"
    warn_of_columns(names, cause, np.flatnonzero(first != np.arange(count)))
    marked = np.concatenate(sections.marked_columns)
    lower, upper = np.zeros(count, bounds.value.dtype), np.full(count, np.inf, bounds.value.dtype)
    upper[marked] = 1.0
    upper[bounds.column] = np.inf
    has_lower = np.zeros(count, dtype=bool)
    has_lower[_apply(names, bounds, SETS_LOWER, lower, np.inf)] = True
    _apply(names, bounds, SETS_UPPER, upper, -np.inf)

    negative = (
        _of_type(bounds, "UP", "UI") & (bounds.value.astype(float) < 0) & ~has_lower[bounds.column]
    )
    lower[bounds.column[negative]] = -np.inf
    cause = "a negative upper bound with no lower bound makes the lower bound -inf"
    warn_of_columns(names, cause, bounds.column[negative], bounds.offset[negative])

    integer = _of_type(bounds, "BV", "LI", "UI")
    columns = np.concatenate([marked, bounds.column[integer]])
    offsets = np.concatenate([names.start[marked], bounds.offset[integer]])
    warn_of_columns(names, RELAXED, columns, offsets)
    return lower, upper


def _apply(
    names: Spans, bounds: Entries, effects: dict[str, float], side: Floats, absurd: float
) -> Ints:
    """Set one side's bounds. Returns the columns touched."""
    types, column, value, offset = bounds.only(_of_type(bounds, *effects))
    preset = np.array([effects.get(code, np.nan) for code in BOUND_TYPES])[types]
    value = np.where(np.isnan(preset), with_infinity(value), preset)
    set_bounds(side, absurd, names, column, value, offset)
    return column


def _of_type(bounds: Entries, *codes: str) -> Mask:
    return np.array([code in codes for code in BOUND_TYPES])[bounds.row]


def _warn_of_extras(sections: Sections, types: Ints) -> None:
    if len(cuts := sections.rows.names[types == CUT]):
        more = f" and {len(cuts) - 1} more" if len(cuts) > 1 else ""
        cause = f"USERCUTS are no constraints, and are left out (row {cuts.quoted(0)}{more})"
        sections.source.warn(cause, cuts.start[0])
    cause = "a column that is only in BOUNDS is added, with no cost and in no row"
    warn_of_columns(sections.columns.names, cause, np.array(sections.only_in_bounds))


def _warn_of_sets(sections: Sections) -> None:
    for section, sets in sections.sets.items():
        names = sets.table.names
        if len(names) > 1:
            cause = f"only the first {section} set counts, so {names.quoted(1)} is ignored"
            more = f", with {len(names) - 2} more" if len(names) > 2 else ""
            sections.source.warn(cause + more, names.start[1])
        if sets.continued_at is not None:
            cause = (
                f"a line with no set name is read as part of the {section} set {names.quoted(0)}"
            )
            sections.source.warn(cause, sets.continued_at)
