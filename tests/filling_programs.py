"""Sparse LPs whose normal equations have a dense factor."""

import numpy as np
from scipy import sparse

from fdipa_bench import LinearProgram
from fdipa_bench.problems.arrays import as_csc


def expander(rows, seed=0):
    """Four entries in each column, which fill the factor."""
    rng, columns = np.random.default_rng(seed), 3 * rows
    at = rng.integers(rows, size=4 * columns), np.arange(columns).repeat(4)
    random = sparse.coo_array((rng.normal(size=4 * columns), at), (rows, columns))
    return as_csc(sparse.hstack([random, sparse.eye_array(rows)]))


def program_on(A, equal=True, seed=0):
    """An LP with x ≥ 0 and Ax = b or Ax ≥ b, and its optimum, from a complementary pair."""
    rng, (rows, columns) = np.random.default_rng(seed), A.shape
    x = rng.uniform(1, 2, columns) * (rng.random(columns) < 0.5)
    y = rng.uniform(1, 2, rows)
    c, b = y @ A + rng.uniform(1, 2, columns) * (x == 0), A @ x
    upper = b if equal else np.inf
    return LinearProgram(c=c, A=A, row_lower=b, row_upper=upper, lower=0, upper=np.inf), c @ x
