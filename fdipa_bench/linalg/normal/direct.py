"""The normal equations, solved by sparse Cholesky."""

import numpy as np
from scipy import sparse

from ...problems import Floats
from ..cholesky.factor import Cholesky
from ..cholesky.ordering import best_tree, row_graph
from ..norms import norm
from ..products import SparseOperator
from .conjugate import Estimate, conjugate_gradients
from .dense_columns import ProductForm, find_dense_columns

REFINEMENT_STEPS = 3
REFINED = 1e-12


def estimated_flops(A: sparse.csc_array) -> float:
    """Of one factorisation, by the quickest ordering."""
    dense = find_dense_columns(A)
    sparse_part = A[:, np.delete(np.arange(A.shape[1]), dense)] if len(dense) else A
    tree = best_tree(*row_graph(SparseOperator(sparse_part)), dissect=False)
    return tree.flops + 2.0 * A.shape[0] * len(dense) ** 2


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
        self._d = d
        self._cholesky.factor(d if self._middle is None else d[self._is_sparse], shift)
        if self._middle is not None:
            self._middle.factor(d[self._dense])

    def substitute(self, rhs: Floats) -> Floats:
        """One pass through the factor, with no refinement."""
        return (self._middle or self._cholesky).solve(rhs)

    def solve(self, rhs: Floats) -> Floats:
        return self._refined(self.substitute(rhs), rhs, REFINED)

    def _refined(self, y: Floats, rhs: Floats, share: float) -> Floats:
        residual = rhs - self.A.times(self._d * self.A.transposed_times(y))
        return y + self.correction(residual, share * norm(rhs), REFINEMENT_STEPS).y

    def correction(self, residual: Floats, enough: float, steps: int) -> Estimate:
        """Conjugate gradients, preconditioned by the factor."""
        found = conjugate_gradients(self.A, self._d, self.substitute, residual, enough, steps)
        self.cg_steps += found.steps
        return found
