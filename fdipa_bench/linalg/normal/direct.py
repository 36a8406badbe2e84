"""The normal equations, solved by sparse Cholesky."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...jit import jitable, record
from ...problems import Floats, Ints
from ..cholesky.factor import Cholesky
from ..cholesky.kernels import Factor, Product, factor_tasks
from ..cholesky.ordering import best_tree, row_graph
from ..cholesky.supernodes import Supernodes
from ..cholesky.triangular import BACKWARD, FORWARD, sweep
from ..norms import norm
from ..products import Matrix, SparseOperator
from .conjugate import Estimate, conjugate_gradients
from .dense_columns import (
    DenseColumns,
    Updates,
    dense_part,
    factor_updates,
    find_dense_columns,
    solve_updates,
    sparse_weights,
)

REFINEMENT_STEPS = 3
REFINED = 1e-12


def estimated_flops(A: sparse.csc_array) -> float:
    """Of one factorisation, by the quickest ordering."""
    dense = find_dense_columns(A)
    sparse_part = A[:, np.delete(np.arange(A.shape[1]), dense)] if len(dense) else A
    tree = best_tree(*row_graph(SparseOperator(sparse_part)), dissect=False)
    return tree.flops + 2.0 * A.shape[0] * len(dense) ** 2


@record
class Factored(NamedTuple):
    """ADAᵀ with its exact factor, as plain data that a compiled step can take."""

    A: Matrix
    d: Floats
    nodes: Supernodes
    factors: Factor
    order: Ints
    updates: Updates
    work: Floats

    @property
    def is_exact(self) -> bool:
        return True

    def solve(self, rhs: Floats) -> Floats:
        """One pass through the factor, with no refinement."""
        y, has_updates = np.empty(len(rhs)), self.updates.p.shape[1] > 0
        sweeps = FORWARD if has_updates else FORWARD | BACKWARD
        sweep(self.nodes, self.factors, self.order, sweeps, rhs, y, self.work)
        if has_updates:
            solve_updates(self.updates, y)
            # A bare constant would compile the sweep a second time.
            sweep(self.nodes, self.factors, self.order, BACKWARD * has_updates, y, y, self.work)
        return y

    def truncated(self, rhs: Floats, enough: float) -> tuple[Floats, Floats]:
        """y and Aᵀy."""
        y = self.solve(rhs)
        return y, self.A.transposed_times(y)

    def correction(self, residual: Floats, enough: float, steps: int) -> Estimate:
        """Conjugate gradients, preconditioned by the factor."""
        return conjugate_gradients(self.A, self.d, self, residual, enough, steps)


@record
class Factoriser(NamedTuple):
    """All that it takes to factor ADAᵀ in a kernel, on one thread."""

    matrix: Matrix
    nodes: Supernodes
    factors: Factor
    order: Ints
    work: Floats
    product: Product
    tasks: Ints
    dense: DenseColumns

    @property
    def is_exact(self) -> bool:
        return True

    def refactored(self, d: Floats, shift: float) -> Factored:
        self.factors.limits[0], done = shift, np.zeros(len(self.nodes.first_column), np.int64)
        weights = sparse_weights(self.dense, d)
        factor_tasks(self.nodes, self.product, weights, self.factors, self.tasks, done, None)
        return _completed(self, d)


@jitable
def _completed(parts: Factoriser, d: Floats) -> Factored:
    """The sparse factor with the dense columns."""
    updates = factor_updates(parts.dense, d, parts.nodes, parts.factors, parts.order, parts.work)
    return Factored(parts.matrix, d, parts.nodes, parts.factors, parts.order, updates, parts.work)


class DirectNormalEquations:
    """A dependent row gets 0 in the solution, so an inconsistent one shows only in the residual."""

    def __init__(self, A: sparse.csc_array, threads: int = 1) -> None:
        self.cg_steps, self._d = 0, np.ones(A.shape[1])
        self._cholesky = Cholesky(self._split(A, columns := find_dense_columns(A)), threads)
        self.flops = self._cholesky.flops + 2.0 * A.shape[0] * len(columns) ** 2
        self.nonzeros = self._cholesky.nonzeros + 2 * A.shape[0] * len(columns)
        self.threads = self._cholesky.threads

    def set_values(self, A: sparse.csc_array) -> None:
        """Change to a matrix with the same stored pattern, keeping the analysis."""
        self._cholesky.set_values(self._split(A, self._dense.columns))

    def _split(self, A: sparse.csc_array, dense_columns: Ints) -> SparseOperator:
        """Returns the sparse part."""
        self.A, self._dense = SparseOperator(A), dense_part(A, dense_columns)
        self.matrix = self.A.matrix
        return SparseOperator(A[:, self._dense.others]) if len(dense_columns) else self.A

    @property
    def factoriser(self) -> Factoriser:
        L = self._cholesky
        parts = L.nodes, L.factors, L.order, L.work, L.product, L.tasks
        return Factoriser(self.matrix, *parts, self._dense)

    def factor(self, d: Floats, shift: float = 0.0) -> None:
        self._cholesky.factor(sparse_weights(self._dense, d), shift)
        self._d, self.factored = d, _completed(self.factoriser, d)

    def substitute(self, rhs: Floats) -> Floats:
        return self.factored.solve(rhs)

    def solve(self, rhs: Floats) -> Floats:
        return self._refined(self.substitute(rhs), rhs, REFINED)

    def _refined(self, y: Floats, rhs: Floats, share: float) -> Floats:
        residual = rhs - self.A.times(self._d * self.A.transposed_times(y))
        return y + self.correction(residual, share * norm(rhs), REFINEMENT_STEPS).y

    def correction(self, residual: Floats, enough: float, steps: int) -> Estimate:
        found = self.factored.correction(residual, enough, steps)
        self.cg_steps += found.steps
        return found
