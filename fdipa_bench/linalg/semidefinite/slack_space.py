"""The matrices that have zeros wherever F₀, ..., Fₘ all have, such as S and F(d).

In a sparse block the first columns of the Cholesky factor L, the head, stay sparse, and loops
handle them. The rest, the tail, goes to LAPACK. L is stored like any dense factor.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...jit import kernel
from ...problems import Floats, Ints, SemidefiniteProgram
from ..blas import LOWER, NO, RIGHT, TRANSPOSE, at, dtrsm
from .block_matrices import BlockSpace, Head
from .recycler import Recycler
from .row_combinations import SPARSE_COST, Combinations, group_by_row

_SMALLEST_SPARSE_ORDER = 100
_LARGEST_COST_SHARE = 0.7


class SlackSpace(BlockSpace):
    def __init__(self, problem: SemidefiniteProgram, recycler: Recycler) -> None:
        super().__init__(problem.block_sizes, recycler)
        self._by_rows: dict[int, tuple[Ints, Ints]] = {}
        for b in (self.orders >= _SMALLEST_SPARSE_ORDER).nonzero()[0].tolist():
            own, k = problem.block == b + 1, self.orders[b]
            pattern = np.zeros((k, k), dtype=bool)
            pattern[problem.row[own], problem.column[own]] = True
            if (head := _cheapest_head(pattern)) is not None:
                self.heads[b], self.head_sizes[b] = head, head.size
                self._by_rows[b] = group_by_row(head.rows, k)
        (self.headless,) = (self.head_sizes == 0).nonzero()

    def substitution(self, L: Floats, b: int) -> "Substitution":
        return Substitution(self.heads[b], *self._by_rows[b], self.block(L, b))

    def _factor_heads(self, L: Floats) -> None:
        for b, head in self.heads.items():
            _eliminate(self.block(L, b), *head)

    def _invert_heads(self, X: Floats, L: Floats) -> None:
        for b, head in self.heads.items():
            Z, h = self.block(X, b), head.size
            substitution = self.substitution(L, b)
            Z[:h] = 0.0
            substitution.backward.apply(Z, Z, Z, range(h, len(Z)))
            Z[h:, :h] = Z[:h, h:].T
            np.fill_diagonal(Z[:h, :h], 1.0)
            substitution.forward._replace(rows=np.arange(h)).apply(Z, Z, Z, range(h))
            substitution.backward.apply(Z, Z, Z, range(h))


class Substitution:
    """Solves with one block's LLᵀ, for all the columns of a matrix at once. `starts` and `listed`
    group the head's entries by row."""

    def __init__(self, head: Head, starts: Ints, listed: Ints, L: Floats) -> None:
        self._L, self._head_size = L, head.size
        column = np.arange(head.size).repeat(head.starts[1:] - head.starts[:-1])
        values, own = -L[column, head.rows], np.ones(len(L))
        own[: head.size] /= L.diagonal()[: head.size]
        upwards = np.arange(head.size)[::-1].copy()
        self.backward = Combinations(upwards, *head, values * own[column], own)
        weights = (values * own[head.rows])[listed]
        self.forward = Combinations(np.arange(len(L)), starts, column[listed], weights, own)

    def solve(self, B: Floats, out: Floats) -> None:
        self.forward.apply(B, out, out)
        _solve_tail(self._L.ravel(), out.ravel(), len(out), self._head_size)
        self.backward.apply(out, out, out)


def may_have_head(order: ArrayLike, positions: ArrayLike) -> NDArray[np.bool_]:
    """Whether blocks with so many positions in a triangle would be sparse if nothing filled in."""
    few = SPARSE_COST * np.asarray(positions) <= _LARGEST_COST_SHARE * np.square(order) / 2
    return few & (np.asarray(order) >= _SMALLEST_SPARSE_ORDER)


def _cheapest_head(pattern: NDArray[np.bool_]) -> Head | None:
    """From a block's upper triangle, which this fills in. None if a dense factor serves as well."""
    k = len(pattern)
    np.fill_diagonal(pattern, False)
    if not may_have_head(k, np.count_nonzero(pattern)):
        return None
    for row in pattern:
        parent = row.argmax()
        if row[parent]:
            pattern[parent, parent + 1 :] |= row[parent + 1 :]
    starts = np.append(0, np.cumsum(np.count_nonzero(pattern, axis=1)))
    costs = SPARSE_COST * starts[:-1] + (k - np.arange(k)) ** 2 / 2
    size = int(costs.argmin())
    if costs[size] > _LARGEST_COST_SHARE * costs[0]:
        return None
    return Head(starts[: size + 1], np.flatnonzero(pattern[:size]) % k)


@kernel
def _eliminate(L: Floats, starts: Ints, rows: Ints) -> None:
    """A pivot that is not positive leaves NaN on the diagonal."""
    for j in range(len(starts) - 1):
        L[j, j] = np.sqrt(L[j, j]) if L[j, j] > 0 else np.nan
        for e in range(starts[j], starts[j + 1]):
            L[j, rows[e]] /= L[j, j]
        for e in range(starts[j], starts[j + 1]):
            a, value = np.uint64(rows[e]), L[j, rows[e]]
            for f in range(np.uint64(e), np.uint64(starts[j + 1])):
                b = np.uint64(rows[f])
                L[a, b] -= value * L[j, b]


@kernel
def _solve_tail(L: Floats, X: Floats, k: int, head_size: int) -> None:
    tail, rows = at(L, head_size * (k + 1)), at(X, head_size * k)
    dtrsm(RIGHT, LOWER, TRANSPOSE, NO, k, k - head_size, 1.0, tail, k, rows, k)
    dtrsm(RIGHT, LOWER, NO, NO, k, k - head_size, 1.0, tail, k, rows, k)
