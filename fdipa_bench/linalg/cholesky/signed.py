"""The same factorisation for a quasi-definite matrix, whose pivots' signs are known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...jit import borrowing_kernel
from ...problems import Floats, Ints
from ..products import SparseOperator
from .elimination_tree import elimination_tree
from .kernels import Factor, Product, factor_tasks
from .ordering import best_tree, row_graph
from .places import Places
from .supernodes import find_supernodes, grouped
from .triangular import substitute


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
        tree = grouped(tree, rank)
        self._order, self._nodes = tree.order, find_supernodes(*graph, tree)
        self._factor = Factor.empty(np.empty(self._nodes.panel_start[-1]), n)
        self._factor.signs[:] = signs[self._order]
        self._work = np.empty((2, n))
        numbered = sparse.csc_array((np.arange(1.0 * A.nnz), A.indices, A.indptr), (n, A.shape[1]))
        self._product = Product.of(SparseOperator(numbered), self._order)
        self._source = self._product.value.astype(np.intp)
        places = Places(self._nodes, self._order)
        self._places = [places.of_cliques(*each) for each in cliques]
        self._places += [places.of_entries(*entries), places.of_diagonal()]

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
        factor_tasks(self._nodes, self._product, d, self._factor, tasks, done, True)

    @property
    def lost(self) -> Ints:
        """The nodes whose pivots were lost."""
        return self._order[self._factor.kept == 0]

    def solve(self, rhs: Floats) -> Floats:
        found = np.empty(len(rhs))
        substitute(self._nodes, self._factor, self._order, rhs, found, self._work)
        return found


def _incidence(groups: Sequence[Cliques], n: int) -> SparseOperator:
    """A column for each clique."""
    starts = np.append(0, np.cumsum(np.concatenate([np.diff(group.starts) for group in groups])))
    nodes = np.concatenate([group.nodes for group in groups])
    return SparseOperator(
        sparse.csc_array((np.ones(len(nodes)), nodes, starts), (n, len(starts) - 1))
    )


@borrowing_kernel
def _add(places: Ints, values: Floats, panels: Floats) -> None:
    for k in range(len(places)):
        panels[places[k]] += values[k]
