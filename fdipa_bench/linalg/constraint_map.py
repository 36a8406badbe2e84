"""An SDP's map F(d) = Σ dᵢFᵢ, its adjoint F*(X)ᵢ = <Fᵢ, X>, and products that use its zeros."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dgemm

from ..jit import kernel
from ..problems import Floats, Ints, SemidefiniteProgram
from .block_matrices import BlockSpace
from .rank_one import RankOnes, find_rank_ones

# Below this share of nonzeros, loops over a block's entries beat a dense product.
_SPARSE_SHARE = 1 / 30


class Product(NamedTuple):
    """The matrix `full` + Σ Vᵀ·rows, over the parts of rank one. Those are kept apart because
    they can be huge where the rest is tiny, and S⁻¹ then magnifies the sum's rounding errors."""

    full: Floats
    rows: list[Floats]


class ConstraintMap:
    """A slot is a place on or above the diagonal that some Fᵢ uses. Apart from its parts of rank
    one, Fᵢ = Σ weights[i, slot] (eₐe_bᵀ + e_beₐᵀ), where the slot lies at row a and column b."""

    def __init__(self, problem: SemidefiniteProgram, space: BlockSpace) -> None:
        self.space, self.variables = space, problem.variables
        self.rank_ones, replaced = find_rank_ones(problem, space)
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
        self._transposed = self.weights.T
        self._doubled = np.where(self.row == self.column, 2.0, 1.0)
        self.diagonals = _diagonals(problem)

        edges = np.searchsorted(self.block, np.arange(1, len(space.orders) + 2))
        is_sparse = 2 * np.diff(edges) < _SPARSE_SHARE * space.orders**2
        self._dense_blocks = np.flatnonzero(~is_sparse)
        ends = (space.starts + space.orders**2)[self._dense_blocks]
        self._extent = int(ends.max(initial=space.diagonal_order))
        self._formed = np.flatnonzero(np.append(True, ~is_sparse)[self.block])
        self._sparse_blocks = [
            (slice(start, start + k * k), k, slice(edges[b], edges[b + 1]))
            for b, (start, k) in enumerate(space.spans())
            if is_sparse[b]
        ]

    def __call__(self, d: Floats) -> Floats:
        X = self._scatter(self._transposed @ d, self.space.size)
        for part in self.rank_ones:
            part.add_outer(X, part.V, part.weighted(d, part.V))
        return X

    def adjoint(self, X: Floats) -> Floats:
        result = self.weights @ (X[self.upper] + X[self.lower])
        for part in self.rank_ones:
            result[part.variables] += part.sigma * (part.times(X) * part.V).sum(axis=1)
        return result

    def times(self, d: Floats, X: Floats) -> Product:
        """F(d)·X."""
        values = self._transposed @ d
        product = self.space.product(self._scatter(values, self._extent), X, self._dense_blocks)
        for block, k, slots in self._sparse_blocks:
            out = product[block].reshape(k, k)
            out.fill(0.0)
            rows, columns = self.row[slots], self.column[slots]
            _add_sparse_product(rows, columns, values[slots], X[block].reshape(k, k), out)
        return Product(product, [part.weighted(d, part.times(X)) for part in self.rank_ones])

    def expand(self, W: Product) -> Floats:
        X = W.full.copy()
        for part, rows in zip(self.rank_ones, W.rows, strict=True):
            part.add_outer(X, part.V, rows)
        return X

    def adjoint_of_product(self, A: Floats, B: Floats) -> Floats:
        """F*(AB) for a symmetric A, from only those entries of AB that it reads."""
        product = self.space.product(A, B, self._dense_blocks)
        sums = np.zeros(len(self.upper))
        sums[self._formed] = product[self.upper[self._formed]] + product[self.lower[self._formed]]
        for block, k, slots in self._sparse_blocks:
            a, b = A[block].reshape(k, k), B[block].reshape(k, k)
            _add_sampled_product(self.row[slots], self.column[slots], a, b, sums[slots])
        result = self.weights @ sums
        for part in self.rank_ones:
            both = part.times(A) * part.times(B, transposed=True)
            result[part.variables] += part.sigma * both.sum(axis=1)
        return result

    def adjoint_of_outer(self, part: RankOnes, A: Floats, B: Floats) -> Floats:
        """F*(AᵀB), for a few rows A and B in the block of `part`."""
        slots = slice(*np.searchsorted(self.upper, [part.start, part.start + A.shape[1] ** 2]))
        rows, columns, sums = self.row[slots], self.column[slots], np.zeros(len(self.upper))
        _add_sampled_product(rows, columns, A, B, sums[slots])
        result = self.weights @ sums
        both = dgemm(1.0, part.V.T, A.T, trans_a=True) * dgemm(1.0, part.V.T, B.T, trans_a=True)
        result[part.variables] += part.sigma * both.sum(axis=1)
        return result

    def _scatter(self, values: Floats, extent: int) -> Floats:
        """The flat matrix up to `extent`, which ends a block."""
        X, slots = np.zeros(extent), slice(np.searchsorted(self.upper, extent))
        X[self.upper[slots]] = X[self.lower[slots]] = values[slots] * self._doubled[slots]
        return X


def _diagonals(problem: SemidefiniteProgram) -> sparse.csr_array:
    """A row per Fᵢ, holding its diagonal."""
    own = np.flatnonzero((problem.row == problem.column) & (problem.matrix > 0))
    orders = np.abs(problem.block_sizes)
    place = (np.cumsum(orders) - orders)[problem.block[own]] + problem.row[own]
    shape = (problem.variables, problem.order)
    return sparse.csr_array((problem.value[own], (problem.matrix[own] - 1, place)), shape=shape)


@kernel
def _add_sparse_product(row: Ints, column: Ints, values: Floats, X: Floats, out: Floats) -> None:
    for slot in range(len(values)):
        a, b, value = row[slot], column[slot], values[slot]
        for t in range(X.shape[1]):
            out[a, t] += value * X[b, t]
        for t in range(X.shape[1]):
            out[b, t] += value * X[a, t]


@kernel
def _add_sampled_product(row: Ints, column: Ints, A: Floats, B: Floats, sums: Floats) -> None:
    for t in range(len(A)):
        for slot in range(len(sums)):
            a, b = np.uint32(row[slot]), np.uint32(column[slot])
            sums[slot] += A[t, a] * B[t, b] + A[t, b] * B[t, a]
