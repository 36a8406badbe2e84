"""Dense columns, kept out of the sparse factor by a product-form Cholesky factorisation.

With V = L⁻¹·A_dense·√D, the whole matrix is L(Λ + VVᵀ)Lᵀ. Each column of V is a rank-one update of
the diagonal Λ, whose factor has entries pᵢβⱼ and so is stored as two vectors. Unlike the Woodbury
formula, this stays accurate when the sparse part alone is singular (Goldfarb and Scheinberg 2004).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...jit import vector_kernel
from ...problems import Floats, Ints
from ..cholesky.factor import Cholesky
from ..cholesky.kernels import LOST_PIVOT

SHORTEST_DENSE = 100


def find_dense_columns(A: sparse.csc_array) -> Ints:
    """The longest columns, as many as make an iteration clearly cheaper."""
    lengths = A.indptr[1:] - A.indptr[:-1]
    (candidates,) = (lengths >= SHORTEST_DENSE).nonzero()
    if not len(candidates):
        return candidates
    candidates = candidates[np.argsort(-lengths[candidates], kind="stable")]
    # Entry k is the cost of taking out k columns, in scalar operations. The longest that stays
    # fills a block of the factor, which BLAS handles some 30 times faster.
    staying = np.append(lengths[candidates], 0).astype(np.float64)
    staying[-1] = lengths[lengths < SHORTEST_DENSE].max(initial=0)
    k, rows = np.arange(len(staying)), A.shape[0]
    assembly = np.cumsum(staying[::-1] ** 2)[::-1] / 2
    cost = staying**3 / 90 + 3 * staying**2 + assembly + k * rows * (k / 4 + 30) + 20 * A.nnz
    best = int(np.argmin(cost))
    return np.sort(candidates[: best if 2 * cost[best] < cost[0] else 0])


class Updates(NamedTuple):
    """The factor of Λ + VVᵀ: a column of p and of β for each dense column, and its pivots."""

    p: Floats
    beta: Floats
    inverse_pivots: Floats


NO_UPDATES = Updates(np.empty((0, 0)), np.empty((0, 0)), np.empty(0))


class ProductForm:
    """Completes a sparse factor by the factorisation of Λ + VVᵀ."""

    def __init__(self, sparse_part: Cholesky, dense: sparse.csc_array) -> None:
        self._cholesky = sparse_part
        self._columns = np.ascontiguousarray(dense.toarray().T)
        self._p, self._beta = np.empty((2, *dense.shape))

    def factor(self, d: Floats) -> Updates:
        """Call after the sparse part is factored; `d` has an entry per dense column."""
        V = self._columns * np.sqrt(d)[:, None]
        added = np.einsum("ki,ki->i", V, V)[self._cholesky.order]
        noise = LOST_PIVOT * (self._cholesky.diagonal + added)
        for k, column in enumerate(V):
            V[k] = self._cholesky.forward(column)
        self._p[:] = V.T
        # A lost pivot starts just above zero, so that rounding error in V cannot revive it.
        kept = self._cholesky.kept > 0
        pivots = np.where(kept, 1.0, noise / 10 + np.finfo(float).tiny)
        _factor(self._p, self._beta, pivots, np.ones(len(d)), np.zeros((len(d), len(d))))
        return Updates(self._p, self._beta, (kept | (pivots > np.maximum(noise, 1e-300))) / pivots)


@vector_kernel
def _factor(p: Floats, beta: Floats, pivots: Floats, t: Floats, sums: Floats) -> None:
    """Row by row, update k is applied to the pivot and solved out of the later columns."""
    for i in range(len(pivots)):
        row = p[i]
        for k in range(len(t)):
            pivot = pivots[i] + row[k] * row[k] / t[k]
            beta[i, k] = row[k] / (t[k] * pivot)
            t[k] *= pivot / pivots[i]
            pivots[i] = pivot
            own, weight, partial = row[k], beta[i, k], sums[k]
            for later in range(np.uint64(k + 1), np.uint64(len(t))):
                row[later] -= own * partial[later]
                partial[later] += weight * row[later]


@vector_kernel
def solve_updates(updates: Updates, x: Floats) -> None:
    p, beta, inverse = updates
    count = p.shape[1]
    down, up = np.zeros(count), np.zeros(count)
    for i in range(len(x)):
        value = x[i]
        for k in range(count):
            value -= p[i, k] * down[k]
            down[k] += beta[i, k] * value
        x[i] = value * inverse[i]
    for i in range(len(x) - 1, -1, -1):
        value = x[i]
        for k in range(count - 1, -1, -1):
            value -= beta[i, k] * up[k]
            up[k] += p[i, k] * value
        x[i] = value
