"""Sparse Cholesky factorisation of ADAᵀ for a fixed pattern of A."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from ...problems import Floats, Ints
from .elimination_tree import inverse_permutation
from .kernels import Factor, Product, factor_tasks
from .ordering import best_tree, row_graph
from .supernodes import Supernodes, find_supernodes
from .triangular import solve_backward, solve_forward

# Below this many flops, starting threads costs more than it saves.
PARALLEL_FLOPS = 5e7


class Cholesky:
    """(ADAᵀ)[order][:, order] = L·diag(kept)·Lᵀ, where `kept` is 0 on dependent rows, else 1."""

    def __init__(self, A: sparse.csc_array, threads: int = 1) -> None:
        graph = row_graph(A)
        tree = best_tree(*graph)
        self.order, self.flops, self.nonzeros = tree.order, tree.flops, int(tree.counts.sum())
        self._nodes = find_supernodes(*graph, tree)
        self._product, self._source = _permuted(A, tree.order)
        inverse, self.kept, self.diagonal = np.ones((3, A.shape[0]))
        panels = np.empty(self._nodes.panel_start[-1])
        self._factor = Factor(panels, inverse, self.kept, self.diagonal, shift=0.0)
        self._work = np.empty(A.shape[0])
        self._threads = threads if self.flops > PARALLEL_FLOPS else 1
        self._tasks = _tasks(self._nodes, self._threads)

    def set_values(self, values: Floats) -> None:
        """Replace the stored entries of A."""
        np.take(values, self._source, out=self._product.value)

    def factor(self, d: Floats, shift: float = 0.0) -> None:
        self._factor = self._factor._replace(shift=shift)
        done = np.zeros(len(self._nodes.first_column), np.int64)
        arguments = (self._nodes, self._product, d, self._factor, self._tasks, done)
        if self._threads == 1:
            factor_tasks(*arguments)
            return
        with serial_blas(), ThreadPoolExecutor(self._threads) as pool:
            for worker in [pool.submit(factor_tasks, *arguments) for _ in range(self._threads)]:
                worker.result()

    def forward(self, x: Floats) -> None:
        solve_forward(self._nodes, self._factor, x, self._work)

    def backward(self, x: Floats) -> None:
        solve_backward(self._nodes, self._factor, x, self._work)


def serial_blas() -> AbstractContextManager[object]:
    """BLAS's own threads spin for a while after each call, on the cores that ours need."""
    limit: AbstractContextManager[object] = _blas_threads().limit(limits=1)
    return limit


@cache
def _blas_threads() -> ThreadpoolController:
    return ThreadpoolController()


def _permuted(A: sparse.csc_array, order: Ints) -> tuple[Product, Ints]:
    """A with its rows in `order`, and where in A each of its entries comes from."""
    entries = np.arange(A.nnz, dtype=np.int32)
    position = inverse_permutation(order).astype(np.int32)
    by_column = sparse.csc_array((entries, position[A.indices], A.indptr), A.shape).tocsr().tocsc()
    by_row = sparse.csc_array((entries, by_column.indices, A.indptr), A.shape).tocsr()
    indices = (by_row.indptr, by_row.indices, by_row.data, A.indptr[1:], by_column.indices)
    row_start, column, entry, column_end, row = (array.astype(np.uint32) for array in indices)
    return Product(
        row_start, column, entry, column_end, row, A.data[by_column.data]
    ), by_column.data


def _tasks(nodes: Supernodes, threads: int) -> Ints:
    """Ranges of supernodes: the small subtrees, then those above them one by one.

    A task waits only for earlier ones, so taking them in this order cannot deadlock.
    """
    count = len(nodes.first_column) - 1
    if threads == 1:
        return np.array([[0, count]], np.int64)
    target = np.repeat(np.arange(count), np.diff(nodes.update_start))
    parent = np.full(count, count)
    np.minimum.at(parent, nodes.updates[:, 0], target)
    first, depth = list(range(count + 1)), [0] * (count + 1)
    for s, above in enumerate(parent.tolist()):
        first[above] = min(first[above], first[s])
        depth[above] = max(depth[above], depth[s] + 1)
    begin, end = np.array(first[:-1]), np.arange(1, count + 1)
    work = np.append(0, np.cumsum(np.diff(nodes.panel_start) * (50.0 + np.diff(nodes.row_start))))
    large = np.append(work[end] - work[begin] > work[-1] / (50 * threads), True)
    subtrees = np.flatnonzero(~large[:-1] & large[parent])
    top = np.flatnonzero(large[:-1])
    top = top[np.argsort(np.array(depth)[top], kind="stable")]
    return np.column_stack([np.append(begin[subtrees], top), np.append(subtrees, top) + 1])
