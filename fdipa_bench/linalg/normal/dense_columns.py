"""Dense columns, kept out of the sparse factor by a product-form Cholesky factorisation.

With V = L⁻¹·A_dense·√D, the whole matrix is L(Λ + VVᵀ)Lᵀ. Each column of V is a rank-one update of
the diagonal Λ, whose factor has entries pᵢβⱼ and so is stored as two vectors. Unlike the Woodbury
formula, this stays accurate when the sparse part alone is singular (Goldfarb and Scheinberg 2004).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...jit import inner_vector_kernel, jitable, vector_kernel
from ...problems import Floats, Ints
from ..cholesky.kernels import LOST_PIVOT, Factor
from ..cholesky.supernodes import Supernodes
from ..cholesky.triangular import FORWARD, sweep

SHORTEST_DENSE = 100
_TINY = float(np.finfo(float).tiny)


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


class DenseColumns(NamedTuple):
    """A row of `values` for each. `others` lists the columns of the sparse part."""

    columns: Ints
    others: Ints
    values: Floats


_NONE = np.empty(0, np.int64)
NO_DENSE_COLUMNS = DenseColumns(_NONE, _NONE, np.empty((0, 0)))


def dense_part(A: sparse.csc_array, columns: Ints) -> DenseColumns:
    if not len(columns):
        return NO_DENSE_COLUMNS
    others = np.delete(np.arange(A.shape[1]), columns)
    return DenseColumns(columns, others, np.ascontiguousarray(A[:, columns].toarray().T))


@jitable
def sparse_weights(dense: DenseColumns, d: Floats) -> Floats:
    return _taken(d, dense.others) if len(dense.columns) else d


@vector_kernel
def _taken(d: Floats, columns: Ints) -> Floats:
    taken = np.empty(len(columns))
    for k in range(len(columns)):
        taken[k] = d[columns[k]]
    return taken


@vector_kernel
def factor_updates(
    dense: DenseColumns, d: Floats, nodes: Supernodes, factors: Factor, order: Ints, work: Floats
) -> Updates:
    """Call after the sparse part is factored."""
    count, rows = dense.values.shape  # both 0 if there are none
    p, beta, pivots = np.empty((rows, count)), np.empty((rows, count)), np.empty(rows)
    noise, v, sweeps = np.zeros(rows), np.empty(rows), FORWARD * (count > 0)
    for k in range(count):
        root = np.sqrt(d[dense.columns[k]])
        for i in range(rows):
            v[i] = dense.values[k, i] * root
        for i in range(rows):
            noise[i] += v[order[i]] ** 2
        sweep(nodes, factors, order, sweeps, v, v, work)
        for i in range(rows):
            p[i, k] = v[i]
    for i in range(rows):
        noise[i] = LOST_PIVOT * (factors.diagonal[i] + noise[i])
        # A lost pivot starts just above zero, so that rounding error in V cannot revive it.
        pivots[i] = 1.0 if factors.kept[i] > 0 else noise[i] / 10 + _TINY
    _factor(p, beta, pivots, np.full(count, 1.0), np.zeros((count, count)))
    for i in range(rows):
        pivots[i] = (factors.kept[i] > 0 or pivots[i] > max(noise[i], 1e-300)) / pivots[i]
    return Updates(p, beta, pivots)


@inner_vector_kernel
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
