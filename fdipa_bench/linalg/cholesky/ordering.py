"""Fill-reducing orderings: minimum degree, or METIS where the factorisation repays its cost."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np

from ...jit import kernel
from ...problems import Ints
from ..products import SparseOperator
from .elimination_tree import EliminationTree, elimination_tree
from .minimum_degree import minimum_degree_order

# METIS's result swings with the imbalance it may allow, in thousandths. Each is tried while METIS
# is ahead, and a factorisation costs more flops, per edge and node, than the figure beside it.
DISSECTIONS = ((200, 1000.0), (400, 12000.0), (50, 12000.0), (300, 40000.0))
NO_COLUMNS = np.empty(0, np.int64)


def row_graph(A: SparseOperator, long: Ints = NO_COLUMNS) -> tuple[Ints, Ints]:
    """The graph of AAᵀ, as list starts and neighbours. Each `long` column is a further node, joined
    to its rows, instead of a clique of them."""
    return _graph((*A.by_row[:2], *A.by_column[:2]), long)


def best_tree(starts: Ints, neighbours: Ints) -> EliminationTree:
    """The elimination tree of the cheapest ordering tried."""
    return dissected(starts, neighbours, ordered(starts, neighbours, minimum_degree_order))


def dissected(starts: Ints, neighbours: Ints, first: EliminationTree) -> EliminationTree:
    """A cheaper tree than the `first`, if METIS is worth asking and finds one."""
    tree = first
    for imbalance, worthwhile in DISSECTIONS:
        if not (tree.flops > worthwhile * (len(neighbours) + len(tree.order)) and has_metis()):
            break
        other = ordered(starts, neighbours, partial(nested_dissection_order, imbalance=imbalance))
        tree = min(tree, other, key=lambda tree: tree.flops)
        if tree is first:
            break
    return tree


def ordered(starts: Ints, neighbours: Ints, method: Callable[..., Ints]) -> EliminationTree:
    """Dense nodes go last."""
    degrees = starts[1:] - starts[:-1]
    n = len(degrees)
    dense = degrees > max(10 * n**0.5, 5 * len(neighbours) / max(n, 1))
    (nodes,), (last,), graph = (~dense).nonzero(), dense.nonzero(), (starts, neighbours)
    if len(last):
        graph = np.zeros(len(nodes) + 1, np.int64), np.empty_like(neighbours)
        _restrict(starts, neighbours, np.where(dense, -1, np.cumsum(~dense) - 1), *graph)
        graph = graph[0], graph[1][: graph[0][-1]]
    order = nodes[method(*graph)] if len(graph[1]) else nodes
    return elimination_tree(starts, neighbours, np.concatenate([order, last]))


def has_metis() -> bool:
    """pymetis has no wheel for some systems. Without it, large factors have more fill."""
    return find_spec("pymetis") is not None


def nested_dissection_order(starts: Ints, neighbours: Ints, imbalance: int = 200) -> Ints:
    import pymetis

    index = pymetis.zero_copy_dtype()
    adjacency = pymetis.CSRAdjacency(starts.astype(index), neighbours.astype(index))
    options = pymetis.Options(ufactor=imbalance)
    return np.asarray(pymetis.nested_dissection(adjacency, options=options)[0], np.int64)


@kernel
def _graph(indices: tuple[Ints, ...], long: Ints) -> tuple[Ints, Ints]:
    row_starts, columns, column_starts, rows = indices
    m, room = len(row_starts) - 1, 1
    n = m + len(long)
    node = np.zeros(len(column_starts) - 1, np.int64)  # 0 for a short column
    lengths = np.empty(len(node), np.int64)
    for j in range(len(node)):
        lengths[j] = column_starts[j + 1] - column_starts[j]
    for k in range(len(long)):
        node[long[k]], room = m + k, room + lengths[long[k]]
        lengths[long[k]] = 1
    for i in range(m):
        reach = 0
        for entry in range(row_starts[i], row_starts[i + 1]):
            reach += lengths[columns[entry]]
        room += min(reach, n)
    starts, neighbours = np.zeros(n + 1, np.int64), np.empty(room, np.int32)
    seen, count = np.full(m, -1, np.int64), np.uint64(0)
    for i in range(m):
        seen[i] = i
        for entry in range(row_starts[i], row_starts[i + 1]):
            j = columns[entry]
            if node[j]:
                neighbours[count] = node[j]
                count += np.uint64(1)
                continue
            for k in range(column_starts[j], column_starts[j + 1]):
                neighbours[count] = rows[k]
                count += np.uint64(seen[rows[k]] != i)
                seen[rows[k]] = i
        starts[i + 1] = count
    for k in range(len(long)):
        for entry in range(column_starts[long[k]], column_starts[long[k] + 1]):
            neighbours[count] = rows[entry]
            count += np.uint64(1)
        starts[m + k + 1] = count
    return starts, neighbours[:count]


@kernel
def _restrict(starts: Ints, neighbours: Ints, label: Ints, new_starts: Ints, kept: Ints) -> None:
    count = 0
    for i in range(len(label)):
        if label[i] >= 0:
            for entry in range(starts[i], starts[i + 1]):
                if label[neighbours[entry]] >= 0:
                    kept[count] = label[neighbours[entry]]
                    count += 1
            new_starts[label[i] + 1] = count
