"""The normal equations, solved by sparse Cholesky."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...jit import borrowing_kernel, jitable, record
from ...problems import Floats, Ints
from ..cholesky.augmented import Augmentation, load
from ..cholesky.factor import Cholesky
from ..cholesky.kernels import Factor, Product, factor_tasks
from ..cholesky.supernodes import Supernodes
from ..cholesky.triangular import substitute
from ..norms import norm
from ..products import Matrix, SparseOperator
from .conjugate import Estimate, conjugate_gradients
from .dense_columns import SHORTEST_DENSE

REFINEMENT_STEPS = 10
REFINED = 1e-12


@record
class Factored(NamedTuple):
    """ADAᵀ with its exact factor, as plain data that a compiled step can take."""

    A: Matrix
    d: Floats
    nodes: Supernodes
    factors: Factor
    order: Ints
    long: Ints
    work: Floats

    @property
    def is_exact(self) -> bool:
        return True

    def solve(self, rhs: Floats) -> Floats:
        """One pass through the factor, with no refinement."""
        return _substituted(self, rhs)[: len(rhs)]

    def truncated(self, rhs: Floats, enough: float) -> tuple[Floats, Floats]:
        """y and Aᵀy. A long column's entry of that is the one with which A·D·Aᵀy meets `rhs`."""
        found, m = _substituted(self, rhs), len(rhs)
        reach = self.A.transposed_times(found[:m])
        _divide_into(reach, self.long, found[m:], self.d)
        return found[:m], reach

    def correction(self, residual: Floats, enough: float, steps: int) -> Estimate:
        """Conjugate gradients, preconditioned by the factor."""
        return conjugate_gradients(self.A, self.d, self, residual, enough, steps)


@jitable
def _substituted(parts: Factored, rhs: Floats) -> Floats:
    found = np.empty(len(parts.order))
    substitute(parts.nodes, parts.factors, parts.order, rhs, found, parts.work)
    return found


@borrowing_kernel
def _divide_into(reach: Floats, long: Ints, w: Floats, d: Floats) -> None:
    for k in range(len(long)):
        reach[long[k]] = w[k] / d[long[k]]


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
    augmentation: Augmentation

    @property
    def is_exact(self) -> bool:
        return True

    def refactored(self, d: Floats, shift: float) -> Factored:
        self.factors.limits[0], done = shift, np.zeros(len(self.nodes.first_column), np.int64)
        is_loaded = load(self.augmentation, self.matrix.by_column, d, self.factors.panels)
        factor_tasks(self.nodes, self.product, d, self.factors, self.tasks, done, is_loaded)
        return _factored(self, d)


@jitable
def _factored(parts: Factoriser, d: Floats) -> Factored:
    long = parts.augmentation.long
    return Factored(parts.matrix, d, parts.nodes, parts.factors, parts.order, long, parts.work)


class DirectNormalEquations:
    """A dependent row gets 0 in the solution, so an inconsistent one shows only in the residual.

    Columns of `shortest` or more entries may be kept out of ADAᵀ, in an augmented system. A method
    that does not take Aᵀy from `truncated` then needs the refinement in `solve`.
    """

    def __init__(
        self, A: sparse.csc_array, threads: int = 1, shortest: float = SHORTEST_DENSE
    ) -> None:
        self.cg_steps, self._d, self.A = 0, np.ones(A.shape[1]), SparseOperator(A)
        L = self._cholesky = Cholesky(self.A, threads, shortest)
        self.flops, self.nonzeros, self.threads = L.flops, L.nonzeros, L.threads

    def set_values(self, A: sparse.csc_array) -> None:
        """Change to a matrix with the same stored pattern, keeping the analysis."""
        self.A = SparseOperator(A)
        self._cholesky.set_values(self.A)

    @property
    def matrix(self) -> Matrix:
        return self.A.matrix

    @property
    def factoriser(self) -> Factoriser:
        L = self._cholesky
        parts = L.nodes, L.factors, L.order, L.work, L.product, L.tasks, L.augmentation
        return Factoriser(self.matrix, *parts)

    def factor(self, d: Floats, shift: float = 0.0) -> None:
        self._cholesky.factor(d, shift)
        self._d, self.factored = d, _factored(self.factoriser, d)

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
