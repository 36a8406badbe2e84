"""What the readers of LPs share: the conventions on bounds, and the building of the program."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..problems import Floats, Ints, LinearProgram
from ..problems.exact import ExactLinearProgram, exact_bounds
from .conventions import INFINITY
from .repeats import repeated
from .source import Mask
from .spans import Spans

RELAXED = "integrality is dropped, and the LP relaxation is solved"


class LinearParts(NamedTuple):
    """A linear program in a reader's own numbers: doubles or fractions."""

    c: Floats
    entries: tuple[Ints, Ints, Floats]
    bounds: dict[str, Floats]
    offset: Any
    maximize: bool

    def program(self, rows: Sequence[str], columns: Sequence[str]) -> LinearProgram:
        row, column, value = self.entries
        return LinearProgram(
            c=self.c,
            A=sparse.csc_array((value, (row, column)), shape=(len(rows), len(columns))),
            **self.bounds,
            offset=float(self.offset),
            maximize=self.maximize,
            row_names=tuple(rows),
            column_names=tuple(columns),
        )

    def exact_program(self) -> ExactLinearProgram:
        triples = zip(*(part.tolist() for part in self.entries), strict=True)
        return ExactLinearProgram(
            c=[Fraction(cost) for cost in self.c],
            entries=[(i, j, Fraction(value)) for i, j, value in triples if value],
            **{
                name: exact_bounds(side, missing=-np.inf if name.endswith("lower") else np.inf)
                for name, side in self.bounds.items()
            },
            offset=Fraction(self.offset),
            maximize=self.maximize,
        )


def is_infinite(values: Floats) -> Mask:
    return np.abs(values.astype(float)) >= INFINITY


def with_infinity(values: Floats) -> Floats:
    return np.where(is_infinite(values), np.copysign(np.inf, values.astype(float)), values)


def set_bounds(
    side: Floats, absurd: float, names: Spans, column: Ints, value: Floats, offset: Ints
) -> None:
    """Set the lower or the upper bounds of the columns with these names. The last one counts."""
    names.source.refuse(
        value == absurd,
        offset,
        lambda k: f"column {names.quoted(column[k])} is required to be infinite",
    )
    last = ~repeated(column[::-1])[::-1]
    side[column[last]] = value[last]
    overruled = (side[column] != value) & ~is_infinite(value)
    cause = "this bound is replaced by a later one"
    warn_of_columns(names, cause, column[overruled], offset[overruled])


def warn_of_columns(names: Spans, cause: str, columns: Ints, offsets: Ints | None = None) -> None:
    """One warning for all, if there are any. Its line is by default where the first is named."""
    if len(columns):
        others = len(np.unique(columns)) - 1
        which = names.quoted(columns[0]) + (f" and {others} more" if others else "")
        offset = names.start[columns[0]] if offsets is None else offsets[0]
        names.source.warn(f"{cause} (column {which})", offset)


def distinct_names(names: list[str]) -> list[str]:
    """A solution file gives values by name, so a name that comes again gets #2, #3, ..."""
    taken, last_number = set(names), dict[str, int]()
    if len(taken) == len(names):
        return names
    distinct = []
    for name in names:
        number = last_number.get(name, 0) + 1
        while number > 1 and f"{name}#{number}" in taken:
            number += 1
        last_number[name] = number
        distinct.append(f"{name}#{number}" if number > 1 else name)
    return distinct
