"""Block-diagonal matrices as flat vectors: a diagonal part, then each dense block by rows.

Sums and inner products are then those of vectors. To BLAS a block is its own transpose, so a
Cholesky factor L lies in the upper triangle as Lᵀ, and the other triangle is undefined.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import ddot

from ...jit import kernel
from ...problems import Floats, Ints
from ..blas import LEFT, LOWER, NO, RIGHT, TRANSPOSE, at, dtrsm, gemm, routine
from .recycler import Recycler

dpotrf = routine("lapack", "dpotrf", "cipip")
dpotri = routine("lapack", "dpotri", "cipip")
dtrmm = routine("blas", "dtrmm", "cccciidpipi")

_TILE = 16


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
        ends = self.diagonal_order + np.cumsum(self.orders**2)
        self.starts = ends - self.orders**2
        self.order = self.diagonal_order + int(self.orders.sum())
        self.size = self.diagonal_order + int((self.orders**2).sum())
        dense = [start + np.arange(k) * (k + 1) for start, k in self.spans()]
        self.diagonal = np.concatenate([np.arange(self.diagonal_order), *dense])
        self.recycler = recycler or Recycler()
        self.heads: dict[int, Head] = {}
        self.head_sizes = np.zeros_like(self.orders)
        self.largest_order = int(self.orders.max(initial=0))
        self.status = np.zeros(1, dtype=np.int32)  # for LAPACK to write to

    def spans(self) -> list[tuple[int, int]]:
        """Each dense block's start and order."""
        return list(zip(self.starts.tolist(), self.orders.tolist(), strict=True))

    def block(self, X: Floats, b: int) -> Floats:
        """A view of dense block b."""
        start, k = self.starts[b], self.orders[b]
        return X[start : start + k * k].reshape(k, k)

    def blocks(self, X: Floats) -> list[Floats]:
        """Views of the diagonal part and of each dense block."""
        return [X[: self.diagonal_order], *(self.block(X, b) for b in range(len(self.orders)))]

    def position(self, block: Ints, row: Ints, column: Ints) -> Ints:
        """Where entries lie in the flat vector."""
        return np.append(0, self.starts)[block] + np.append(0, self.orders)[block] * row + column

    def empty(self) -> Floats:
        return self.recycler.take(self.size)

    def copy(self, X: Floats | float) -> Floats:
        """A new matrix that holds X, or one number throughout."""
        new = self.empty()
        new[:] = X
        return new

    def moved(self, X: Floats, t: float, D: Floats) -> Floats:
        """X + tD."""
        new = np.multiply(D, t, out=self.empty())
        new += X
        return new

    def identity(self, scale: float | Floats = 1.0) -> Floats:
        X = self.copy(0.0)
        X[self.diagonal] = scale
        return X

    def cholesky(self, X: Floats) -> Floats | None:
        """L with X = LLᵀ, or None if X is not positive definite."""
        self._factor_heads(L := self.copy(X))
        shape = (self.diagonal_order, self.starts, self.orders, self.head_sizes)
        return L if _factor(L, *shape, self.status) else None

    def inverse(self, L: Floats) -> Floats:
        """The inverse of LLᵀ."""
        X = self.copy(L)
        X[: self.diagonal_order] **= -2
        _invert(X, self.starts, self.orders, self.head_sizes, self.status)
        _mix_triangles(X, self.starts, self.orders, self.head_sizes, False)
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
        X[..., : self.diagonal_order] *= L[: self.diagonal_order]
        operation = NO if transposed else TRANSPOSE
        _apply_factor(X.ravel(), L, self.starts, self.orders, LEFT, operation, False)

    def divide_by_factor(
        self, X: Floats, L: Floats, transposed: bool = False, from_right: bool = False
    ) -> None:
        """Overwrite X, or each of a stack of them, with L⁻¹X, L⁻ᵀX, XL⁻¹ or XL⁻ᵀ."""
        X[..., : self.diagonal_order] /= L[: self.diagonal_order]
        side, operation = LEFT if from_right else RIGHT, NO if transposed else TRANSPOSE
        _apply_factor(X.ravel(), L, self.starts, self.orders, side, operation, True)

    def symmetrise(self, X: Floats) -> Floats:
        """Overwrite X with (X + Xᵀ)/2."""
        _mix_triangles(X, self.starts, self.orders, self.head_sizes, True)
        return X


@kernel
def _factor(
    X: Floats, diagonal_order: int, starts: Ints, orders: Ints, skipped: Ints, status: Ints
) -> bool:
    for i in range(diagonal_order):
        if not 0 < X[i] < np.inf:
            return False
        X[i] = np.sqrt(X[i])
    for b in range(len(orders)):
        k, h = orders[b], skipped[b]
        dpotrf(LOWER, k - h, at(X, starts[b] + h * (k + 1)), k, at(status, 0))
        if status[0] != 0:
            return False
        for i in range(k):
            if not np.isfinite(X[starts[b] + i * (k + 1)]):
                return False
    return True


@kernel
def _invert(X: Floats, starts: Ints, orders: Ints, skipped: Ints, status: Ints) -> None:
    for b in range(len(orders)):
        k, h = orders[b], skipped[b]
        dpotri(LOWER, k - h, at(X, starts[b] + h * (k + 1)), k, at(status, 0))


@kernel
def _multiply(
    A: Floats, B: Floats, C: Floats, diagonal_order: int, starts: Ints, orders: Ints, chosen: Ints
) -> None:
    for i in range(diagonal_order):
        C[i] = A[i] * B[i]
    for b in chosen:
        start, k = starts[b], orders[b]
        gemm(NO, NO, k, k, k, 1.0, at(B, start), k, at(A, start), k, 0.0, at(C, start), k)


@kernel
def _apply_factor(
    X: Floats, L: Floats, starts: Ints, orders: Ints, side: int, operation: int, divide: bool
) -> None:
    for offset in range(0, len(X), len(L)):
        for b in range(len(orders)):
            k, factor, block = orders[b], at(L, starts[b]), at(X, offset + starts[b])
            if divide:
                dtrsm(side, LOWER, operation, NO, k, k, 1.0, factor, k, block, k)
            else:
                dtrmm(side, LOWER, operation, NO, k, k, 1.0, factor, k, block, k)


@kernel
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
