"""How far a positive definite X = LLᵀ can move along D: −1/λmin(L⁻¹DL⁻ᵀ), or without end."""

from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dstev

from ..jit import kernel
from ..problems import Floats, Ints
from .blas import LOWER, NO, TRANSPOSE, at, dgemv, routine
from .block_matrices import BlockSpace, dpotrf

dsyev = routine("lapack", "dsyev", "ccipippip")
dsygst = routine("lapack", "dsygst", "icipipip")
dsymv = routine("blas", "dsymv", "cidpipidpi")
dtrsv = routine("blas", "dtrsv", "cccipipi")

_LANCZOS_FROM_ORDER = 48
_STEPS_BETWEEN_TESTS = 5
_MOST_STEPS = 40


def longest_step(
    space: BlockSpace, X: Floats, L: Floats, D: Floats, accuracy: float = 1e-2
) -> float:
    """Exact for small blocks. For a large one, an estimate that errs on the short side by about
    `accuracy` if the step is near or below 1; only a factorisation proves it safe."""
    head = slice(space.diagonal_order)
    lowest = float((D[head] / X[head]).min(initial=0.0))
    small = space.orders < _LANCZOS_FROM_ORDER
    for start, k in zip(space.starts[~small].tolist(), space.orders[~small].tolist(), strict=True):
        block = slice(start, start + k * k)
        lowest = min(lowest, _lanczos_lowest(L[block], D[block], k, accuracy))
    work, status = np.empty(_LANCZOS_FROM_ORDER * (_LANCZOS_FROM_ORDER + 8)), np.zeros(1, np.int32)
    lowest = _exact_lowest(X, L, D, space.starts[small], space.orders[small], lowest, work, status)
    return -1 / lowest if lowest < 0 else np.inf


def _lanczos_lowest(L: Floats, D: Floats, k: int, accuracy: float) -> float:
    """The lowest Ritz value of L⁻¹DL⁻ᵀ, less the bound on its error."""
    basis = np.empty((_MOST_STEPS + 2) * k)
    basis[:k] = _start_vector(k)
    alpha, beta = np.zeros(_MOST_STEPS), np.zeros(_MOST_STEPS)
    overlaps = np.empty(_MOST_STEPS)
    for first in range(0, _MOST_STEPS, _STEPS_BETWEEN_TESTS):
        steps = _extend_basis(L, D, k, basis, alpha, beta, overlaps, first)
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
    k: int,
    basis: Floats,
    alpha: Floats,
    beta: Floats,
    overlaps: Floats,
    first: int,
) -> int:
    """Lanczos steps with full reorthogonalisation. Returns how many there are in all."""
    spare = len(basis) - k
    for j in range(first, first + _STEPS_BETWEEN_TESTS):
        new = (j + 1) * k
        for i in range(k):
            basis[spare + i] = basis[j * k + i]
        dtrsv(LOWER, TRANSPOSE, NO, k, at(L, 0), k, at(basis, spare), 1)
        dsymv(LOWER, k, 1.0, at(D, 0), k, at(basis, spare), 1, 0.0, at(basis, new), 1)
        dtrsv(LOWER, NO, NO, k, at(L, 0), k, at(basis, new), 1)
        for _ in range(2):
            Q, w, h = at(basis, 0), at(basis, new), at(overlaps, 0)
            dgemv(TRANSPOSE, k, j + 1, 1.0, Q, k, w, 1, 0.0, h, 1)
            dgemv(NO, k, j + 1, -1.0, Q, k, h, 1, 1.0, w, 1)
            alpha[j] += overlaps[j]
        squares = 0.0
        for i in range(new, new + k):
            squares += basis[i] * basis[i]
        if not squares > 1e-24 * alpha[j] * alpha[j]:
            return j + 1
        beta[j] = np.sqrt(squares)
        for i in range(new, new + k):
            basis[i] /= beta[j]
    return first + _STEPS_BETWEEN_TESTS


@kernel
def _exact_lowest(
    X: Floats,
    L: Floats,
    D: Floats,
    starts: Ints,
    orders: Ints,
    lowest: float,
    work: Floats,
    status: Ints,
) -> float:
    """A factorisation shows cheaply that most blocks cannot lower the bound found so far."""
    for b in range(len(orders)):
        start, k = starts[b], orders[b]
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
