"""The structure of a supernodal Cholesky factor, and the updates that compute it."""

from typing import NamedTuple

import numpy as np

from ...jit import kernel
from ...problems import Ints
from .elimination_tree import EliminationTree, inverse_permutation

WIDEST = 256


class Supernodes(NamedTuple):
    """Supernode s is a dense column-major panel at `panel_start[s]`.

    It spans the columns from `first_column[s]`, and the rows listed from `row_start[s]`, its own
    columns first. Row k of `updates`, for k from `update_start[s]`, is (d, low, high): rows low to
    high of the earlier supernode d are columns of s.
    """

    first_column: Ints
    row_start: Ints
    rows: Ints
    panel_start: Ints
    update_start: Ints
    updates: Ints


def find_supernodes(starts: Ints, neighbours: Ints, tree: EliminationTree) -> Supernodes:
    n = len(tree.order)
    first_column = np.zeros(n + 1, np.int64)
    first_column = first_column[: _partition(tree.parent, tree.counts, first_column) + 1]
    count, widths = len(first_column) - 1, np.diff(first_column)
    heights = widths + tree.counts[first_column[1:] - 1] - 1
    row_start = _starts(heights)
    owner = np.repeat(np.arange(count), widths)
    parent = np.append(owner, count)[tree.parent[first_column[1:] - 1]]

    rows = np.empty(row_start[-1], np.uint32)
    owner_of_node = owner[inverse_permutation(tree.order)]
    graph = (starts, neighbours, tree.order, owner_of_node)
    _list_rows(graph, parent, row_start[:-1].copy(), np.full(count, -1, np.int64), rows)

    # A run of rows with one owner is an update, unless the owner is the supernode itself.
    source, target = np.repeat(np.arange(count), heights), owner[rows]
    low = np.flatnonzero((np.diff(source, prepend=-1) != 0) | (np.diff(target, prepend=-1) != 0))
    high = np.append(low[1:], len(rows))
    runs = np.flatnonzero(source[low] != target[low])
    runs = runs[np.argsort(target[low[runs]], kind="stable")]
    low, high, source = low[runs], high[runs], source[low[runs]]
    updates = np.column_stack([source, low - row_start[source], high - row_start[source]])
    update_start = _starts(np.bincount(target[low], minlength=count))
    panel_start = _starts(widths * heights)
    return Supernodes(first_column, row_start, rows, panel_start, update_start, updates)


def _starts(sizes: Ints) -> Ints:
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(sizes, dtype=np.int64)])


@kernel
def _partition(parent: Ints, counts: Ints, first_column: Ints) -> int:
    """Join chains of columns while few zeros pad the panel, then cut them to WIDEST."""
    n, count = len(parent), 0
    first = end = nonzeros = 0
    while first < n:
        # Columns with nested patterns join or stay together.
        next_end, more = end, 0
        while next_end < n and (
            next_end == end
            or (parent[next_end - 1] == next_end and counts[next_end - 1] == counts[next_end] + 1)
        ):
            more += counts[next_end]
            next_end += 1
        joins = end == first
        if not joins and end < n and parent[end - 1] == end:
            width = next_end - first
            stored = width * (width - 1) // 2 + width * counts[next_end - 1]
            joins = stored - nonzeros - more <= (0.3 if width < 16 else 0.08) * stored
        if joins:
            end, nonzeros = next_end, nonzeros + more
            continue
        pieces = (end - first + WIDEST - 1) // WIDEST
        for piece in range(1, pieces + 1):
            count += 1
            first_column[count] = first + (end - first) * piece // pieces
        first, nonzeros = end, 0
    return count


@kernel
def _list_rows(graph: tuple[Ints, ...], parent: Ints, filled: Ints, seen: Ints, rows: Ints) -> None:
    """Row i joins every supernode on the paths from its earlier neighbours up to its own."""
    starts, neighbours, order, owner = graph
    for i in range(len(order)):
        node = order[i]
        own = owner[node]
        rows[filled[own]] = i
        filled[own] += 1
        for entry in range(starts[node], starts[node + 1]):
            s = owner[neighbours[entry]]
            while s < own and seen[s] != i:
                seen[s] = i
                rows[filled[s]] = i
                filled[s] += 1
                s = parent[s]
