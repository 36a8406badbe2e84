"""The normal equations, solved by sparse Cholesky."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...jit import record
from ...problems import Floats, Ints
from ..cholesky.factor import Cholesky
from ..cholesky.kernels import Factor
from ..cholesky.ordering import best_tree, row_graph
from ..cholesky.supernodes import Supernodes
from ..cholesky.triangular import BACKWARD, FORWARD, sweep
from ..norms import norm
from ..products import Matrix, SparseOperator
from .conjugate import Estimate, conjugate_gradients
from .dense_columns import NO_UPDATES, ProductForm, Updates, find_dense_columns, solve_updates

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
        y, has_updates = np.empty(len(rhs)), len(self.updates.p) > 0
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


class DirectNormalEquations:
    """A dependent row gets 0 in the solution, so an inconsistent one shows only in the residual."""

    def __init__(self, A: sparse.csc_array, threads: int = 1) -> None:
        self.cg_steps = 0
        self._dense = find_dense_columns(A)
        self._is_sparse = np.ones(A.shape[1], bool)
        self._is_sparse[self._dense] = False
        self.A, self._d = SparseOperator(A), np.ones(A.shape[1])
        self._cholesky = Cholesky(self._sparse_part(A), threads)
        self._middle = self._product_form(A)
        self.flops = self._cholesky.flops + 2.0 * A.shape[0] * len(self._dense) ** 2
        self.nonzeros = self._cholesky.nonzeros + 2 * A.shape[0] * len(self._dense)

    def set_values(self, A: sparse.csc_array) -> None:
        """Change to a matrix with the same stored pattern, keeping the analysis."""
        self.A = SparseOperator(A)
        self._cholesky.set_values(self._sparse_part(A))
        self._middle = self._product_form(A)

    def _sparse_part(self, A: sparse.csc_array) -> SparseOperator:
        return SparseOperator(A[:, self._is_sparse]) if len(self._dense) else self.A

    def _product_form(self, A: sparse.csc_array) -> ProductForm | None:
        return ProductForm(self._cholesky, A[:, self._dense]) if len(self._dense) else None

    def factor(self, d: Floats, shift: float = 0.0) -> None:
        self._d, cholesky, middle = d, self._cholesky, self._middle
        cholesky.factor(d if middle is None else d[self._is_sparse], shift)
        updates = NO_UPDATES if middle is None else middle.factor(d[self._dense])
        parts = cholesky.nodes, cholesky.factors, cholesky.order, updates, cholesky.work
        self.factored = Factored(self.A.matrix, d, *parts)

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
