"""The form that the conic peers share: minimise cᵀx with Ax + s = b and s in a cone.

The dual has Aᵀz + c = 0 with z in the dual cone. The rows are equalities, then inequalities, then
second-order cones, then one triangle per semidefinite block, whose entries off the diagonal are
multiplied by a `weight`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...problems import Floats, Ints, LinearProgram, Problem, SemidefiniteProgram, Solution, Status
from ...problems.conic.layout import ROTATED, SECOND_ORDER, ZERO, Layout, rotation

# Where entry (row ≤ column) of a block of the given order stands in the block's triangle.
Packing = Callable[[Ints, Ints, Ints | int], Ints]


def by_columns(row: Ints, column: Ints, order: Ints | int) -> Ints:
    return column * (column + 1) // 2 + row


def by_rows(row: Ints, column: Ints, order: Ints | int) -> Ints:
    return row * order - row * (row + 1) // 2 + column


@dataclass(frozen=True)
class ConicForm:
    """`restore(claim, z)` adds the problem's own multipliers to a claim."""

    c: Floats
    A: sparse.csc_matrix
    b: Floats
    equalities: int
    inequalities: int
    orders: list[int]
    restore: Callable[[Solution, Floats], Solution]
    offset: float = 0.0
    lengths: Sequence[int] = ()  # of the second-order cones

    def solution(self, claim: Solution, x: Floats, z: Floats) -> Solution:
        if claim.status == Status.UNBOUNDED:
            return replace(claim, ray=x)
        return self.restore(claim if claim.status == Status.INFEASIBLE else replace(claim, x=x), z)


def conic_form(problem: Problem, packing: Packing, weight: float = 2**0.5) -> ConicForm:
    if isinstance(problem, LinearProgram):
        return _linear(problem)
    return _semidefinite(problem, packing, weight)


def _linear(lp: LinearProgram) -> ConicForm:
    lower = np.concatenate([lp.row_lower, lp.lower])
    upper = np.concatenate([lp.row_upper, lp.upper])
    fixed = lower == upper
    sides = [np.flatnonzero(side) for side in (fixed, ~fixed & (upper < np.inf))]
    from_below = np.flatnonzero(~fixed & (lower > -np.inf))
    chosen = np.concatenate([*sides, from_below])
    signs = np.where(np.arange(len(chosen)) < len(chosen) - len(from_below), 1.0, -1.0)
    # SCS refuses a problem with no rows, so that one gets the row 0 ≤ 1.
    b = np.where(signs > 0, upper[chosen], -lower[chosen]) if len(chosen) else np.ones(1)
    select = sparse.csr_array((signs, (np.arange(len(chosen)), chosen)), shape=(len(b), len(lower)))
    A = select @ sparse.vstack([lp.A, sparse.eye_array(lp.columns)], format="csr")

    def restore(claim: Solution, z: Floats) -> Solution:
        y = -(select.T @ z)[: lp.rows]
        return replace(claim, y=y if claim.status == Status.INFEASIBLE else lp.sense * y)

    equalities = len(sides[0])
    cone = (equalities, len(b) - equalities)
    c, offset = lp.sense * lp.c, lp.sense * lp.offset
    return ConicForm(c, sparse.csc_matrix(A), b, *cone, [], restore, offset)


def _semidefinite(sdp: SemidefiniteProgram, packing: Packing, weight: float) -> ConicForm:
    sizes, kinds = (layout := Layout.of(sdp)).sizes, layout.kinds
    lengths = np.where(sizes < 0, -sizes, sizes * (sizes + 1) // 2)
    # A block of order 1 is an inequality, and COPT takes it only as that.
    is_cone = np.isin(kinds, (SECOND_ORDER, ROTATED)) & (lengths > 1)
    group = np.select([kinds == ZERO, is_cone, sizes > 1], [0, 2, 3], 1)
    by_group = np.argsort(group, kind="stable")
    starts = np.empty_like(sizes)
    starts[by_group] = np.cumsum(lengths[by_group]) - lengths[by_group]
    row, column, size = sdp.row.astype(np.int64), sdp.column.astype(np.int64), sizes[sdp.block]
    place = starts[sdp.block] + np.where(size < 0, row, packing(row, column, size))
    values = -sdp.value * np.where(row == column, 1.0, weight)
    turn = rotation(starts[kinds == ROTATED], int(lengths.sum()))
    F = sparse.csc_matrix((values, (place, sdp.matrix)), shape=(lengths.sum(), sdp.variables + 1))
    F = sparse.csc_matrix(turn @ F).sorted_indices()

    def restore(claim: Solution, z: Floats) -> Solution:
        z = turn @ z
        Y = [
            _unpacked(z[start : start + length], order, packing, weight)
            for start, length, order in zip(starts, lengths, sdp.block_sizes, strict=True)
        ]
        return replace(claim, Y=Y)

    b, linear = F[:, 0].toarray().ravel(), (int(lengths[group == k].sum()) for k in (0, 1))
    orders, cones = sizes[group == 3].tolist(), lengths[is_cone].tolist()
    return ConicForm(
        sdp.c, F[:, 1:], b, next(linear), next(linear), orders, restore, sdp.offset, cones
    )


def _unpacked(packed: Floats, size: int, packing: Packing, weight: float) -> Floats:
    if size <= 0:
        return packed
    row, column = np.triu_indices(size)
    entries = packed[packing(row, column, size)] / np.where(row == column, 1.0, weight)
    block = np.empty((size, size))
    block[row, column] = block[column, row] = entries
    return block
