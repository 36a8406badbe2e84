"""Sparse Cholesky factorisation of ADAᵀ for a fixed pattern of A."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from ...problems import Floats, Ints
from ..products import SparseOperator
from .analysis import analysed
from .augmented import augmentation, load
from .kernels import Factor, Product, factor_tasks
from .supernodes import Supernodes, find_supernodes

# Below this many flops, starting threads costs more than it saves.
PARALLEL_FLOPS = 5e7


class Cholesky:
    """K[order][:, order] = L·diag(kept)·Lᵀ, where `kept` is 0 on dependent rows.

    K is ADAᵀ or, where that pays, `augmented` by the columns of `shortest` or more entries.
    """

    def __init__(self, A: SparseOperator, threads: int = 1, shortest: float = np.inf) -> None:
        long, graph, tree, self.multiplications = analysed(A, shortest)
        self.order, self.flops, self.nonzeros = tree.order, tree.flops, int(tree.counts.sum())
        self.nodes = find_supernodes(*graph, tree)
        self.augmentation = augmentation(long, graph, self.order, self.nodes)
        self.factors = Factor.empty(np.empty(self.nodes.panel_start[-1]), len(self.order))
        if len(long):
            self.factors.signs[self.order >= A.rows] = -1.0
        self.work = np.empty((2, len(self.order)))
        self.threads = threads if self.flops > PARALLEL_FLOPS else 1
        self.tasks = _tasks(self.nodes, self.threads)
        self.set_values(A)

    def set_values(self, A: SparseOperator) -> None:
        """Change to a matrix with the same stored pattern."""
        self._A, self.product = A, Product.of(A, self.order, self.augmentation.long)

    def factor(self, d: Floats, shift: float = 0.0) -> None:
        self.factors.limits[0] = shift
        is_loaded = load(self.augmentation, self._A.by_column, d, self.factors.panels)
        self.fill(self.factors, self.product, d, is_loaded)

    def fill(self, factors: Factor, product: Product, d: Floats, is_loaded: bool) -> None:
        """Factor any matrix of this pattern, in the precision of the arrays given."""
        done = np.zeros(len(self.nodes.first_column), np.int64)
        arguments = (self.nodes, product, d, factors, self.tasks, done, is_loaded)
        if self.threads == 1:
            factor_tasks(*arguments)
            return
        with serial_blas(), ThreadPoolExecutor(self.threads) as pool:
            for worker in [pool.submit(factor_tasks, *arguments) for _ in range(self.threads)]:
                worker.result()


def serial_blas() -> AbstractContextManager[object]:
    """BLAS's own threads spin for a while after each call, on the cores that ours need."""
    limit: AbstractContextManager[object] = _blas_threads().limit(limits=1)
    return limit


@cache
def _blas_threads() -> ThreadpoolController:
    return ThreadpoolController()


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
