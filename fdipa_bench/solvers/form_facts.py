"""What makes a standard form hard for an interior-point method."""

from typing import Any

import numpy as np
from scipy import sparse

from ..linalg.cholesky.factor import Cholesky
from ..linalg.normal.dense_columns import find_dense_columns
from ..linalg.products import SparseOperator
from ..problems import StandardForm
from ..problems.arrays import as_csc

_SHIFTS = (1e-13, 1e-12)


def form_facts(form: StandardForm) -> dict[str, Any]:
    rows, columns = form.A.shape
    return {
        "standard_rows": int(rows),
        "standard_columns": int(columns),
        "standard_nonzeros": int(form.A.nnz),
        "bounded_columns": int(np.isfinite(form.u).sum()),
        "rank_deficiency": rank_deficiency(form.A),
        "split_free_columns": len(form.free_pairs),
        "dense_columns": len(find_dense_columns(form.A)),
        "standard_longest_column": int(np.diff(form.A.indptr).max(initial=0)),
    }


def rank_deficiency(A: sparse.csc_array) -> int:
    """The number of rows that depend on the others.

    Rounding hides a zero pivot of AAᵀ, so its diagonal is raised by a tiny share, and then by a
    larger one. Only the pivot of a dependent row grows with that share.
    """
    rows = A.tocsr()
    filled = as_csc(rows[abs(rows).sum(axis=1) > 0])
    if not filled.shape[0]:
        return int(A.shape[0])
    cholesky, pivots = Cholesky(SparseOperator(filled)), []
    lengths = filled.power(2).sum(axis=0)
    for shift in _SHIFTS:
        cholesky.factor(1 / np.where(lengths > 0, lengths, 1.0), shift)
        pivots.append(cholesky.factors.kept / cholesky.factors.inverse_diagonal**2)
    independent = pivots[1] < np.sqrt(_SHIFTS[1] / _SHIFTS[0]) * pivots[0]
    return int(A.shape[0] - independent.sum())
