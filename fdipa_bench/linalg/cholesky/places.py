"""Where the entries of a matrix lie in its factor's panels."""

import numpy as np

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Ints
from .elimination_tree import inverse_permutation
from .supernodes import Supernodes


class Places:
    def __init__(self, nodes: Supernodes, order: Ints) -> None:
        self._nodes, self.position = nodes, inverse_permutation(order)
        widths = np.diff(nodes.first_column)
        self._owner = np.repeat(np.arange(len(widths)), widths)

    def of_entries(self, rows: Ints, columns: Ints) -> Ints:
        places, position = np.empty(len(rows), np.uint64), self.position
        _place_entries(self._nodes, self._owner, position[rows], position[columns], places)
        return places

    def of_diagonal(self) -> Ints:
        return self.of_entries(nodes := np.arange(len(self.position)), nodes)

    def of_cliques(self, starts: Ints, members: Ints) -> Ints:
        """Each one's upper triangle, row by row."""
        sizes = np.diff(starts := starts.astype(np.int64))
        places = np.empty((sizes * (sizes + 1) // 2).sum(), np.uint64)
        _place_cliques(self._nodes, self._owner, starts, self.position[members], places)
        return places


@inner_kernel
def _place(nodes: Supernodes, owner: Ints, i: int, j: int) -> int:
    """Where an entry lies in the panels."""
    row, column = max(i, j), min(i, j)
    s = owner[column]
    first, high = nodes.row_start[s], nodes.row_start[s + 1]
    low, height = first, high - first
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if nodes.rows[middle] <= row else (low, middle)
    return nodes.panel_start[s] + (column - nodes.first_column[s]) * height + low - first


@borrowing_kernel
def _place_cliques(nodes: Supernodes, owner: Ints, starts: Ints, members: Ints, out: Ints) -> None:
    k = 0
    for clique in range(len(starts) - 1):
        for p in range(starts[clique], starts[clique + 1]):
            for q in range(p, starts[clique + 1]):
                out[k] = _place(nodes, owner, members[p], members[q])
                k += 1


@borrowing_kernel
def _place_entries(nodes: Supernodes, owner: Ints, rows: Ints, columns: Ints, out: Ints) -> None:
    for k in range(len(out)):
        out[k] = _place(nodes, owner, rows[k], columns[k])
