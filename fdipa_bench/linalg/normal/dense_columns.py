"""The columns that would make ADAᵀ dense."""

import numpy as np
from scipy import sparse

from ...problems import Ints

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
