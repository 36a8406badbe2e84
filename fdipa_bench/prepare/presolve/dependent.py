"""Equalities that outnumber the columns they use, so that some follow from the others.

Matching equalities to columns finds the groups that do. The pattern shows that such a group is
dependent, but not which rows can go or whether their right sides agree, so a pivoted QR
factorisation of the group decides that. A dropped row has the multiplier zero.
"""

import numpy as np
from scipy import sparse

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Floats, Ints, LinearProgram
from .arithmetic import ACCEPTED, signed
from .matrix import size
from .workspace import Workspace, record_type

# Larger groups are left to the solver, whose factorisation copes with dependent rows.
_LARGEST_GROUP = 200
# On rows of unit length, QR's diagonal shows dependence below this.
_DEPENDENT = 1e-13
# A row that takes larger multiples of the others to express would magnify their residuals.
_LARGEST_WEIGHT = 1e2

# What the matching keeps for each line: its partner, and for a row also the search that last
# reached it, the row that it was reached from, and whether it is in a group with too few columns.
_MATCH = record_type([("partner", "i4"), ("search", "i4"), ("parent", "i4"), ("crowded", "i4")])


def dependent_rows(lp: Workspace, reduced: LinearProgram, rows: Ints) -> Ints:
    """Equalities of `reduced` that its remaining ones imply. `rows` holds the line of each row."""
    match = np.full(4 * len(lp.lines), -1, np.int32).view(_MATCH)
    _match(lp, match, np.empty(_LARGEST_GROUP, np.int32))
    crowded = np.flatnonzero(match["crowded"][rows] > 0)
    if not len(crowded):
        return crowded
    from scipy.sparse import csgraph

    E = reduced.A[crowded].tocsr()
    # A row is linked to the partners of its columns, which are all in its group.
    columns = np.flatnonzero(lp.lines["alive"])[E.indices]
    heads = np.searchsorted(rows[crowded], match["partner"][columns])
    graph = sparse.csr_array((E.data, heads, E.indptr), shape=(len(crowded), len(crowded)))
    _, labels = csgraph.connected_components(graph, directed=False)
    order = np.argsort(labels, kind="stable")
    found = [crowded[:0]]
    for group in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        if len(group) <= _LARGEST_GROUP:
            found.append(crowded[group][_implied(E[group], reduced.row_lower[crowded[group]])])
    return np.concatenate(found)


@borrowing_kernel
def _match(lp: Workspace, match: np.ndarray, queue: Ints) -> None:
    for i in range(lp.state.columns, len(lp.lines)):
        row = lp.lines[i]
        if row.alive and row.lower == row.upper and size(row) > 0 and lp.state.search_allowance > 0:
            _augment(lp, i, match, queue)


@inner_kernel
def _augment(lp: Workspace, root: int, match: np.ndarray, queue: Ints) -> None:
    """Search breadth first for a free column. With none in reach, the rows seen are crowded."""
    queue[0], head, tail = root, 0, 1
    while head < tail:
        i = signed(queue[head])
        head += 1
        lp.state.search_allowance -= size(lp.lines[i])
        for e in range(lp.lines[i].start, lp.lines[i].end):
            j = signed(lp.entries[e].line)
            holder = match[j].partner
            if holder < 0:
                while j >= 0:
                    released = signed(match[i].partner)
                    match[i].partner, match[j].partner = j, i
                    i, j = signed(match[i].parent), released
                return
            if match[holder].search != root and match[holder].crowded < 0:
                if tail == len(queue):
                    return
                match[holder].search, match[holder].parent, queue[tail] = root, i, holder
                tail += 1
    for k in range(tail):
        match[queue[k]].crowded = 1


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
    # In the rows' own units too, since those are what a residual is judged in.
    own_units = weights * lengths[order[rank:]] / lengths[order[:rank], None]
    modest = np.maximum(np.abs(weights), np.abs(own_units) / _LARGEST_WEIGHT) <= _LARGEST_WEIGHT
    return order[rank:][agrees & modest.all(axis=0)]
