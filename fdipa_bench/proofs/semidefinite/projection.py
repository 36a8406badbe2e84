"""Two ways to restore the equations <Fᵢ, Y> = cᵢ, up to rounding errors."""

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dgels, dgels_lwork

from ...problems import Floats
from .blending import is_definite
from .model import Model

_MOST_ENTRIES = 15_000_000  # in the dense least-squares problem


def projected(model: Model, Y: Floats) -> Floats:
    """The nearest such matrix."""
    for _ in range(2):
        Y = Y + model.combination_with(model.problem.c - model.products(Y)) @ model.A
    return Y


def projected_in_own_metric(model: Model, Y: Floats) -> Floats | None:
    """With Y = LLᵀ, adds LELᵀ for the least E. It spares the small eigenvalues, and the sum is
    definite if ‖E‖ < 1. None if the problem is too large for a dense QR factorisation."""
    m, size = model.A.shape
    alone, *blocks = model.blocks(Y)
    if m > size or m * size > _MOST_ENTRIES or not all(map(is_definite, blocks)):
        return None
    factors = [cholesky(block, lower=True) for block in blocks]
    roots = np.sqrt(model.weights)
    B = np.zeros((m, size))
    B[:, : len(alone)] = model.A[:, : len(alone)].toarray() * alone
    for b, L in enumerate(factors, 1):
        part, upper = slice(*model.starts[b : b + 2]), np.triu_indices(len(L))
        matrices = model.A[:, part].tocoo()
        for i, entries in _by_row(matrices.row):
            model.deadline.check()
            rows, columns = (index[matrices.col[entries]] for index in upper)
            half = (L[rows].T * (matrices.data[entries] / (1 + (rows == columns)))) @ L[columns]
            B[i, part] = (half + half.T)[upper] * roots[part]
    rhs = np.zeros(size)
    rhs[:m] = model.problem.c - model.products(Y)
    space = int(dgels_lwork(size, m, 1, trans="T")[0])
    _, least, failure = dgels(B.T, rhs, trans="T", lwork=space, overwrite_a=True)
    if failure or not np.isfinite(least).all():
        return None
    E_alone, *E = model.blocks(least / roots)
    changes = [L @ block @ L.T for L, block in zip(factors, E, strict=True)]
    return Y + model.flat([alone * E_alone, *changes])


def _by_row(rows: np.ndarray) -> list[tuple[int, slice]]:
    present, starts, counts = np.unique(rows, return_index=True, return_counts=True)
    return [(i, slice(s, s + n)) for i, s, n in zip(present, starts, counts, strict=True)]
