"""Copies of an LP that have the same optimum but are harder to solve."""

import numpy as np
from scipy import sparse

from fdipa_bench.problems import LinearProgram


def rescaled(problem, rng, decades=3):
    """Rows and columns permuted, and each multiplied by up to 10^±decades."""
    rows, columns = rng.permutation(problem.rows), rng.permutation(problem.columns)
    r, s = (10 ** rng.uniform(-decades, decades, len(order)) for order in (rows, columns))
    return LinearProgram(
        c=problem.c[columns] * s,
        A=sparse.diags_array(r) @ problem.A[rows][:, columns] @ sparse.diags_array(s),
        row_lower=problem.row_lower[rows] * r,
        row_upper=problem.row_upper[rows] * r,
        lower=problem.lower[columns] / s,
        upper=problem.upper[columns] / s,
        offset=problem.offset,
        maximize=problem.maximize,
    )


def dual_of(problem):
    """The dual of a minimisation: a variable per finite bound, and a free one per equation."""
    normals = sparse.hstack([problem.A.T, sparse.eye_array(problem.columns)], format="csc")
    lower = np.concatenate([problem.row_lower, problem.lower])
    upper = np.concatenate([problem.row_upper, problem.upper])
    below = np.flatnonzero(np.isfinite(lower))
    above = np.flatnonzero(np.isfinite(upper) & (lower < upper))
    return LinearProgram(
        c=np.concatenate([lower[below], -upper[above]]),
        A=sparse.hstack([normals[:, below], -normals[:, above]]),
        row_lower=problem.c,
        row_upper=problem.c,
        lower=np.concatenate([np.where(lower == upper, -np.inf, 0)[below], np.zeros(len(above))]),
        upper=np.inf,
        offset=problem.offset,
        maximize=True,
    )
