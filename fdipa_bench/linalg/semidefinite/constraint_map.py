"""An SDP's map F(d) = Σ dᵢFᵢ, its adjoint F*(X)ᵢ = <Fᵢ, X>, and products that use its zeros."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dgemm

from ...jit import borrowing_kernel, kernel, vector_kernel
from ...problems import Floats, Ints, SemidefiniteProgram
from ...problems.conic.layout import Layout
from ..products import Compressed
from .block_matrices import BlockSpace
from .rank_one import RankOnes, find_rank_ones
from .row_combinations import SPARSE_COST, Combinations, group_by_row

# Below these shares of nonzeros, loops beat BLAS at a block of F(d)·X and of F*(AB).
_SPARSE_SHARE, _SAMPLED_SHARE = 0.6 / SPARSE_COST, 1 / 30
_SMALLEST_LOOPED_ORDER = 40


class Product(NamedTuple):
    """The matrix `full` + Σ Vᵀ·rows, over the parts of rank one. Those are kept apart because
    they can be huge where the rest is tiny, and S⁻¹ then magnifies the sum's rounding errors."""

    full: Floats
    rows: list[Floats]


class _SparseBlock:
    """A block of F(d) by rows."""

    def __init__(self, order: int, first_slot: int, row: Ints, column: Ints) -> None:
        mirrored = np.flatnonzero(row != column)
        starts, listed = group_by_row(np.append(row, column[mirrored]), order)
        self._slots = first_slot + np.append(np.arange(len(row)), mirrored)[listed]
        index = np.append(column, row[mirrored])[listed].astype(np.int64)
        self._pattern, self._own = (np.arange(order), starts, index), np.zeros(order)

    def multiply(self, values: Floats, X: Floats, out: Floats) -> None:
        Combinations(*self._pattern, values[self._slots], self._own).apply(X, X, out)


class ConstraintMap:
    """A slot is a place on or above the diagonal that some Fᵢ uses. Apart from its parts of rank
    one, Fᵢ = Σ weights[i, slot] (eₐe_bᵀ + e_beₐᵀ), where the slot lies at row a and column b."""

    def __init__(
        self, problem: SemidefiniteProgram, space: BlockSpace, rank_ones: bool = True
    ) -> None:
        self.space, self.variables = space, problem.variables
        self.rank_ones: list[RankOnes] = []
        own = problem.matrix > 0
        if rank_ones:
            self.rank_ones, replaced = find_rank_ones(problem, space)
            own &= ~replaced
        entries, layout = problem.with_entries(own), Layout.of(problem)
        position = layout.position(entries.block, entries.row, entries.column)
        entry_at = np.full(space.size, -1, dtype=np.int32)
        entry_at[position] = np.arange(len(position))
        (self.upper,) = (entry_at >= 0).nonzero()
        sample = entry_at[self.upper]
        self.block, self.row = entries.block[sample], entries.row[sample]
        self.column = entries.column[sample]
        self.lower = layout.position(self.block, self.column, self.row)
        entry_at[self.upper] = np.arange(len(sample))
        listed = (np.int64(space.size) * entries.matrix + position).argsort(kind="stable")
        self.weights = Compressed(
            np.bincount(entries.matrix, minlength=self.variables + 1).cumsum(),
            entry_at[position[listed]].view(np.uint32),
            np.where(entries.row == entries.column, entries.value / 2, entries.value)[listed],
        )
        self._values = np.empty(len(sample))  # work space, a number for each slot
        self._slots = (*self.weights, self.upper, self.lower, self._values)

        edges = self.block.searchsorted(np.arange(1, len(space.orders) + 2))
        share = np.where(
            space.orders >= _SMALLEST_LOOPED_ORDER,
            2 * (edges[1:] - edges[:-1]) / space.orders**2,
            1.0,
        )
        (self._dense_blocks,) = (share >= _SPARSE_SHARE).nonzero()
        ends = (space.starts + space.orders**2)[self._dense_blocks]
        self._extent = int(ends.max(initial=space.diagonal_order))
        slots = {b: slice(*edges[b : b + 2]) for b in (share < _SPARSE_SHARE).nonzero()[0].tolist()}
        self._sparse_blocks = {
            b: _SparseBlock(space.orders[b], edges[b], self.row[own], self.column[own])
            for b, own in slots.items()
        }
        self.is_sampled = share < _SAMPLED_SHARE
        self._sampled = {b: own for b, own in slots.items() if self.is_sampled[b]}

    def __call__(self, d: Floats) -> Floats:
        _scatter(*self._slots, d, self.space.size, X := self.space.empty())
        for part in self.rank_ones:
            part.add_outer(X, part.V, part.weighted(d, part.V))
        return X

    def adjoint(self, X: Floats) -> Floats:
        result = _adjoint(*self._slots, X)
        for part in self.rank_ones:
            result[part.variables] += part.sigma * (part.times(X) * part.V).sum(axis=1)
        return result

    def times(self, d: Floats, X: Floats) -> Product:
        """F(d)·X."""
        space = self.space
        _scatter(*self._slots, d, self._extent, left := space.empty())
        product = space.product(left, X, self._dense_blocks)
        for b, block in self._sparse_blocks.items():
            block.multiply(self._values, space.block(X, b), space.block(product, b))
        return Product(product, [part.weighted(d, part.times(X)) for part in self.rank_ones])

    def expand(self, W: Product) -> Floats:
        X = W.full.copy()
        for part, rows in zip(self.rank_ones, W.rows, strict=True):
            part.add_outer(X, part.V, rows)
        return X

    def adjoint_of_product(self, A: Floats, B: Floats, product: Floats) -> Floats:
        """F*(AB) for a symmetric A. `product` is AB, except in the blocks that are sampled: there
        only the entries that F* reads are computed."""
        _gather(product, self.upper, self.lower, sums := self._values)
        for b, slots in self._sampled.items():
            sums[slots] = 0.0
            left, right = self.space.block(A, b), self.space.block(B, b)
            _add_sampled_product(self.row[slots], self.column[slots], left, right, sums[slots])
        result = _weigh(*self.weights, sums)
        for part in self.rank_ones:
            both = part.times(A) * part.times(B, transposed=True)
            result[part.variables] += part.sigma * both.sum(axis=1)
        return result

    def adjoint_of_outer(self, part: RankOnes, A: Floats, B: Floats) -> Floats:
        """F*(AᵀB), for a few rows A and B in the block of `part`."""
        slots = slice(*np.searchsorted(self.upper, [part.start, part.start + A.shape[1] ** 2]))
        rows, columns, sums = self.row[slots], self.column[slots], np.zeros(len(self.upper))
        _add_sampled_product(rows, columns, A, B, sums[slots])
        result = _weigh(*self.weights, sums)
        both = dgemm(1.0, part.V.T, A.T, trans_a=True) * dgemm(1.0, part.V.T, B.T, trans_a=True)
        result[part.variables] += part.sigma * both.sum(axis=1)
        return result


@borrowing_kernel
def _scatter(
    start: Ints, slot: Ints, weight: Floats, upper: Ints, lower: Ints, values: Floats, d: Floats,
    extent: int, X: Floats,
) -> None:  # fmt: skip
    """F(d) without the parts of rank one: at each slot, and in X up to `extent`, which ends a
    block. Dependent variables grow large and are often neighbours, so the sums go in order."""
    for s in range(len(values)):
        values[s] = 0.0
    for i in range(len(start) - 1):
        for k in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            values[slot[k]] += weight[k] * d[i]
    for i in range(extent):
        X[i] = 0.0
    for s in range(len(values)):
        if upper[s] == lower[s]:
            values[s] *= 2
        if upper[s] < extent:
            X[np.uint64(upper[s])] = X[np.uint64(lower[s])] = values[s]


@kernel
def _adjoint(
    start: Ints, slot: Ints, weight: Floats, upper: Ints, lower: Ints, sums: Floats, X: Floats
) -> Floats:
    _gather(X, upper, lower, sums)
    return _weigh(start, slot, weight, sums)


@vector_kernel
def _weigh(start: Ints, slot: Ints, weight: Floats, sums: Floats) -> Floats:
    result = np.empty(len(start) - 1)
    for i in range(len(result)):
        total = 0.0
        for k in range(np.uint64(start[i]), np.uint64(start[i + 1])):
            total += weight[k] * sums[slot[k]]
        result[i] = total
    return result


@borrowing_kernel
def _gather(X: Floats, upper: Ints, lower: Ints, sums: Floats) -> None:
    for slot in range(len(sums)):
        sums[slot] = X[np.uint64(upper[slot])] + X[np.uint64(lower[slot])]


@kernel
def _add_sampled_product(row: Ints, column: Ints, A: Floats, B: Floats, sums: Floats) -> None:
    for t in range(len(A)):
        for slot in range(len(sums)):
            a, b = np.uint32(row[slot]), np.uint32(column[slot])
            sums[slot] += A[t, a] * B[t, b] + A[t, b] * B[t, a]
