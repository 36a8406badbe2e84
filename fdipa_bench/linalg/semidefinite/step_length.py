"""How far a positive definite X = LLᵀ can move along D: −1/λmin(L⁻¹DL⁻ᵀ), or without end."""

from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dstev

from ...jit import inner_kernel, kernel
from ...problems import Floats, Ints
from ..blas import LOWER, NO, TRANSPOSE, at, gemv, routine
from .block_matrices import BlockSpace, Head, dpotrf

dsyev = routine("lapack", "dsyev", "ccipippip")
dsygst = routine("lapack", "dsygst", "icipipip")
dsymv = routine("blas", "dsymv", "cidpipidpi")
dtrsv = routine("blas", "dtrsv", "cccipipi")

_LANCZOS_FROM_ORDER = 48
_STEPS_BETWEEN_TESTS = 5
_MOST_STEPS = 40
_NO_HEAD = Head(np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64))


def longest_step(
    space: BlockSpace, X: Floats, L: Floats, D: Floats, accuracy: float = 1e-2
) -> float:
    """Exact for small blocks. For a large one, an estimate that errs on the short side by about
    `accuracy` if the step is near or below 1; only a factorisation proves it safe."""
    lowest = 0.0
    if space.largest_order >= _LANCZOS_FROM_ORDER:
        for b in (space.orders >= _LANCZOS_FROM_ORDER).nonzero()[0].tolist():
            factor, change = space.block(L, b), space.block(D, b)
            head = space.heads.get(b, _NO_HEAD)
            lowest = min(lowest, _lanczos_lowest(factor, change, head, accuracy))
    shape = (space.diagonal_order, space.starts, space.orders)
    work = np.empty(_LANCZOS_FROM_ORDER * (_LANCZOS_FROM_ORDER + 8))
    lowest = _exact_lowest(X, L, D, *shape, lowest, work, space.status)
    return -1 / lowest if lowest < 0 else np.inf


def _lanczos_lowest(L: Floats, D: Floats, head: Head, accuracy: float) -> float:
    """The lowest Ritz value of L⁻¹DL⁻ᵀ, less the bound on its error."""
    k = len(L)
    basis = np.empty((_MOST_STEPS + 2, k))
    basis[0] = _start_vector(k)
    alpha, beta = np.zeros(_MOST_STEPS), np.zeros(_MOST_STEPS)
    overlaps = np.empty(_MOST_STEPS)
    for first in range(0, _MOST_STEPS, _STEPS_BETWEEN_TESTS):
        steps = _extend_basis(L, D, *head, basis, alpha, beta, overlaps, first)
        values, vectors, _ = dstev(alpha[:steps], beta[: max(steps - 1, 1)])
        error = abs(beta[steps - 1] * vectors[-1, 0])
        allowed = accuracy * max(-values[0], 1.0) + max(0.0, values[0] + 1.0) / 2
        if not beta[steps - 1] > 0 or (first > 0 and error <= allowed):
            break
    return float(values[0] - error)


@lru_cache(maxsize=64)
def _start_vector(k: int) -> Floats:
    vector = np.random.default_rng(0).standard_normal(k)
    return vector / np.linalg.norm(vector)


@kernel
def _extend_basis(
    L: Floats,
    D: Floats,
    starts: Ints,
    rows: Ints,
    basis: Floats,
    alpha: Floats,
    beta: Floats,
    overlaps: Floats,
    first: int,
) -> int:
    """Lanczos steps with full reorthogonalisation. Returns how many there are in all."""
    k = len(L)
    for j in range(first, first + _STEPS_BETWEEN_TESTS):
        new = basis[j + 1]
        _apply_operator(L, D, starts, rows, basis[j], basis[-1], new)
        for _ in range(2):
            Q, w, h = at(basis, 0), at(new, 0), at(overlaps, 0)
            gemv(TRANSPOSE, k, j + 1, 1.0, Q, k, w, 1, 0.0, h, 1)
            gemv(NO, k, j + 1, -1.0, Q, k, h, 1, 1.0, w, 1)
            alpha[j] += overlaps[j]
        squares = 0.0
        for i in range(k):
            squares += new[i] * new[i]
        if not squares > 1e-24 * alpha[j] * alpha[j]:
            return j + 1
        beta[j] = np.sqrt(squares)
        for i in range(k):
            new[i] /= beta[j]
    return first + _STEPS_BETWEEN_TESTS


@inner_kernel
def _apply_operator(
    L: Floats, D: Floats, starts: Ints, rows: Ints, v: Floats, u: Floats, out: Floats
) -> None:
    """u = L⁻ᵀv, then out = L⁻¹Du. Loops take the h columns of the head, and BLAS the rest."""
    k, h = len(L), len(starts) - 1
    L_tail, D_tail = at(L, h * (k + 1)), at(D, h * (k + 1))
    for i in range(k):
        u[i], out[i] = v[i], 0.0
    dtrsv(LOWER, TRANSPOSE, NO, k - h, L_tail, k, at(u, h), 1)
    dsymv(LOWER, k - h, 1.0, D_tail, k, at(u, h), 1, 0.0, at(out, h), 1)
    for j in range(h - 1, -1, -1):
        solved, product = u[j], 0.0
        for e in range(starts[j], starts[j + 1]):
            row = np.uint64(rows[e])
            solved -= L[j, row] * u[row]
            product += D[j, row] * u[row]
        u[j] = solved = solved / L[j, j]
        out[j] = product + D[j, j] * solved
        for e in range(starts[j], starts[j + 1]):
            row = np.uint64(rows[e])
            out[row] += D[j, row] * solved
    for j in range(h):
        out[j] = solved = out[j] / L[j, j]
        for e in range(starts[j], starts[j + 1]):
            row = np.uint64(rows[e])
            out[row] -= L[j, row] * solved
    dtrsv(LOWER, NO, NO, k - h, L_tail, k, at(out, h), 1)


@kernel
def _exact_lowest(
    X: Floats,
    L: Floats,
    D: Floats,
    diagonal_order: int,
    starts: Ints,
    orders: Ints,
    lowest: float,
    work: Floats,
    status: Ints,
) -> float:
    """Over the diagonal part and the small blocks. A factorisation shows cheaply that most of
    them cannot lower the bound found so far."""
    for i in range(diagonal_order):
        lowest = min(lowest, D[i] / X[i])
    for b in range(len(orders)):
        start, k = starts[b], orders[b]
        if k >= _LANCZOS_FROM_ORDER:
            continue
        for i in range(k * k):
            work[i] = D[start + i] - lowest * X[start + i]
        dpotrf(LOWER, k, at(work, 0), k, at(status, 0))
        if status[0] != 0:
            for i in range(k * k):
                work[i] = D[start + i]
            A, values, scratch = at(work, 0), at(work, k * k), at(work, k * k + k)
            dsygst(1, LOWER, k, A, k, at(L, start), k, at(status, 0))
            dsyev(NO, LOWER, k, A, k, values, scratch, 7 * k, at(status, 0))
            lowest = min(lowest, work[k * k])
    return lowest
