"""The conventions that turn the sections of an MPS file into a linear program."""

import re
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...problems import Floats, Ints, LinearProgram
from ..names import ABSENT
from ..repeats import repeated
from ..source import Mask, Source
from ..spans import Spans
from .sections import BOUND_TYPES, ROW_TYPES, Entries, Sections

INFINITY = 1e20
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
    types = np.concatenate(sections.row_types)
    objective_row = _objective_row(sections, types, objective.name)
    constraints = types != N
    c, matrix = _coefficients(sections, constraints, objective_row)
    row_lower, row_upper = _row_bounds(sections, types)
    lower, upper = _column_bounds(sections)
    offset = _constant(sections, objective_row)
    _warn_of_sets(sections)
    _warn_of_writers(sections.source, objective, offset)
    return LinearProgram(
        c=c,
        A=matrix,
        row_lower=row_lower[constraints],
        row_upper=row_upper[constraints],
        lower=lower,
        upper=upper,
        offset=offset,
        maximize=bool(objective.maximize),
        row_names=tuple(sections.rows.names[constraints].texts()),
        column_names=tuple(sections.columns.names.texts()),
    )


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
) -> tuple[Floats, sparse.csc_array]:
    row, column, value, _ = sections.entries("COLUMNS")
    c = np.zeros(len(sections.columns))
    costs = row == objective_row
    c[column[costs]] = value[costs]
    kept = constraints[row]
    new_row = np.cumsum(constraints, dtype=np.int32) - 1
    shape = (int(constraints.sum()), len(c))
    return c, sparse.csc_array((value[kept], (new_row[row[kept]], column[kept])), shape=shape)


def _constant(sections: Sections, objective_row: int) -> float:
    rhs = sections.entries("RHS")
    on_objective = rhs.row == objective_row
    infinite = on_objective & (np.abs(rhs.value) >= INFINITY)
    sections.source.refuse(infinite, rhs.offset, "the objective's constant is infinite")
    return 0.0 - float(rhs.value[on_objective].sum())


def _row_bounds(sections: Sections, types: Ints) -> tuple[Floats, Floats]:
    rhs, ranges = sections.entries("RHS"), sections.entries("RANGES")
    b = np.zeros(len(types))
    b[rhs.row] = _with_infinity(rhs.value)
    lower, upper = np.where(types == L, -np.inf, b), np.where(types == G, np.inf, b)

    row, width = ranges.row, np.abs(_with_infinity(ranges.value))
    upwards = (types[row] == G) | ((types[row] == E) & (ranges.value > 0))
    with np.errstate(invalid="ignore"):
        upper[row] = np.where(upwards, b[row] + width, b[row])
        lower[row] = np.where(upwards, b[row], b[row] - width)

    meaningless = ~((lower < np.inf) & (upper > -np.inf)) & (types != N)
    sections.source.refuse(
        meaningless[rhs.row],
        rhs.offset,
        lambda k: f"row {sections.rows.names.quoted(rhs.row[k])} is required to be infinite",
    )
    return lower, upper


def _column_bounds(sections: Sections) -> tuple[Floats, Floats]:
    bounds, count = sections.entries("BOUNDS"), len(sections.columns)
    marked = np.concatenate(sections.marked_columns)
    lower, upper = np.zeros(count), np.full(count, np.inf)
    upper[marked] = 1.0
    upper[bounds.column] = np.inf
    has_lower = np.zeros(count, dtype=bool)
    has_lower[_apply(sections, SETS_LOWER, lower, np.inf)] = True
    _apply(sections, SETS_UPPER, upper, -np.inf)

    negative = _of_type(bounds, "UP", "UI") & (bounds.value < 0) & ~has_lower[bounds.column]
    lower[bounds.column[negative]] = -np.inf
    if negative.any():
        cause = "a negative upper bound with no lower bound makes the lower bound -inf"
        _warn_of_columns(sections, cause, bounds.column[negative], bounds.offset[negative])

    integer = _of_type(bounds, "BV", "LI", "UI")
    if len(marked) or integer.any():
        columns = np.concatenate([marked, bounds.column[integer]])
        offsets = np.concatenate([sections.columns.names.start[marked], bounds.offset[integer]])
        cause = "integrality is dropped, and the LP relaxation is solved"
        _warn_of_columns(sections, cause, columns, offsets)
    return lower, upper


def _apply(sections: Sections, effects: dict[str, float], side: Floats, absurd: float) -> Ints:
    """Set one side's bounds, of which a column's last counts. Returns the columns touched."""
    bounds = sections.entries("BOUNDS")
    types, column, value, offset = bounds.only(_of_type(bounds, *effects))
    preset = np.array([effects.get(code, np.nan) for code in BOUND_TYPES])[types]
    value = np.where(np.isnan(preset), _with_infinity(value), preset)
    sections.source.refuse(
        value == absurd,
        offset,
        lambda k: f"column {sections.columns.names.quoted(column[k])} is required to be infinite",
    )
    last = ~repeated(column[::-1])[::-1]
    side[column[last]] = value[last]
    overruled = (side[column] != value) & np.isfinite(value)
    if overruled.any():
        cause = "this bound is replaced by a later one"
        _warn_of_columns(sections, cause, column[overruled], offset[overruled])
    return column


def _of_type(bounds: Entries, *codes: str) -> Mask:
    return np.array([code in codes for code in BOUND_TYPES])[bounds.row]


def _with_infinity(values: Floats) -> Floats:
    return np.where(np.abs(values) >= INFINITY, np.copysign(np.inf, values), values)


def _warn_of_columns(sections: Sections, cause: str, columns: Ints, offsets: Ints) -> None:
    others = len(np.unique(columns)) - 1
    which = sections.columns.names.quoted(columns[0]) + (f" and {others} more" if others else "")
    sections.source.warn(f"{cause} (column {which})", offsets[0])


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
