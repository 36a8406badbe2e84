"""The ways to make an LP smaller. A row and a column always stay, since many solvers need them."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..problems import Floats, Ints, LinearProgram
from .numbers import drop_constant, drop_costs, others, roundings
from .search import Offer

_VECTORS = ("c", "row_lower", "row_upper", "lower", "upper")


def drop_rows(lp: LinearProgram, _: Floats | None) -> Offer:
    def without(chosen: Ints) -> LinearProgram | None:
        if not len(kept := others(lp.rows, chosen)):
            return None
        sides = {name: getattr(lp, name)[kept] for name in ("row_lower", "row_upper")}
        return replace(lp, A=lp.A[kept], row_names=_named(lp.row_names, kept), **sides)

    return np.arange(lp.rows), without


def fix_columns(lp: LinearProgram, x: Floats | None) -> Offer:
    """At the known point, which keeps the LP feasible."""

    def without(chosen: Ints) -> LinearProgram | None:
        if not len(kept := others(lp.columns, chosen)):
            return None
        fields = {name: getattr(lp, name)[kept] for name in ("c", "lower", "upper")}
        A = lp.A[:, kept]
        if x is not None:
            fields |= _moved_sides(lp, lp.A @ x, A @ x[kept])
        return replace(lp, A=A, column_names=_named(lp.column_names, kept), **fields)

    return np.arange(lp.columns), without


def drop_entries(lp: LinearProgram, x: Floats | None) -> Offer:
    def without(chosen: Ints) -> LinearProgram:
        data = lp.A.data.copy()
        data[chosen] = 0.0
        A = _with_entries(lp, data)
        sides = {} if x is None else _moved_sides(lp, lp.A @ x, A @ x)
        return replace(lp, A=A, **sides)

    return np.flatnonzero(lp.A.data), without


def drop_columns(lp: LinearProgram, x: Floats | None) -> Offer:
    """With no change to the rows' sides. Without a point, `fix_columns` has tried that."""
    columns, without = fix_columns(lp, None)
    return columns[: 0 if x is None else None], without


def drop_bounds(lp: LinearProgram, _: Floats | None) -> Offer:
    """Leaves x ≥ 0, which an MPS file need not state."""

    def without(chosen: Ints) -> LinearProgram:
        lower, upper = lp.lower.copy(), lp.upper.copy()
        lower[chosen], upper[chosen] = 0.0, np.inf
        return replace(lp, lower=lower, upper=upper)

    return np.flatnonzero((lp.lower != 0) | (lp.upper != np.inf)), without


def drop_right_sides(lp: LinearProgram, _: Floats | None) -> Offer:
    """Those of equations go to zero, which no rounding of their digits reaches."""

    def zeroed(chosen: Ints) -> LinearProgram:
        lower, upper = lp.row_lower.copy(), lp.row_upper.copy()
        lower[chosen] = upper[chosen] = 0.0
        return replace(lp, row_lower=lower, row_upper=upper)

    return np.flatnonzero((lp.row_lower == lp.row_upper) & (lp.row_lower != 0)), zeroed


def _moved_sides(lp: LinearProgram, before: Floats, after: Floats) -> dict[str, Any]:
    """Each row keeps its slack as its activity moves. A violation by rounding is not kept."""
    is_equation, stays = lp.row_lower == lp.row_upper, before == after
    below, above = (
        np.where(is_equation, 0.0, np.maximum(slack, 0.0))
        for slack in (before - lp.row_lower, lp.row_upper - before)
    )
    return {
        "row_lower": np.where(stays, lp.row_lower, after - below),
        "row_upper": np.where(stays, lp.row_upper, after + above),
    }


def _with_entries(lp: LinearProgram, data: Floats) -> sparse.csc_array:
    A = sparse.csc_array((data, lp.A.indices, lp.A.indptr), shape=lp.A.shape, copy=True)
    A.eliminate_zeros()
    return A


def _named(names: tuple[str, ...], kept: Ints) -> tuple[str, ...]:
    return tuple(names[index] for index in kept) if names else ()


def _numbers(lp: LinearProgram) -> Floats:
    """Where two sides are equal, the lower stands for both."""
    row_upper = np.where(lp.row_lower == lp.row_upper, np.inf, lp.row_upper)
    upper = np.where(lp.lower == lp.upper, np.inf, lp.upper)
    return np.concatenate([lp.c, lp.row_lower, row_upper, lp.lower, upper, lp.A.data])


def _with_numbers(lp: LinearProgram, numbers: Floats) -> LinearProgram | None:
    ends = np.cumsum([len(getattr(lp, name)) for name in _VECTORS])
    c, row_lower, row_upper, lower, upper, data = np.split(numbers, ends)
    row_upper = np.where(lp.row_lower == lp.row_upper, row_lower, row_upper)
    upper = np.where(lp.lower == lp.upper, lower, upper)
    if (row_lower > row_upper).any() or (lower > upper).any():
        return None
    sides: dict[str, Any] = {"row_lower": row_lower, "row_upper": row_upper}
    return replace(lp, c=c, A=_with_entries(lp, data), lower=lower, upper=upper, **sides)


STAGES = (
    (fix_columns, drop_rows, drop_costs),
    (drop_columns, drop_entries, drop_bounds, drop_constant),
    (drop_right_sides, *roundings(_numbers, _with_numbers)),
)
