"""The structure of a supernodal Cholesky factor, and the updates that compute it."""

from typing import NamedTuple

import numpy as np

from ...jit import inner_kernel, kernel
from ...problems import Ints
from .elimination_tree import ROOT, EliminationTree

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
    return _structure(starts, neighbours, tree, first_columns(tree))


@kernel
def _structure(starts: Ints, neighbours: Ints, tree: EliminationTree, first: Ints) -> Supernodes:
    count, n = len(first) - 1, len(tree.order)
    row_start, panel_start = np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64)
    owner, node_owner = np.empty(n, np.int64), np.empty(n, np.int64)
    parent, filled = np.empty(count, np.int64), np.empty(count, np.int64)
    for s in range(count):
        for column in range(first[s], first[s + 1]):
            owner[column] = node_owner[tree.order[column]] = s
    for s in range(count):
        width, last = first[s + 1] - first[s], first[s + 1] - 1
        height = width + tree.counts[last] - 1
        row_start[s + 1], panel_start[s + 1] = (
            row_start[s] + height,
            panel_start[s] + width * height,
        )
        parent[s] = count if tree.parent[last] == ROOT else owner[tree.parent[last]]
        filled[s] = row_start[s]
    rows, graph = (
        np.empty(row_start[count], np.uint32),
        (starts, neighbours, tree.order, node_owner),
    )
    _list_rows(graph, parent, filled, np.full(count, -1, np.int64), rows)

    update_start = np.zeros(count + 1, np.int64)
    _list_updates(row_start, rows, owner, update_start[1:], np.empty((0, 3), np.int64))
    for s in range(count):
        filled[s] = update_start[s]
        update_start[s + 1] += update_start[s]
    updates = np.empty((update_start[count], 3), np.int64)
    _list_updates(row_start, rows, owner, filled, updates)
    return Supernodes(first, row_start, rows, panel_start, update_start, updates)


def grouped(tree: EliminationTree, rank: Ints) -> EliminationTree:
    """Each supernode's nodes stand by rank, so that BLAS takes those of one sign at once."""
    widths = np.diff(first_columns(tree))
    keys = np.repeat(np.arange(len(widths)), widths) * (rank.max(initial=0) + 1) + rank[tree.order]
    return tree._replace(order=tree.order[np.argsort(keys, kind="stable")])


def first_columns(tree: EliminationTree) -> Ints:
    first_column = np.zeros(len(tree.order) + 1, np.int64)
    return first_column[: _partition(tree.parent, tree.counts, first_column) + 1]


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


@inner_kernel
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


@inner_kernel
def _list_updates(row_start: Ints, rows: Ints, owner: Ints, filled: Ints, updates: Ints) -> None:
    """A run of rows with one owner is an update, unless the owner is the supernode itself.
    With no room in `updates`, they are only counted."""
    for s in range(len(filled)):
        low = row_start[s]
        while low < row_start[s + 1]:
            target, high = owner[rows[low]], low + 1
            while high < row_start[s + 1] and owner[rows[high]] == target:
                high += 1
            if target != s:
                if len(updates):
                    k = filled[target]
                    updates[k, 0], updates[k, 1] = s, low - row_start[s]
                    updates[k, 2] = high - row_start[s]
                filled[target] += 1
            low = high
