"""A predictor-corrector method in 512 bits, for a small problem that doubles cannot settle.

It follows the HKM direction from an infeasible start. A matrix is a list of blocks of `mpfr`.
"""

from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, eigvalsh

from .model import Entries, Model

Array = NDArray[Any]

_BITS, _MOST_ITERATIONS = 512, 150
_START = 1e25  # S and Y begin as this multiple of I, beyond the solutions that doubles miss
_GAP, _STEP_SHARE = 1e-14, 0.9
_MOST_WORK = 200_000  # multiplications in one iteration


def is_small(model: Model) -> bool:
    m, orders = len(model.c), np.array([len(rows) for rows in _row_sets(model)], dtype=float)
    work = ((2 * m + 20) * orders**3 + m * m * orders**2 / 2 + 200).sum() + m**3
    return bool(len(orders) and work <= _MOST_WORK)


def solve_precisely(model: Model) -> tuple[list[mpq], Entries]:
    """The last x and Y, however the iteration ends."""
    row_sets = _row_sets(model)
    with gmpy2.context(precision=_BITS):
        stacks = [np.array([_block(matrix, rows) for matrix in model.F]) for rows in row_sets]
        run = _Run(np.array([mpfr(cost) for cost in model.c]), stacks)
        for _ in range(_MOST_ITERATIONS):
            model.deadline.check()
            try:
                run.step()
            except (LinAlgError, ValueError):
                break
            if run.gap() <= _GAP:
                break
    Y = {
        (i, j): mpq(block[k, h])
        for rows, block in zip(row_sets, run.Y, strict=True)
        for k, i in enumerate(rows)
        for h, j in enumerate(rows)
        if i <= j
    }
    return list(map(mpq, run.x)), Y


def _row_sets(model: Model) -> list[list[int]]:
    return [*([row] for row in model.rows[0].tolist()), *(rows.tolist() for rows in model.rows[1:])]


def _block(matrix: Entries, rows: list[int]) -> Array:
    return np.array([[mpfr(matrix.get((min(i, j), max(i, j)), 0)) for j in rows] for i in rows])


class _Run:
    """`stacks` holds, for each block, F₀ to Fₘ."""

    def __init__(self, c: Array, stacks: list[Array]) -> None:
        self.c, self.F0, self.F = c, [F[0] for F in stacks], [F[1:] for F in stacks]
        self.x = 0 * c
        self.S = self.Y = [np.diag([mpfr(_START)] * len(block)) + mpfr(0) for block in self.F0]
        self._order = sum(map(len, self.F0))

    def gap(self) -> mpfr:
        primal, dual = self.c @ self.x, _inner(self.F0, self.Y)
        return max(abs(primal - dual), _inner(self.S, self.Y)) / (1 + abs(primal))

    def step(self) -> None:
        S, Y = self.S, self.Y
        S_roots, Y_roots = ([_inverse_factor(block) for block in matrix] for matrix in (S, Y))
        inverses = [root.T @ root for root in S_roots]
        parts = zip(self.F, inverses, Y, strict=True)
        shares = [np.tensordot(F, inverse @ F @ y, ((1, 2), (1, 2))) for F, inverse, y in parts]
        root = _inverse_factor(np.sum(shares, axis=0))  # of the Schur complement
        missing = [a - f0 - s for a, f0, s in zip(self._at(self.x), self.F0, S, strict=True)]

        def direction(targets: list[Array]) -> tuple[Array, list[Array], list[Array], list[float]]:
            """Toward S·(Y + dY) + dS·Y = targets, with the step lengths for S and for Y."""

            def new_Y(dS: list[Array]) -> list[Array]:
                terms = zip(inverses, targets, dS, Y, strict=True)
                return [inverse @ (target - ds @ y) for inverse, target, ds, y in terms]

            reached = sum(np.tensordot(F, y) for F, y in zip(self.F, new_Y(missing), strict=True))
            dx = root.T @ (root @ (reached - self.c))
            dS = _moved(missing, 1, self._at(dx))
            dY = [(new + new.T) / 2 - y for new, y in zip(new_Y(dS), Y, strict=True)]
            return dx, dS, dY, [_step_length(S_roots, dS), _step_length(Y_roots, dY)]

        _, dS, dY, (primal, dual) = direction([0 * s for s in S])
        before, after = _inner(S, Y), _inner(_moved(S, primal, dS), _moved(Y, dual, dY))
        mu = min(1, after / before) ** 2 * before / self._order
        targets = [np.diag([mu] * len(ds)) - ds @ dy for ds, dy in zip(dS, dY, strict=True)]
        dx, dS, dY, (primal, dual) = direction(targets)
        self.x, self.S, self.Y = self.x + primal * dx, _moved(S, primal, dS), _moved(Y, dual, dY)

    def _at(self, x: Array) -> list[Array]:
        return [np.tensordot(x, F, 1) for F in self.F]


def _inner(A: list[Array], B: list[Array]) -> mpfr:
    return sum((a * b).sum() for a, b in zip(A, B, strict=True))


def _moved(A: list[Array], length: float, change: list[Array]) -> list[Array]:
    return [a + length * d for a, d in zip(A, change, strict=True)]


def _step_length(inverse_factors: list[Array], change: list[Array]) -> float:
    pairs = zip(inverse_factors, change, strict=True)
    lowest = min(eigvalsh((root @ d @ root.T).astype(float))[0] for root, d in pairs)
    return _STEP_SHARE / max(-float(lowest), _STEP_SHARE)


def _inverse_factor(A: Array) -> Array:
    """L⁻¹, where A = LLᵀ."""
    inverse = np.zeros_like(A)
    for k in range(len(A)):
        row = inverse[:k, :k] @ A[k, :k]
        if not (pivot := A[k, k] - row @ row) > 0:
            raise LinAlgError("the matrix is not positive definite")
        inverse[k, k] = 1 / gmpy2.sqrt(pivot)
        inverse[k, :k] = -inverse[k, k] * (row @ inverse[:k, :k])
    return inverse
