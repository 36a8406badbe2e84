"""Facial reduction: where every feasible matrix is singular, finds their common kernel.

A kernel is guessed by rounding. A wrong guess may cost a bound, but the checker sees it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
from gmpy2 import mpq
from scipy.linalg import eigh

from ...problems import Floats, Ints
from .model import Entries, Model

Vector = dict[int, mpq]
Kernel = dict[int, Vector]  # the vector of row d is 1 there, and 0 in the other vectors' rows

_NOISE, _SMALL = 1e-13, 1e-4  # shares of the largest eigenvalue
_DATA_ERROR, _SOLVER_ERROR = 1e-11, 1e-3  # in a kernel's entries
_PIVOT_THRESHOLD = 0.1


def kernel_in_the_data(model: Model) -> Kernel:
    """If cᵢ = 0 and ±Fᵢ ⪰ 0, then <Fᵢ, Y> = 0 puts the range of Fᵢ in the kernel of Y."""
    diagonals = model.A[:, np.flatnonzero(model.identity)]
    lowest, highest = (end(axis=1).toarray().ravel() for end in (diagonals.min, diagonals.max))
    total = np.zeros(len(model.identity))
    for i in np.flatnonzero((model.problem.c == 0) & ((lowest < 0) != (highest > 0))).tolist():
        matrix = model.F[i + 1]
        if all((row, row) in matrix and (column, column) in matrix for row, column in matrix):
            model.deadline.check()
            flat = model.A[[i]].toarray()[0] / (lowest[i] + highest[i])
            values = np.concatenate([pair[0] for pair in _spectra(model.blocks(flat))])
            total += flat * (values.min() >= -_NOISE * values.max())
    if not total.any():
        return {}
    spectra = _spectra(model.blocks(total))
    floor = _DATA_ERROR * max(values.max(initial=0.0) for values, _ in spectra)
    return _rounded(model, spectra, [values > floor for values, _ in spectra], _DATA_ERROR)


def kernel_of(model: Model, flat: Floats) -> Kernel:
    """The eigenvectors below the widest gap among a computed matrix's small eigenvalues."""
    spectra = _spectra(model.blocks(flat))
    every = np.sort(np.concatenate([values for values, _ in spectra]))
    if not len(every) or every[0] > _SMALL * every[-1]:
        return {}
    cut = np.inf
    if every[-1] > -every[0] / _SMALL:
        every = np.maximum(every, max(_NOISE * every[-1], -every[0]))
        gaps = np.where(every[:-1] <= _SMALL * every[-1], every[1:] / every[:-1], 0.0)
        cut = every[gaps.argmax()]
    return _rounded(model, spectra, [values <= cut for values, _ in spectra], _SOLVER_ERROR)


def _spectra(blocks: Sequence[Floats]) -> list[tuple[Floats, Floats]]:
    return [(blocks[0], np.empty(0)), *map(eigh, blocks[1:])]


def _rounded(
    model: Model, spectra: Sequence[tuple[Floats, Floats]], chosen: list[np.ndarray], error: float
) -> Kernel:
    kernel = {row: {row: mpq(1)} for row in model.rows[0][chosen[0]].tolist()}
    for rows, (_, vectors), columns in zip(model.rows[1:], spectra[1:], chosen[1:], strict=True):
        for pivot, u in _echelon_form(vectors[:, columns].T, rows):
            held = np.flatnonzero(np.abs(u) > error)
            kernel[pivot] = {int(rows[i]): simple_rational(u[i], error) for i in held}
    return kernel


def _echelon_form(U: Floats, rows: Ints) -> Iterable[tuple[int, Floats]]:
    """Pivots come from the last rows that can bear one. In a structured model that keeps the
    form sparse, where the largest pivots would be scattered."""
    pivots = []
    for k in range(len(U)):
        sizes = np.linalg.norm(U[k:], axis=0)
        column = np.where(sizes >= _PIVOT_THRESHOLD * sizes.max(), rows, -1).argmax()
        best = k + int(np.abs(U[k:, column]).argmax())
        U[[k, best]] = U[[best, k]]
        u = U[k] / U[k, column]
        U -= np.outer(U[:, column], u)
        U[k] = u
        pivots.append(int(rows[column]))
    return zip(pivots, U, strict=True)


def simple_rational(value: float, error: float) -> mpq:
    """A fraction with a short denominator, within the error."""
    exact, most = Fraction(float(value)), 1
    while abs((near := exact.limit_denominator(most)) - exact) > error:
        most *= 4
    return mpq(near)


def restricted(matrix: Entries, kernel: Kernel) -> Entries:
    """VᵀFV. V is the identity but for the kernel's rows, and its columns are orthogonal to it."""
    if not any(i in kernel or j in kernel for i, j in matrix):
        return matrix
    F = defaultdict(mpq, matrix)
    for d, u in kernel.items():
        column = {i + j - d: F.pop((i, j)) for i, j in [place for place in F if d in place]}
        v = {i: -value for i, value in u.items() if i != d}
        if corner := column.pop(d, 0):
            column |= {i: column.get(i, 0) + corner / 2 * value for i, value in v.items()}
        for j, g in column.items():
            for i, value in v.items():
                F[(i, j) if i < j else (j, i)] += g * value if i != j else 2 * g * value
    return {place: value for place, value in F.items() if value}


def lifted(Z: Entries, kernel: Kernel) -> Entries:
    """VZVᵀ."""
    Y = dict(Z)
    for d, u in kernel.items():
        row = times(Y, u)
        Y |= {(min(i, d), max(i, d)): -value for i, value in row.items()}
        if corner := sum(u[i] * value for i, value in row.items() if i in u):
            Y[d, d] = corner
    return Y


def times(matrix: Entries, u: Vector) -> Vector:
    product: Vector = defaultdict(mpq)
    for (row, column), value in matrix.items():
        for i, j in {(row, column), (column, row)}:
            if j in u:
                product[i] += value * u[j]
    return {i: value for i, value in product.items() if value}


def balanced(vectors: Iterable[Vector], diagonal: dict[int, float]) -> list[Vector]:
    """Each u at the size where uuᵀ neither drowns the matrix nor is lost in it. One that meets
    only empty rows is not needed."""
    scaled = []
    for u in vectors:
        size = sum(float(a * a) / diagonal[i] for i, a in u.items() if diagonal.get(i, 0) > 0)
        if 0 < size < np.inf:
            scale = mpq(2) ** -round(np.log2(size) / 2)
            scaled.append({i: scale * a for i, a in u.items()})
    return scaled
