"""Gaussian elimination of any sparse matrix: singletons, then Markowitz's pivots, then LAPACK."""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from ...problems import Floats, Ints
from ...problems.arrays import as_csc
from .markowitz import markowitz_pivots
from .singletons import singleton_pivots

NOISE = 1e-15  # an entry of a dense factor, against the largest of its matrix

Entries = tuple[Ints, Ints, Floats]


class Elimination(NamedTuple):
    """The pivots' `rows` and `columns`, in order, and the factors of the matrix that they span.

    With L, D and U the strictly lower, diagonal and strictly upper parts of `factors`, that matrix
    is (D + L) D⁻¹ (D + U).
    """

    rows: Ints
    columns: Ints
    factors: sparse.coo_array


def eliminate(matrix: sparse.csc_array, smallest: float) -> Elimination:
    """No pivot is below `smallest`, so columns that nearly depend on others get none."""
    (m, n), given = matrix.shape, matrix.tocoo()
    rows, columns = singleton_pivots(matrix, smallest)
    peeled = (_ranks(rows, m) >= 0)[given.row] | (_ranks(columns, n) >= 0)[given.col]
    parts = [(rows, columns, (given.row[peeled], given.col[peeled], given.data[peeled]))]

    row_of, column_of, nucleus = _compact(given, ~peeled)
    rows, columns, taken, left = markowitz_pivots(as_csc(nucleus), smallest)
    entries = row_of[taken.row], column_of[taken.col], taken.data
    parts.append((row_of[rows], column_of[columns], entries))

    if left.nnz:
        dense_rows, dense_columns, rest = _compact(left, slice(None))
        row_of, column_of = row_of[dense_rows], column_of[dense_columns]
        rows, columns, (i, j, values) = _dense_pivots(rest.toarray(), smallest)
        parts.append((row_of[rows], column_of[columns], (row_of[i], column_of[j], values)))

    rows, columns = (np.concatenate([part[k] for part in parts]) for k in range(2))
    i, j, values = (np.concatenate([part[2][k] for part in parts]) for k in range(3))
    i, j = _ranks(rows, m)[i], _ranks(columns, n)[j]
    kept = (i >= 0) & (j >= 0)
    factors = sparse.coo_array((values[kept], (i[kept], j[kept])), (len(rows), len(rows)))
    return Elimination(rows, columns, factors)


def _ranks(order: Ints, length: int) -> Ints:
    """Each index's place in the order, or −1."""
    ranks = np.full(length, -1, np.int32)
    ranks[order] = np.arange(len(order))
    return ranks


def _compact(
    matrix: sparse.coo_array, chosen: np.ndarray | slice
) -> tuple[Ints, Ints, sparse.coo_array]:
    """The rows and columns that the chosen entries lie in, and the matrix of just those."""
    (m, n), i, j = matrix.shape, matrix.row[chosen], matrix.col[chosen]
    rows, columns = np.flatnonzero(np.bincount(i)), np.flatnonzero(np.bincount(j))
    places = _ranks(rows, m)[i], _ranks(columns, n)[j]
    return rows, columns, sparse.coo_array((matrix.data[chosen], places), (len(rows), len(columns)))


def _dense_pivots(matrix: Floats, smallest: float) -> tuple[Ints, Ints, Entries]:
    columns = np.arange(matrix.shape[1])
    if independent := matrix.shape[0] >= len(columns):
        places, lower, upper = linalg.lu(matrix, p_indices=True, check_finite=False)
        independent = np.abs(upper.diagonal()).min() >= smallest
    if not independent:
        triangle, columns = linalg.qr(matrix, mode="r", pivoting=True, check_finite=False)
        # R's diagonal holds norms, and the largest entry of a column may be √m times less.
        rank = np.count_nonzero(np.abs(triangle.diagonal()) >= smallest * np.sqrt(len(matrix)))
        if not len(columns := columns[:rank]):
            return columns, columns, (columns, columns, np.zeros(0))
        places, lower, upper = linalg.lu(matrix[:, columns], p_indices=True, check_finite=False)
    rows = np.argsort(places)[: len(columns)]
    factors = np.tril(lower[: len(columns)], -1) * upper.diagonal() + upper
    kept = np.abs(factors) > NOISE * np.abs(matrix).max()
    np.fill_diagonal(kept, True)
    i, j = np.nonzero(kept)
    return rows, columns, (rows[i], columns[j], factors[kept])
