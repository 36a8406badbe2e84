"""How far a positive definite X = LLᵀ can move along D: −1/λmin(L⁻¹DL⁻ᵀ), or without end."""

from functools import lru_cache

import numpy as np

from ...jit import inner_kernel, kernel, vector_kernel
from ...problems import Floats, Ints
from ..blas import LEFT, LOWER, NO, RIGHT, TRANSPOSE, at, dtrsm, routine
from .block_matrices import BlockSpace, Head, dtrsv, factor_block

dsytd2 = routine("lapack", "dsytd2", "cipipppp")
dsterf = routine("lapack", "dsterf", "ippp")
dsymv = routine("blas", "dsymv", "cidpipidpi")

_LANCZOS_FROM_ORDER = 48
_FEWEST_STEPS, _STEPS_BETWEEN_TESTS, _MOST_STEPS = 8, 2, 40
_NO_HEAD = Head(np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64))


def longest_step(
    space: BlockSpace, X: Floats, L: Floats, D: Floats, accuracy: float = 1e-2
) -> float:
    """Exact for small blocks. For a large one, an estimate that is good to about
    `accuracy` if the step is near or below 1; only a factorisation proves it safe."""
    lowest = 0.0
    if space.largest_order >= _LANCZOS_FROM_ORDER:
        for b in (space.orders >= _LANCZOS_FROM_ORDER).nonzero()[0].tolist():
            factor, change = space.block(L, b), space.block(D, b)
            head, start = space.heads.get(b, _NO_HEAD), _start_vector(len(factor))
            lowest = min(
                lowest, _lanczos_lowest(factor, change, *head, start, accuracy, space.status)
            )
    shape = (space.diagonal_order, space.starts, space.orders)
    lowest = _exact_lowest(X, L, D, *shape, lowest, space.status)
    return -1 / lowest if lowest < 0 else np.inf


@lru_cache(maxsize=64)
def _start_vector(k: int) -> Floats:
    vector = np.random.default_rng(0).standard_normal(k)
    return vector / np.linalg.norm(vector)


@vector_kernel
def _lanczos_lowest(
    L: Floats, D: Floats, starts: Ints, rows: Ints, start: Floats, accuracy: float, status: Ints
) -> float:
    """The lowest Ritz value of L⁻¹DL⁻ᵀ, less an estimate of its error. Orthogonality is lost only
    once a value has converged, and does no harm."""
    k, lowest, error = len(L), 0.0, 0.0
    vectors, small = np.zeros((4, k)), np.zeros((4, _MOST_STEPS))
    before, own, new, solved = vectors[0], vectors[1], vectors[2], vectors[3]
    alpha, beta, values, spare = small[0], small[1], small[2], small[3]
    for i in range(k):
        own[i] = start[i]
    for j in range(_MOST_STEPS):
        _apply_operator(L, D, starts, rows, own, solved, new)
        product = squares = 0.0
        for i in range(k):
            new[i] -= beta[j - 1] * before[i]
            product += new[i] * own[i]
        for i in range(k):
            new[i] -= product * own[i]
            squares += new[i] * new[i]
        alpha[j], beta[j], is_exact = product, np.sqrt(squares), not squares > 1e-24 * product**2
        if is_exact or (j + 1 >= _FEWEST_STEPS and (j + 1) % _STEPS_BETWEEN_TESTS == 0):
            for i in range(j + 1):
                values[i], spare[i] = alpha[i], beta[i]
            dsterf(j + 1, at(values, 0), at(spare, 0), at(status, 0))
            lowest, error = values[0], 0.0 if is_exact else _residual(alpha, beta, j, values[0])
            if error < values[1] - lowest:
                error *= error / (values[1] - lowest)
            if not error > accuracy * max(-lowest, 1.0) + max(0.0, lowest + 1.0) / 2:
                break
        for i in range(k):
            before[i], own[i] = own[i], new[i] / beta[j]
    return lowest - error


@inner_kernel
def _residual(alpha: Floats, beta: Floats, last: int, value: float) -> float:
    """Of the Ritz vector for `value`, whose coordinates follow from the last one backwards."""
    after, own, squares = 0.0, 1.0, 1.0
    for j in range(last, 0, -1):
        after, own = own, ((value - alpha[j]) * own - beta[j] * after) / beta[j - 1]
        squares += own * own
    return beta[last] / np.sqrt(squares)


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
    status: Ints,
) -> float:
    """Over the diagonal part and the small blocks. A factorisation shows cheaply that most of
    them cannot lower the bound found so far."""
    work = np.empty(_LANCZOS_FROM_ORDER * (_LANCZOS_FROM_ORDER + 3))
    for i in range(diagonal_order):
        lowest = min(lowest, D[i] / X[i])
    for b in range(len(orders)):
        k = orders[b] * (orders[b] < _LANCZOS_FROM_ORDER)
        for i in range(starts[b], starts[b] + k * k, k + 1):
            lowest = min(lowest, D[i] / X[i])
    for b in range(len(orders)):
        start, k = starts[b], orders[b]
        if k >= _LANCZOS_FROM_ORDER:
            continue
        for i in range(k * k):
            work[i] = D[start + i] - lowest * X[start + i]
        if not factor_block(work, 0, k, k, status):
            for i in range(k * k):
                work[i] = D[start + i]
            A, values, beside = at(work, 0), at(work, k * k), at(work, k * k + k)
            dtrsm(LEFT, LOWER, NO, NO, k, k, 1.0, at(L, start), k, A, k)
            dtrsm(RIGHT, LOWER, TRANSPOSE, NO, k, k, 1.0, at(L, start), k, A, k)
            dsytd2(LOWER, k, A, k, values, beside, at(work, k * k + 2 * k), at(status, 0))
            dsterf(k, values, beside, at(status, 0))
            lowest = min(lowest, work[k * k])
    return lowest
