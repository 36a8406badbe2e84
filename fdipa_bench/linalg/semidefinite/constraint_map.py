"""An SDP's map F(d) = Σ dᵢFᵢ, its adjoint F*(X)ᵢ = <Fᵢ, X>, and products that use its zeros."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dgemm

from ...jit import borrowing_kernel, kernel
from ...problems import Floats, Ints, SemidefiniteProgram
from ..products import SparseOperator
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
        self.rank_ones, replaced = (
            find_rank_ones(problem, space)
            if rank_ones
            else ([], np.zeros(len(problem.value), bool))
        )
        own = np.flatnonzero((problem.matrix > 0) & ~replaced)
        block, row, column = problem.block[own], problem.row[own], problem.column[own]
        position = space.position(block, row, column)
        entry_at = np.full(space.size, -1, dtype=np.int32)
        entry_at[position] = np.arange(len(own))
        self.upper = np.flatnonzero(entry_at >= 0)
        sample = entry_at[self.upper]
        self.block, self.row, self.column = block[sample], row[sample], column[sample]
        self.lower = space.position(self.block, self.column, self.row)
        entry_at[self.upper] = np.arange(len(sample))
        self.weights = sparse.csr_array(
            (
                np.where(row == column, 0.5, 1.0) * problem.value[own],
                (problem.matrix[own] - 1, entry_at[position]),
            ),
            shape=(self.variables, len(sample)),
        )
        self._to_slots = SparseOperator(self.weights.T)
        self._doubled = np.where(self.row == self.column, 2.0, 1.0)

        edges = np.searchsorted(self.block, np.arange(1, len(space.orders) + 2))
        share = np.where(
            space.orders >= _SMALLEST_LOOPED_ORDER, 2 * np.diff(edges) / space.orders**2, 1.0
        )
        slots = [slice(*pair) for pair in pairwise(edges.tolist())]
        self._dense_blocks = np.flatnonzero(share >= _SPARSE_SHARE)
        ends = (space.starts + space.orders**2)[self._dense_blocks]
        self._extent = int(ends.max(initial=space.diagonal_order))
        self._sparse_blocks = {
            b: _SparseBlock(space.orders[b], edges[b], self.row[slots[b]], self.column[slots[b]])
            for b in np.flatnonzero(share < _SPARSE_SHARE).tolist()
        }
        self.is_sampled = share < _SAMPLED_SHARE
        self._sampled = {b: slots[b] for b in np.flatnonzero(self.is_sampled).tolist()}

    def __call__(self, d: Floats) -> Floats:
        X = self._scatter(self._values(d), self.space.size)
        for part in self.rank_ones:
            part.add_outer(X, part.V, part.weighted(d, part.V))
        return X

    def adjoint(self, X: Floats) -> Floats:
        _gather(X, self.upper, self.lower, sums := np.empty(len(self.upper)))
        result = self._to_slots.transposed_times(sums)
        for part in self.rank_ones:
            result[part.variables] += part.sigma * (part.times(X) * part.V).sum(axis=1)
        return result

    def times(self, d: Floats, X: Floats) -> Product:
        """F(d)·X."""
        values, space = self._values(d), self.space
        product = space.product(self._scatter(values, self._extent), X, self._dense_blocks)
        for b, block in self._sparse_blocks.items():
            block.multiply(values, space.block(X, b), space.block(product, b))
        return Product(product, [part.weighted(d, part.times(X)) for part in self.rank_ones])

    def expand(self, W: Product) -> Floats:
        X = W.full.copy()
        for part, rows in zip(self.rank_ones, W.rows, strict=True):
            part.add_outer(X, part.V, rows)
        return X

    def adjoint_of_product(self, A: Floats, B: Floats, product: Floats) -> Floats:
        """F*(AB) for a symmetric A. `product` is AB, except in the blocks that are sampled: there
        only the entries that F* reads are computed."""
        _gather(product, self.upper, self.lower, sums := np.empty(len(self.upper)))
        for b, slots in self._sampled.items():
            sums[slots] = 0.0
            left, right = self.space.block(A, b), self.space.block(B, b)
            _add_sampled_product(self.row[slots], self.column[slots], left, right, sums[slots])
        result = self._to_slots.transposed_times(sums)
        for part in self.rank_ones:
            both = part.times(A) * part.times(B, transposed=True)
            result[part.variables] += part.sigma * both.sum(axis=1)
        return result

    def adjoint_of_outer(self, part: RankOnes, A: Floats, B: Floats) -> Floats:
        """F*(AᵀB), for a few rows A and B in the block of `part`."""
        slots = slice(*np.searchsorted(self.upper, [part.start, part.start + A.shape[1] ** 2]))
        rows, columns, sums = self.row[slots], self.column[slots], np.zeros(len(self.upper))
        _add_sampled_product(rows, columns, A, B, sums[slots])
        result = self._to_slots.transposed_times(sums)
        both = dgemm(1.0, part.V.T, A.T, trans_a=True) * dgemm(1.0, part.V.T, B.T, trans_a=True)
        result[part.variables] += part.sigma * both.sum(axis=1)
        return result

    def _values(self, d: Floats) -> Floats:
        """F(d) at each slot, without the parts of rank one."""
        _add_in_order(*self._to_slots.by_column, d, values := np.zeros(len(self.upper)))
        return self._doubled * values

    def _scatter(self, values: Floats, extent: int) -> Floats:
        """The flat matrix, undefined from `extent` on, which ends a block."""
        X = self.space.empty()
        X[:extent] = 0.0
        _place(values, self.upper, self.lower, extent, X)
        return X


@kernel
def _add_in_order(start: Ints, slot: Ints, weight: Floats, d: Floats, values: Floats) -> None:
    """Dependent variables grow large and are often neighbours, whose terms then cancel at once."""
    for i in range(len(d)):
        for k in range(start[i], start[i + 1]):
            values[slot[k]] += weight[k] * d[i]


@borrowing_kernel
def _place(values: Floats, upper: Ints, lower: Ints, extent: int, X: Floats) -> None:
    for slot in range(len(values)):
        if upper[slot] < extent:
            X[np.uint64(upper[slot])] = X[np.uint64(lower[slot])] = values[slot]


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
