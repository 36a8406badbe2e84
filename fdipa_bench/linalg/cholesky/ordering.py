"""Fill-reducing orderings: minimum degree, or METIS where the factorisation repays its cost."""

from importlib.util import find_spec

import numpy as np
from scipy import sparse

from ...jit import kernel
from ...problems import Ints
from .elimination_tree import EliminationTree, elimination_tree
from .minimum_degree import minimum_degree_order

# METIS's result swings with the imbalance it may allow, in thousandths. Each is tried while a
# factorisation costs more flops, per edge and node, than the figure beside it.
DISSECTIONS = ((200, 6000.0), (400, 12000.0), (50, 12000.0), (300, 40000.0))


def row_graph(A: sparse.csc_array) -> tuple[Ints, Ints]:
    """The graph of AAᵀ, as list starts and neighbours."""
    rows, by_row = A.shape[0], A.tocsr()
    reach = np.bincount(A.indices, np.repeat(np.diff(A.indptr), np.diff(A.indptr)), rows)
    neighbours = np.empty(int(np.minimum(reach, rows).sum()) + 1, np.int32)
    starts, seen = np.zeros(rows + 1, np.int64), np.full(rows, -1, np.int32)
    indices = (
        array.view(np.uint32) for array in (by_row.indptr, by_row.indices, A.indptr, A.indices)
    )
    _list_neighbours(tuple(indices), starts, neighbours, seen)
    return starts, neighbours[: starts[-1]]


def best_tree(starts: Ints, neighbours: Ints) -> EliminationTree:
    """The elimination tree of the cheapest ordering tried. Dense nodes go last in each."""
    degrees = np.diff(starts)
    n = len(degrees)
    dense = degrees > max(10 * n**0.5, 5 * len(neighbours) / max(n, 1))
    nodes, graph = np.flatnonzero(~dense), (starts, neighbours)
    if dense.any():
        graph = np.zeros(len(nodes) + 1, np.int64), np.empty_like(neighbours)
        _restrict(starts, neighbours, np.where(dense, -1, np.cumsum(~dense) - 1), *graph)
        graph = graph[0], graph[1][: graph[0][-1]]

    def tree_of(order: Ints) -> EliminationTree:
        return elimination_tree(starts, neighbours, np.append(nodes[order], np.flatnonzero(dense)))

    tree = tree_of(minimum_degree_order(*graph))
    for imbalance, worthwhile in DISSECTIONS:
        if len(graph[1]) and tree.flops > worthwhile * (len(neighbours) + n) and has_metis():
            dissected = tree_of(nested_dissection_order(*graph, imbalance))
            tree = min(tree, dissected, key=lambda tree: tree.flops)
    return tree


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
def _list_neighbours(indices: tuple[Ints, ...], starts: Ints, neighbours: Ints, seen: Ints) -> None:
    row_starts, columns, column_starts, rows = indices
    count = np.uint64(0)
    for i in range(len(seen)):
        seen[i] = i
        for entry in range(row_starts[i], row_starts[i + 1]):
            for k in range(column_starts[columns[entry]], column_starts[columns[entry] + 1]):
                neighbours[count] = rows[k]
                count += np.uint64(seen[rows[k]] != i)
                seen[rows[k]] = i
        starts[i + 1] = count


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
