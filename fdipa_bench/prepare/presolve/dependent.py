"""Equalities that outnumber the columns they use, so that some follow from the others.

A maximum matching of equalities to columns finds the groups that do. The pattern shows that such a
group is dependent, but not which rows can go or whether their right sides agree, so a pivoted QR
factorisation of the group decides that. A dropped row has the multiplier zero.
"""

import numpy as np
from scipy import sparse

from ...problems import Floats, Ints, LinearProgram
from .arithmetic import ACCEPTED

# Larger groups are left to the solver, whose factorisation copes with dependent rows.
_LARGEST_GROUP = 200
# On rows of unit length, QR's diagonal shows dependence below this.
_DEPENDENT = 1e-13
# A row that takes larger multiples of the others to express would magnify their residuals.
_LARGEST_WEIGHT = 1e2


def dependent_rows(problem: LinearProgram) -> Ints:
    """Equalities that the remaining ones imply."""
    from scipy.sparse import csgraph

    found = [np.empty(0, np.intp)]
    equalities = np.flatnonzero(problem.row_lower == problem.row_upper)
    if len(equalities) < 2:
        return found[0]
    E = problem.A.tocsr()[equalities]
    partner = csgraph.maximum_bipartite_matching(E, perm_type="row")
    for group in _overdetermined_groups(E, partner):
        if 1 < len(group) <= _LARGEST_GROUP:
            rows = equalities[group]
            found.append(rows[_implied(E[group], problem.row_lower[rows])])
    return np.concatenate(found)


def _overdetermined_groups(E: sparse.csr_array, partner: Ints) -> list[Ints]:
    """The rows that alternating paths reach from an unmatched row, split into connected groups."""
    from scipy.sparse import csgraph

    count = E.shape[0]
    unmatched = np.diff(E.indptr) > 0
    unmatched[partner[partner >= 0]] = False
    if not unmatched.any():
        return []
    # A row leads to the partners of its columns. No path reaches a column without a partner.
    heads = np.maximum(partner, 0)[E.indices]
    graph = sparse.csr_array((np.ones(E.nnz), heads, E.indptr), shape=(count, count))
    distance = csgraph.dijkstra(graph, indices=np.flatnonzero(unmatched), min_only=True)
    reached = np.flatnonzero(np.isfinite(distance))
    _, labels = csgraph.connected_components(graph[reached][:, reached], directed=False)
    order = np.argsort(labels, kind="stable")
    return np.split(reached[order], np.flatnonzero(np.diff(labels[order])) + 1)


def _implied(group: sparse.csr_array, b: Floats) -> Ints:
    from scipy import linalg

    columns, places = np.unique(group.indices, return_inverse=True)
    shape = (len(b), len(columns))
    rows = sparse.csr_array((group.data, places, group.indptr), shape=shape).toarray()
    rows /= np.abs(rows).max(axis=0)
    lengths = np.linalg.norm(rows, axis=1)
    R, order = linalg.qr((rows / lengths[:, None]).T, mode="r", pivoting=True)
    rank = np.count_nonzero(np.abs(R.diagonal()) > _DEPENDENT)
    weights = linalg.solve_triangular(R[:rank, :rank], R[:rank, rank:])
    b = (b / lengths)[order]
    mismatch = np.abs(b[rank:] - b[:rank] @ weights)
    agrees = mismatch <= ACCEPTED * (np.abs(b[:rank]) @ np.abs(weights))
    return order[rank:][agrees & (np.abs(weights).max(axis=0) <= _LARGEST_WEIGHT)]
