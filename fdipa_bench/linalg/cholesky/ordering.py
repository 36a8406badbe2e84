"""Fill-reducing orderings: minimum degree, or METIS where the factorisation repays its cost."""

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


def row_graph(A: SparseOperator) -> tuple[Ints, Ints]:
    """The graph of AAᵀ, as list starts and neighbours."""
    rows, indices = (
        A.rows,
        (A.by_row.start, A.by_row.position, A.by_column.start, A.by_column.position),
    )
    neighbours = np.empty(_most_neighbours(indices) + 1, np.int32)
    starts, seen = np.zeros(rows + 1, np.int64), np.full(rows, -1, np.int32)
    _list_neighbours(indices, starts, neighbours, seen)
    return starts, neighbours[: starts[-1]]


def best_tree(starts: Ints, neighbours: Ints, dissect: bool = True) -> EliminationTree:
    """The elimination tree of the cheapest ordering tried. Dense nodes go last in each."""
    degrees = starts[1:] - starts[:-1]
    n = len(degrees)
    dense = degrees > max(10 * n**0.5, 5 * len(neighbours) / max(n, 1))
    (nodes,), (last,), graph = (~dense).nonzero(), dense.nonzero(), (starts, neighbours)
    if len(last):
        graph = np.zeros(len(nodes) + 1, np.int64), np.empty_like(neighbours)
        _restrict(starts, neighbours, np.where(dense, -1, np.cumsum(~dense) - 1), *graph)
        graph = graph[0], graph[1][: graph[0][-1]]

    def tree_of(order: Ints) -> EliminationTree:
        return elimination_tree(starts, neighbours, np.concatenate([nodes[order], last]))

    tree = first = tree_of(minimum_degree_order(*graph))
    for imbalance, worthwhile in DISSECTIONS if dissect and len(graph[1]) else ():
        if not (tree.flops > worthwhile * (len(neighbours) + n) and has_metis()):
            break
        dissected = tree_of(nested_dissection_order(*graph, imbalance))
        tree = min(tree, dissected, key=lambda tree: tree.flops)
        if tree is first:
            break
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
def _most_neighbours(indices: tuple[Ints, ...]) -> int:
    row_starts, columns, column_starts, _ = indices
    total = 0
    for i in range(len(row_starts) - 1):
        reach = 0
        for entry in range(row_starts[i], row_starts[i + 1]):
            reach += column_starts[columns[entry] + 1] - column_starts[columns[entry]]
        total += min(reach, len(row_starts))
    return total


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
