"""Dixon's method: the solution of a system digit by digit in a prime base, then as fractions.

Each digit costs one solve in machine words, however long the numbers of a rational LU would be.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from gmpy2 import isqrt, lcm, mpq, mpz
from scipy import sparse

from ...linalg.simplex.elimination import eliminate
from ...prepare.scaling import scale_factors
from ...problems import Ints
from ...problems.arrays import as_csc
from .modular import PRIME, Triangle, eliminate_column, substitute, take_digit
from .program import Column, Vector, rounded_matrix

MOST_DIGITS = 10**8  # in all entries of a solution together
MARGIN = 32  # bits by which a fraction must be shorter than chance would make it


class Unliftable(Exception):
    """The matrix is singular modulo the prime, or the solution would fill the memory."""


class Lifting:
    """Rows are scaled to integers, and rows and columns are kept in the order of their pivots."""

    def __init__(self, columns: Sequence[Column], pause: Callable[[], None]) -> None:
        self._pause, self._scales = pause, [mpz(1)] * len(columns)
        for column in columns:
            for i, entry in column:
                self._scales[i] = lcm(self._scales[i], entry.denominator)
        self._rows, self._columns = _pivot_order(columns)
        whole = [
            [(i, (entry * self._scales[i]).numerator) for i, entry in columns[j]]
            for j in self._columns
        ]
        self._lower, self._upper, self._inverse = self._factor(whole)
        rank = np.argsort(self._rows).tolist()
        self._digits = _digits((rank[i], j, a) for j, column in enumerate(whole) for i, a in column)

    def solve(self, rhs: Vector) -> Vector:
        scaled = [rhs[i] * self._scales[i] for i in self._rows]
        x = self._lift(self._digits, self._lower, self._upper, scaled)
        return [x[k] for k in np.argsort(self._columns)]

    def solve_transposed(self, rhs: Vector) -> Vector:
        digits = np.ascontiguousarray(self._digits[:, [1, 0, 2, 3]])
        y = self._lift(digits, self._upper.T, self._lower.T, [rhs[j] for j in self._columns])
        return [y[k] * scale for k, scale in zip(np.argsort(self._rows), self._scales, strict=True)]

    def _factor(
        self, columns: list[list[tuple[int, mpz]]]
    ) -> tuple[sparse.csc_array, sparse.csc_array, Ints]:
        m = len(columns)
        work, inverse = np.zeros(m, np.int64), np.zeros(m, np.int64)
        lower, upper = (
            Triangle(np.zeros(m + 1, np.int64), np.zeros(m, np.int64), np.zeros(m, np.int64))
            for _ in range(2)
        )
        for k, column in enumerate(columns):
            self._pause()
            lower, upper = _with_room(lower, k), _with_room(upper, k)
            for i, entry in column:
                work[i] = entry % PRIME
            if not (pivot := eliminate_column(k, work, self._rows, inverse, lower, upper)):
                raise Unliftable
            inverse[k] = pow(pivot, -1, PRIME)
        rank = np.argsort(self._rows)
        L, U = (
            sparse.csc_array((value[: start[m]], rank[index[: start[m]]], start), (m, m))
            for start, index, value in (lower, upper)
        )
        return L, U, inverse

    def _lift(
        self, matrix: Ints, lower: sparse.sparray, upper: sparse.sparray, rhs: Vector
    ) -> Vector:
        triangles, denominator = (_triangle(lower), _triangle(upper)), lcm(*_denominators(rhs))
        given = _digits((i, 0, (value * denominator).numerator) for i, value in enumerate(rhs))
        places = 2 + max(matrix[:, 2].max(), given[:, 2].max(initial=0))
        residual = np.zeros((places, len(rhs)), np.int64)
        residual[given[:, 2], given[:, 0]] = given[:, 3]

        # One random sum of the entries shows, at little cost, when there are digits enough.
        weights = np.random.default_rng(0).integers(1, 2**10, len(rhs))
        digits: list[Ints] = []
        total, modulus = mpz(0), mpz(1)
        while len(digits) * len(rhs) < MOST_DIGITS:
            for _ in range(4 + len(digits) // 4):
                self._pause()
                x = residual[len(digits) % places].copy()
                substitute(*triangles, self._inverse, x)
                take_digit(matrix, x, residual, len(digits))
                digits.append(x.astype(np.int32))
                total, modulus = total + int(weights @ x) * modulus, modulus * PRIME
            if (probe := _fraction(total, modulus)) is None:
                continue
            if found := self._fractions(self._number(digits), modulus, probe.denominator):
                return [value / denominator for value in found]
        raise Unliftable

    def _number(self, digits: Sequence[Ints]) -> np.ndarray:
        """The vector that has these vectors as its digits, lowest first."""
        if len(digits) <= 2:  # these fit a machine word
            return (np.array([1, PRIME], np.int64)[: len(digits)] @ digits).astype(object)
        self._pause()
        half = 2 * ((len(digits) + 1) // 4)
        return self._number(digits[:half]) + self._number(digits[half:]) * mpz(PRIME) ** half

    def _fractions(self, residues: Iterable[mpz], modulus: mpz, denominator: mpz) -> Vector | None:
        """Most entries share the denominator. One that does not adds its own factor to it."""
        values, short = [], isqrt(modulus)
        for residue in residues:
            self._pause()
            numerator = (residue * denominator + short) % modulus - short
            if numerator > short:
                if (rest := _fraction(numerator, modulus)) is None:
                    return None
                numerator, denominator = rest.numerator, denominator * rest.denominator
            values.append(mpq(numerator, denominator))
        return values


def _fraction(residue: mpz, modulus: mpz) -> mpq | None:
    """The short fraction with this residue, by Euclid's algorithm, if there is one."""
    short = isqrt(modulus) >> MARGIN
    before, after, q_before, q = modulus, residue % modulus, mpz(0), mpz(1)
    while after > short:
        quotient, remainder = divmod(before, after)
        before, after, q_before, q = after, remainder, q, q_before - quotient * q
    return mpq(after, q) if abs(q) <= short else None


def _pivot_order(columns: Sequence[Column]) -> tuple[Ints, Ints]:
    """The order in which doubles are factored with little fill, and then whatever that leaves."""
    matrix, everything = as_csc(rounded_matrix(columns, len(columns))), np.arange(len(columns))
    r, s = map(sparse.diags_array, scale_factors(matrix, "geometric"))
    rows, order = (
        np.concatenate([first, np.setdiff1d(everything, first)])
        for first in eliminate(as_csc(r @ matrix @ s), 1e-14)[:2]
    )
    return rows, order


def _digits(entries: Iterable[tuple[int, int, mpz]]) -> Ints:
    """Rows (i, j, place, digit). The digits of a negative entry are negative."""
    rows = []
    for i, j, entry in entries:
        rest, place = abs(entry), 0
        while rest:
            rest, digit = divmod(rest, PRIME)
            rows.append((i, j, place, int(digit if entry > 0 else -digit)))
            place += 1
    return np.array(rows, np.int64).reshape(-1, 4)


def _denominators(values: Vector) -> set[mpz]:
    return {value.denominator for value in values}


def _with_room(triangle: Triangle, k: int) -> Triangle:
    start, index, value = triangle
    if start[k] + len(start) <= len(index):
        return triangle
    return Triangle(start, *(np.resize(part, 2 * len(part) + 1) for part in (index, value)))


def _triangle(matrix: sparse.sparray) -> Triangle:
    columns = matrix.tocsc()
    parts = columns.indptr, columns.indices, columns.data
    return Triangle(*(part.astype(np.uint32) for part in parts))
