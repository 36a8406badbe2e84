"""Where an incomplete Cholesky factor may have entries, and in which order its rows come."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...problems import Ints
from ..cholesky.elimination_tree import inverse_permutation
from ..cholesky.ordering import best_tree, row_graph
from ..products import SparseOperator
from .incomplete_kernels import list_fill, spread_to_ancestors

# Multiply-adds that LAPACK does in the time of a sparse one, and sparse ones per dense entry.
DENSE_SPEEDUP = 30.0
DENSE_ENTRY_COST = 4.0


class FactorPattern(NamedTuple):
    """`head` is the pattern below the diagonal of the first columns; the others are dense."""

    order: Ints
    head: sparse.csc_array


def zero_fill_pattern(A: sparse.csc_array) -> FactorPattern:
    """The pattern of A·Aᵀ itself, for IC(0)."""
    graph = row_graph(SparseOperator(A))
    order = best_tree(*graph).order
    head = sparse.csc_array(sparse.tril(_permuted(*graph, order)))
    return FactorPattern(order, head.sorted_indices())


def complete_pattern(A: sparse.csc_array) -> FactorPattern:
    """The pattern of the complete factor of A·Aᵀ, with the dense tail that makes it cheapest."""
    graph = row_graph(SparseOperator(A))
    tree = best_tree(*graph)
    head, tail = _split_off_tail(tree.parent, tree.counts)
    moved = np.concatenate([head, tail])
    order, parent = tree.order[moved], inverse_permutation(moved)[tree.parent[head]]
    indptr = np.concatenate([[0], np.cumsum(tree.counts[head] - 1)])
    rows, matrix = np.empty(indptr[-1], np.int32), _permuted(*graph, order)
    lists = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
    list_fill(*lists, parent, indptr[:-1].copy(), rows)
    return FactorPattern(order, _pattern(indptr, rows, len(order)))


def _pattern(indptr: Ints, rows: Ints, height: int) -> sparse.csc_array:
    return sparse.csc_array((np.ones(len(rows), bool), rows, indptr), (height, len(indptr) - 1))


def _permuted(starts: Ints, neighbours: Ints, order: Ints) -> sparse.csc_array:
    return _pattern(starts, inverse_permutation(order)[neighbours], len(order))[:, order]


def _split_off_tail(parent: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The long columns and their ancestors can move to the end without adding fill."""
    longest = counts.copy()
    spread_to_ancestors(parent, longest)
    ranked = np.argsort(longest, kind="stable")
    head_cost = np.concatenate([[0.0], np.cumsum(counts[ranked] ** 2.0 / 2)])
    width = np.arange(len(counts), -1.0, -1.0)
    tail_cost = width**3 / (6 * DENSE_SPEEDUP) + DENSE_ENTRY_COST * width**2 / 2
    split = np.argmin(head_cost + tail_cost)
    return np.sort(ranked[:split]), np.sort(ranked[split:])
