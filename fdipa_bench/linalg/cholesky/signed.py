"""The same factorisation for a quasi-definite matrix, whose pivots' signs are known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Floats, Ints
from ..products import SparseOperator
from .elimination_tree import elimination_tree, inverse_permutation
from .kernels import Factor, Product, factor_tasks
from .ordering import best_tree, row_graph
from .supernodes import Supernodes, find_supernodes, first_columns
from .triangular import BACKWARD, FORWARD, sweep


class Cliques(NamedTuple):
    """Dense symmetric parts. Part k has the `nodes` from `starts[k]` up to `starts[k + 1]`, and its
    values come as an upper triangle, row by row."""

    starts: Ints
    nodes: Ints


class SignedCholesky:
    """Of ADAᵀ plus cliques, single entries off the diagonal, and a diagonal. A's rows are the first
    nodes. Any other positive node goes last, since it may be positive only then.

    As in `Cholesky`, a pivot that rounding has lost drops its row."""

    def __init__(
        self,
        A: sparse.csc_array,
        cliques: Sequence[Cliques],
        entries: tuple[Ints, Ints],
        signs: Floats,
    ) -> None:
        n, pairs = len(signs), np.column_stack(entries).ravel()
        groups = [
            Cliques(A.indptr, A.indices),
            *cliques,
            Cliques(np.arange(0, len(pairs) + 1, 2), pairs),
        ]
        graph = row_graph(_incidence(groups, n))
        tree, rank = best_tree(*graph), 1 * (signs < 0)
        rank[A.shape[0] :] += 2 * (signs[A.shape[0] :] > 0)
        if (last := rank[tree.order] == 2).any():
            tree = elimination_tree(*graph, np.append(tree.order[~last], tree.order[last]))
        # Within a supernode equal signs stand together, so that BLAS takes each run at once.
        owner = np.repeat(np.arange(len(first := first_columns(tree)) - 1), np.diff(first))
        self._order = tree.order[np.argsort(3 * owner + rank[tree.order], kind="stable")]
        self._nodes = find_supernodes(*graph, tree._replace(order=self._order))
        self._signs = signs[self._order]
        self._factor = Factor.empty(np.empty(self._nodes.panel_start[-1]), n)
        self._work = np.empty((2, n))
        numbered = sparse.csc_array((np.arange(1.0 * A.nnz), A.indices, A.indptr), (n, A.shape[1]))
        self._product = Product.of(SparseOperator(numbered), self._order)
        self._source = self._product.value.astype(np.intp)

        position, self._places = inverse_permutation(self._order), []
        for starts, nodes in cliques:
            sizes = np.diff(starts).astype(np.int64)
            self._places.append(places := np.empty((sizes * (sizes + 1) // 2).sum(), np.uint64))
            _place_cliques(self._nodes, owner, starts.astype(np.int64), position[nodes], places)
        for rows, columns in entries, (np.arange(n), np.arange(n)):
            self._places.append(places := np.empty(len(rows), np.uint64))
            _place_entries(self._nodes, owner, position[rows], position[columns], places)

    def factor(
        self, values: Floats, d: Floats, triangles: Sequence[Floats], entries: Floats,
        diagonal: Floats, shift: float,
    ) -> None:  # fmt: skip
        """`values` are A's. The whole diagonal is raised by the share `shift`."""
        self._factor.panels.fill(0.0)
        self._factor.limits[0] = shift
        for places, given in zip(self._places, [*triangles, entries, diagonal], strict=True):
            _add(places, given, self._factor.panels)
        np.take(values, self._source, out=self._product.value, mode="clip")
        count = len(self._nodes.first_column) - 1
        tasks, done = np.array([[0, count]]), np.zeros(count + 1, np.int64)
        factor_tasks(self._nodes, self._product, d, self._factor, tasks, done, self._signs)

    @property
    def lost(self) -> Ints:
        """The nodes whose pivots were lost."""
        return self._order[self._factor.kept == 0]

    def solve(self, rhs: Floats) -> Floats:
        found = np.empty(len(rhs))
        sweep(self._nodes, self._factor, self._order, FORWARD | BACKWARD, rhs, found, self._work)
        return found


def _incidence(groups: Sequence[Cliques], n: int) -> SparseOperator:
    """A column for each clique."""
    starts = np.append(0, np.cumsum(np.concatenate([np.diff(group.starts) for group in groups])))
    nodes = np.concatenate([group.nodes for group in groups])
    return SparseOperator(
        sparse.csc_array((np.ones(len(nodes)), nodes, starts), (n, len(starts) - 1))
    )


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


@borrowing_kernel
def _add(places: Ints, values: Floats, panels: Floats) -> None:
    for k in range(len(places)):
        panels[places[k]] += values[k]
