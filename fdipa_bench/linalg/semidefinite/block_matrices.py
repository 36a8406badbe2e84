"""Block-diagonal matrices as flat vectors: a diagonal part, then each dense block by rows.

Sums and inner products are then those of vectors. To BLAS a block is its own transpose, so a
Cholesky factor L lies in the upper triangle as Lᵀ, and the other triangle is undefined.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import ddot

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Floats, Ints
from ..blas import LEFT, LOWER, NO, RIGHT, TRANSPOSE, at, dtrsm, gemm, routine
from .recycler import Recycler

dpotrf = routine("lapack", "dpotrf", "cipip")
dtrtri = routine("lapack", "dtrtri", "ccipip")
dlauum = routine("lapack", "dlauum", "cipip")
dtrmm = routine("blas", "dtrmm", "cccciidpipi")
dtrsv = routine("blas", "dtrsv", "cccipipi")

_TILE = 16
_LARGEST_LOOPED_ORDER = 12  # up to this, a call of LAPACK costs more than its work


def inner(a: Floats, b: Floats) -> float:
    """<A, B> in SciPy's BLAS. NumPy's is a second copy, whose threads would compete."""
    return ddot(a, b) if len(a) else 0.0


class Head(NamedTuple):
    """The sparse columns that begin a block's factor. Below its diagonal, column j is nonzero
    only in `rows[starts[j] : starts[j + 1]]`."""

    starts: Ints
    rows: Ints

    @property
    def size(self) -> int:
        return len(self.starts) - 1


class BlockSpace:
    """The matrices with given block sizes, of which the first is the diagonal part's."""

    def __init__(self, block_sizes: Sequence[int], recycler: Recycler | None = None) -> None:
        self.diagonal_order = -block_sizes[0]
        self.orders = np.array(block_sizes[1:], dtype=np.int64)
        *starts, self.size = accumulate((k * k for k in block_sizes[1:]), initial=-block_sizes[0])
        self.starts, self.order = np.array(starts, np.int64), sum(map(abs, block_sizes))
        self.empty = (recycler or Recycler()).source(self.size)
        self.heads: dict[int, Head] = {}
        self.head_sizes = np.zeros(len(starts), np.int64)
        self.largest_order = max(block_sizes[1:], default=0)
        self.status = np.zeros(1, dtype=np.int32)  # for LAPACK to write to

    @cached_property
    def diagonal(self) -> Ints:
        """The positions of the diagonal."""
        spans = zip(self.starts.tolist(), self.orders.tolist(), strict=True)
        dense = [np.arange(start, start + k * k, k + 1) for start, k in spans]
        return np.concatenate([np.arange(self.diagonal_order), *dense])

    def block(self, X: Floats, b: int) -> Floats:
        """A view of dense block b."""
        start, k = self.starts.item(b), self.orders.item(b)
        return X[start : start + k * k].reshape(k, k)

    def blocks(self, X: Floats) -> list[Floats]:
        """Views of the diagonal part and of each dense block."""
        return [X[: self.diagonal_order], *(self.block(X, b) for b in range(len(self.orders)))]

    def copy(self, X: Floats | float) -> Floats:
        """A new matrix that holds X, or one number throughout."""
        new = self.empty()
        new[:] = X
        return new

    def moved(self, X: Floats, t: float, D: Floats) -> Floats:
        """X + tD."""
        add_multiple(X, t, D, new := self.empty())
        return new

    def identity(self, scale: float | Floats = 1.0) -> Floats:
        X = self.copy(0.0)
        X[self.diagonal] = scale
        return X

    def cholesky(self, X: Floats) -> Floats | None:
        """L with X = LLᵀ, or None if X is not positive definite."""
        L = self.copy(X)
        if self.heads:
            self._factor_heads(L)
        shape = (self.diagonal_order, self.starts, self.orders, self.head_sizes)
        return L if _factor(L, *shape, self.status) else None

    def inverse(self, L: Floats) -> Floats:
        """The inverse of LLᵀ."""
        X = self.copy(L)
        _invert(X, self.diagonal_order, self.starts, self.orders, self.head_sizes, self.status)
        if self.heads:
            self._invert_heads(X, L)
        return X

    def _factor_heads(self, L: Floats) -> None:
        """Only a space of sparse matrices has heads."""

    def _invert_heads(self, X: Floats, L: Floats) -> None:
        """Complete an inverse that is known past the heads."""

    def product(self, A: Floats, B: Floats, dense: Ints) -> Floats:
        """AB. Of the dense blocks only those chosen are computed, and the rest is undefined."""
        _multiply(A, B, C := self.empty(), self.diagonal_order, self.starts, self.orders, dense)
        return C

    def multiply_by_factor(self, X: Floats, L: Floats, transposed: bool = False) -> None:
        """Overwrite X, or each of a stack of them, with XL or XLᵀ."""
        operation = NO if transposed else TRANSPOSE
        _apply_factor(
            X.ravel(), L, self.diagonal_order, self.starts, self.orders, LEFT, operation, False
        )

    def divide_by_factor(
        self, X: Floats, L: Floats, transposed: bool = False, from_right: bool = False
    ) -> None:
        """Overwrite X, or each of a stack of them, with L⁻¹X, L⁻ᵀX, XL⁻¹ or XL⁻ᵀ."""
        side, operation = LEFT if from_right else RIGHT, NO if transposed else TRANSPOSE
        _apply_factor(
            X.ravel(), L, self.diagonal_order, self.starts, self.orders, side, operation, True
        )

    def symmetrise(self, X: Floats) -> Floats:
        """Overwrite X with (X + Xᵀ)/2."""
        _mix_triangles(X, self.starts, self.orders, self.head_sizes, True)
        return X


@borrowing_kernel
def _factor(
    X: Floats, diagonal_order: int, starts: Ints, orders: Ints, skipped: Ints, status: Ints
) -> bool:
    for i in range(diagonal_order):
        if not 0 < X[i] < np.inf:
            return False
        X[i] = np.sqrt(X[i])
    for b in range(len(orders)):
        k, h = orders[b], skipped[b]
        if not factor_block(X, starts[b] + h * (k + 1), k - h, k, status):
            return False
        for i in range(k):
            if not np.isfinite(X[starts[b] + i * (k + 1)]):
                return False
    return True


@inner_kernel
def factor_block(X: Floats, corner: int, n: int, stride: int, status: Ints) -> bool:
    """Cholesky in place. False if a pivot is not positive."""
    if n > _LARGEST_LOOPED_ORDER:
        dpotrf(LOWER, n, at(X, corner), stride, at(status, 0))
        return bool(status[0] == 0)
    L = at(X, corner)
    for j in range(n):
        for i in range(j, n):
            total = L[j * stride + i]
            for t in range(j):
                total -= L[t * stride + i] * L[t * stride + j]
            if i == j and not total > 0:
                return False
            L[j * stride + i] = np.sqrt(total) if i == j else total / L[j * stride + j]
    return True


@borrowing_kernel
def _invert(
    X: Floats, diagonal_order: int, starts: Ints, orders: Ints, skipped: Ints, status: Ints
) -> None:
    for i in range(diagonal_order):
        X[i] = 1 / (X[i] * X[i])
    for b in range(len(orders)):
        k, h = orders[b], skipped[b]
        _invert_triangle(X, starts[b] + h * (k + 1), k - h, k, status)
        dlauum(LOWER, k - h, at(X, starts[b] + h * (k + 1)), k, at(status, 0))
    _mix_triangles(X, starts, orders, skipped, False)


@inner_kernel
def _invert_triangle(X: Floats, corner: int, n: int, stride: int, status: Ints) -> None:
    """Tiles first, then pairs of what is done. OpenBLAS's own routine is slow up to order 500."""
    for j in range(0, n, _TILE):
        tile = at(X, corner + j * (stride + 1))
        dtrtri(LOWER, NO, min(_TILE, n - j), tile, stride, at(status, 0))
    width = _TILE
    while width < n:
        for j in range(0, n - width, 2 * width):
            first, height = corner + j * (stride + 1), min(width, n - j - width)
            below, second = at(X, first + width), at(X, first + width * (stride + 1))
            dtrmm(RIGHT, LOWER, NO, NO, height, width, -1.0, at(X, first), stride, below, stride)
            dtrmm(LEFT, LOWER, NO, NO, height, width, 1.0, second, stride, below, stride)
        width *= 2


@borrowing_kernel
def add_multiple(X: Floats, t: float, D: Floats, out: Floats) -> None:
    for i in range(len(X)):
        out[i] = X[i] + t * D[i]


@borrowing_kernel
def _multiply(
    A: Floats, B: Floats, C: Floats, diagonal_order: int, starts: Ints, orders: Ints, chosen: Ints
) -> None:
    for i in range(diagonal_order):
        C[i] = A[i] * B[i]
    for b in chosen:
        start, k = starts[b], orders[b]
        gemm(NO, NO, k, k, k, 1.0, at(B, start), k, at(A, start), k, 0.0, at(C, start), k)


@borrowing_kernel
def _apply_factor(
    X: Floats, L: Floats, diagonal_order: int, starts: Ints, orders: Ints, side: int,
    operation: int, divide: bool,
) -> None:  # fmt: skip
    for offset in range(0, len(X), len(L)):
        for i in range(diagonal_order):
            X[offset + i] = X[offset + i] / L[i] if divide else X[offset + i] * L[i]
        for b in range(len(orders)):
            k, factor, block = orders[b], at(L, starts[b]), at(X, offset + starts[b])
            if divide:
                dtrsm(side, LOWER, operation, NO, k, k, 1.0, factor, k, block, k)
            else:
                dtrmm(side, LOWER, operation, NO, k, k, 1.0, factor, k, block, k)


@borrowing_kernel
def _mix_triangles(X: Floats, starts: Ints, orders: Ints, skipped: Ints, average: bool) -> None:
    """Give both triangles their average, or past the skipped columns the upper one's values.
    Strips keep it in cache."""
    for b in range(len(orders)):
        start, k = starts[b], orders[b]
        for strip in range(0 if average else skipped[b], k, _TILE):
            for j in range(strip, k):
                for i in range(strip, min(strip + _TILE, j)):
                    upper, lower = np.uint64(start + i * k + j), np.uint64(start + j * k + i)
                    if average:
                        X[upper] = 0.5 * (X[upper] + X[lower])
                    X[lower] = X[upper]
