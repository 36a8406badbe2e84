"""The elimination tree of an ordered graph, and the column counts of its Cholesky factor."""

from typing import NamedTuple

import numpy as np

from ...jit import inner_kernel, kernel
from ...problems import Ints

ROOT = -1


class EliminationTree(NamedTuple):
    """Column k of the factor is node `order[k]` of the graph. Columns are in postorder."""

    order: Ints
    parent: Ints
    counts: Ints  # nonzeros of each column, with the diagonal

    @property
    def flops(self) -> float:
        return float(self.counts.dot(self.counts))


def inverse_permutation(order: Ints) -> Ints:
    position = np.empty(len(order), np.int64)
    position[order] = np.arange(len(order))
    return position


def elimination_tree(starts: Ints, neighbours: Ints, order: Ints) -> EliminationTree:
    return _tree(starts, neighbours, order.astype(np.int64))


@kernel
def _tree(starts: Ints, neighbours: Ints, order: Ints) -> EliminationTree:
    n = len(order)
    tree = EliminationTree(order, np.full(n, ROOT, np.int64), np.zeros(n, np.int64))
    position, work = np.empty(n, np.int64), np.full((5, n), ROOT, np.int64)
    for k in range(n):
        position[order[k]] = k
    _find_parents(starts, neighbours, order, position, tree.parent, work[4])
    tree = _postordered(tree, position)
    _count_columns(starts, neighbours, tree, position, work)
    return _postordered(tree, position)


@inner_kernel
def _postordered(tree: EliminationTree, position: Ints) -> EliminationTree:
    """Each node's longest child comes last, where it can join the parent's supernode. `position`
    gets the inverse of the new order."""
    n = len(tree.order)
    new, order, parent, counts = (
        np.empty(n, np.int64),
        np.empty(n, np.int64),
        np.empty(n, np.int64),
        np.empty(n, np.int64),
    )
    _place_subtrees(tree.parent, tree.counts, new, np.zeros((3, n + 1), np.int64))
    for old in range(n):
        k = position[tree.order[old]] = new[old]
        order[k], counts[k] = tree.order[old], tree.counts[old]
        parent[k] = ROOT if tree.parent[old] == ROOT else new[tree.parent[old]]
    return EliminationTree(order, parent, counts)


@inner_kernel
def _find_parents(
    starts: Ints, neighbours: Ints, order: Ints, position: Ints, parent: Ints, ancestor: Ints
) -> None:
    """Liu's algorithm, with path compression."""
    for k in range(len(order)):
        for entry in range(starts[order[k]], starts[order[k] + 1]):
            j = position[neighbours[entry]]
            while j != ROOT and j < k:
                above, ancestor[j] = ancestor[j], k
                if above == ROOT:
                    parent[j] = k
                j = above


@inner_kernel
def _place_subtrees(parent: Ints, counts: Ints, position: Ints, work: Ints) -> None:
    n = len(parent)
    size, favourite, free_end = work[0], work[1], work[2]  # ROOT indexes the spare last entry
    for j in range(n):
        size[j] += 1
        if size[parent[j]] == 0 or counts[j] >= counts[favourite[parent[j]]]:
            favourite[parent[j]] = j
        size[parent[j]] += size[j]
    free_end[n] = n
    for j in range(n - 1, -1, -1):
        if parent[j] != ROOT and favourite[parent[j]] == j:
            position[j] = position[parent[j]] - 1
        else:
            position[j] = free_end[parent[j]] - 1
            free_end[parent[j]] -= size[j]
        free_end[j] = position[j] - (size[favourite[j]] if size[j] > 1 else 0)


@inner_kernel
def _count_columns(
    starts: Ints, neighbours: Ints, tree: EliminationTree, position: Ints, work: Ints
) -> None:
    """Gilbert, Ng and Peyton (1994): each row adds one at the leaves of its subtree, and takes
    one away where the paths from two successive leaves meet."""
    order, parent, counts = tree
    first_descendant, last_seen, last_leaf, ancestor = work[0], work[1], work[2], work[3]
    for j in range(len(order)):
        if first_descendant[j] == ROOT:
            first_descendant[j] = j
            counts[j] += 1
        for entry in range(starts[order[j]], starts[order[j] + 1]):
            i = position[neighbours[entry]]
            if i < j:
                continue
            if first_descendant[j] > last_seen[i]:
                counts[j] += 1
                meeting = node = last_leaf[i]
                if node != ROOT:
                    while ancestor[meeting] != ROOT:
                        meeting = ancestor[meeting]
                    while node != meeting:
                        ancestor[node], node = meeting, ancestor[node]
                    counts[meeting] -= 1
                last_leaf[i] = j
            last_seen[i] = j
        if parent[j] != ROOT:
            ancestor[j] = parent[j]
            counts[parent[j]] += counts[j] - 1
            if first_descendant[parent[j]] == ROOT:
                first_descendant[parent[j]] = first_descendant[j]
