"""Incomplete Cholesky factors of Q = A·diag(d)·Aᵀ, as split preconditioners."""

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from ...problems import Floats
from ...problems.arrays import as_csc
from .dense_columns import find_dense_columns
from .incomplete_kernels import Columns, backward_head, factor_head, forward_head
from .incomplete_pattern import complete_pattern, zero_fill_pattern

LEAST_SHIFT = 1e-15


class IncompleteCholesky:
    """L·Lᵀ ≈ Q, computed with Q scaled to a unit diagonal and shifted until no pivot fails.

    With no `drop_tolerance` this is IC(0). Otherwise an entry is dropped when it is below that
    share of its column's 1-norm in Q, except in the dense tail, which LAPACK factors completely.
    Dense columns of A stay out of the sparse factor and are put back as an exact low-rank term.
    """

    def __init__(self, A: sparse.csc_array, drop_tolerance: float | None) -> None:
        self._is_dense = np.isin(np.arange(A.shape[1]), find_dense_columns(A))
        analyse = zero_fill_pattern if drop_tolerance is None else complete_pattern
        self._order, head = analyse(as_csc(A[:, ~self._is_dense]))
        self._drop_tolerance = float(drop_tolerance or 0.0)
        ordered = sparse.csc_array(A[self._order])
        self._squares = ordered.power(2)
        self._sparse_part = ordered[:, ~self._is_dense].sorted_indices()
        self._dense_part = ordered[:, self._is_dense].toarray()
        self._B = Columns.like(self._sparse_part)
        self._pattern, self._L = Columns.like(head), Columns.like(head)
        self._head = head.shape[1]
        self.tail_size = A.shape[0] - self._head
        self._tail = np.zeros((self.tail_size, self.tail_size), order="F")
        self._low_rank: tuple[Floats, Floats] | None = None
        self.shift = LEAST_SHIFT

    @property
    def nonzeros(self) -> int:
        """The entries of the latest factor."""
        below_diagonal = int((self._L.end - self._L.start).sum())
        return self._head + below_diagonal + self.tail_size * (self.tail_size + 1) // 2

    def factor(self, d: Floats) -> None:
        diagonal = self._squares @ d
        self._scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, np.inf))
        root, part = np.sqrt(d), self._sparse_part
        column_scale = np.repeat(root[~self._is_dense], np.diff(part.indptr))
        self._B.values[:] = part.data * column_scale * self._scale[part.indices]
        # The next matrix is much like the last, so a shift that was needed fades slowly.
        self.shift = max(LEAST_SHIFT, self.shift / 2)
        while not self._try_factor():
            if self.shift > len(diagonal):
                raise np.linalg.LinAlgError("the normal equations are not finite")
            self.shift *= 10
        if self._is_dense.any():
            self._factor_low_rank(self._scale[:, None] * self._dense_part * root[self._is_dense])

    def forward(self, vector: Floats) -> Floats:
        """L⁻¹·vector."""
        return self._apply_low_rank(self._forward_sparse(self._scale * vector[self._order]))

    def backward(self, vector: Floats) -> Floats:
        """L⁻ᵀ·vector."""
        work = self._apply_low_rank(vector.copy())
        if self.tail_size:
            work[self._head :] = blas.dtrsv(self._tail, work[self._head :], lower=1, trans=1)
        backward_head(self._L, self._diagonal, work)
        result = np.empty_like(work)
        result[self._order] = self._scale * work
        return result

    def _try_factor(self) -> bool:
        self._diagonal = np.full(len(self._order), self.shift)
        self._B.first.fill(-1)
        self._L.first.fill(-1)
        tail_rows = self._tail.T
        if not factor_head(
            self._B, self._L, self._pattern, self._diagonal, tail_rows, self._drop_tolerance
        ):
            return False
        return not self.tail_size or not lapack.dpotrf(self._tail, 1, clean=0, overwrite_a=1)[1]

    def _forward_sparse(self, work: Floats) -> Floats:
        forward_head(self._L, self._diagonal, work)
        if self.tail_size:
            work[self._head :] = blas.dtrsv(self._tail, work[self._head :], lower=1)
        return work

    def _factor_low_rank(self, columns: Floats) -> None:
        """With V = L⁻¹·columns, the whole factor is L·(I + V·Vᵀ)^½."""
        V = np.column_stack([self._forward_sparse(column.copy()) for column in columns.T])
        basis, singular_values, _ = np.linalg.svd(V, full_matrices=False)
        self._low_rank = basis, 1 - 1 / np.hypot(1, singular_values)

    def _apply_low_rank(self, work: Floats) -> Floats:
        if self._low_rank is not None:
            basis, shrink = self._low_rank
            work -= basis @ (shrink * (work @ basis))
        return work
