"""The kernels of Dixon's method: an LU factorisation modulo a prime, and the lifting steps."""

from typing import NamedTuple

import numpy as np

from ...jit import borrowing_kernel
from ...problems import Ints

PRIME = 2_147_483_579  # below 2³¹, so that products fit 64 bits, and not a likely datum


class Triangle(NamedTuple):
    """The columns of a strictly triangular matrix, compressed."""

    start: Ints
    indices: Ints
    value: Ints


@borrowing_kernel
def eliminate_column(
    k: int, work: Ints, rows: Ints, inverse: Ints, lower: Triangle, upper: Triangle
) -> int:
    """Reduce column k, given in `work`, by the pivots in rows[:k]. Returns its pivot, or 0.

    The pivot is in the first of the other `rows` that has one, which is moved to rows[k]. The
    triangles are as in (D + L) D⁻¹ (D + U), and `inverse` is D⁻¹. They hold rows of the matrix.
    """
    end = upper.start[k]
    for j in range(k):
        if work[rows[j]] != 0:
            upper.indices[end], upper.value[end] = rows[j], work[rows[j]]
            end += 1
            multiple, work[rows[j]] = (PRIME - work[rows[j]]) * inverse[j] % PRIME, 0
            for entry in range(lower.start[j], lower.start[j + 1]):
                i = lower.indices[entry]
                work[i] = (work[i] + lower.value[entry] * multiple) % PRIME
    upper.start[k + 1] = end
    pivot, end = 0, lower.start[k]
    for j in range(k, len(rows)):
        i = rows[j]
        if work[i] != 0:
            if pivot == 0:
                pivot, rows[j], rows[k] = work[i], rows[k], i
            else:
                lower.indices[end], lower.value[end] = i, work[i]
                end += 1
            work[i] = 0
    lower.start[k + 1] = end
    return pivot


@borrowing_kernel
def substitute(lower: Triangle, upper: Triangle, inverse: Ints, x: Ints) -> None:
    """Solve (D + L) D⁻¹ (D + U) x = the given x. Sums are reduced only when they are used."""
    for j in range(len(x)):
        multiple = np.uint64(-x[j] % PRIME * inverse[j] % PRIME)
        if multiple != 0:
            for entry in range(lower.start[j], lower.start[j + 1]):
                product = np.uint64(lower.value[entry]) * multiple
                x[lower.indices[entry]] += np.int64(product % np.uint64(PRIME))
    for j in range(len(x) - 1, -1, -1):
        x[j] = x[j] % PRIME * inverse[j] % PRIME
        multiple = np.uint64(PRIME - x[j])
        if x[j] != 0:
            for entry in range(upper.start[j], upper.start[j + 1]):
                product = np.uint64(upper.value[entry]) * multiple
                x[upper.indices[entry]] += np.int64(product % np.uint64(PRIME))


@borrowing_kernel
def take_digit(digits: Ints, x: Ints, residual: Ints, step: int) -> None:
    """Subtract the matrix times x from the residual, and divide that by the prime.

    `digits` has rows (i, j, place, digit). The residual's digits, unreduced, are a ring of rows
    whose lowest is row `step`.
    """
    places = len(residual)
    lowest = step % places
    for k in range(len(digits)):
        i, product = digits[k, 0], digits[k, 3] * x[digits[k, 1]]
        if product != 0:
            place = lowest + digits[k, 2]
            place -= places * (place >= places)
            residual[place, i] -= product % PRIME
            residual[(place + 1) * (place + 1 < places), i] -= product // PRIME
    following = (lowest + 1) % places
    for i in range(len(x)):
        residual[following, i] += residual[lowest, i] // PRIME
        residual[lowest, i] = 0
