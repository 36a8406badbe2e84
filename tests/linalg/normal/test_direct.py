"""The sparse factorisation against dense linear algebra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from fdipa_bench.linalg.cholesky import factor as cholesky
from fdipa_bench.linalg.normal.dense_columns import find_dense_columns
from fdipa_bench.linalg.normal.direct import DirectNormalEquations
from fdipa_bench.problems.arrays import as_csc

seeds = st.integers(0, 10**6)


def random_matrix(rng, rows, density, extra=()):
    random = sparse.random_array((rows, 2 * rows), density=density, rng=rng)
    return as_csc(sparse.hstack([random, sparse.eye_array(rows), *extra]))


def assert_solves(A, rng, threads=1, one_pass=1e-8):
    equations = DirectNormalEquations(A, threads)
    for _ in range(2):
        d, rhs = 10 ** rng.uniform(-2, 2, A.shape[1]), rng.normal(size=A.shape[0])
        equations.factor(d)
        expected = np.linalg.solve((A.toarray() * d) @ A.toarray().T, rhs)
        size = np.abs(expected).max()
        np.testing.assert_allclose(equations.substitute(rhs), expected, atol=one_pass * size)
        np.testing.assert_allclose(equations.solve(rhs), expected, atol=1e-8 * size)


@given(seeds, st.integers(1, 120), st.sampled_from([0.0, 0.01, 0.04, 0.3]))
def test_it_agrees_with_a_dense_solve(seed, rows, density):
    rng = np.random.default_rng(seed)
    assert_solves(random_matrix(rng, rows, density), rng)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_wide_supernodes_on_any_number_of_threads(threads, monkeypatch):
    monkeypatch.setattr(cholesky, "PARALLEL_FLOPS", 0)
    rng = np.random.default_rng(1)
    assert_solves(random_matrix(rng, 700, 0.006), rng, threads)


def test_threads_do_not_change_a_digit(monkeypatch):
    monkeypatch.setattr(cholesky, "PARALLEL_FLOPS", 0)
    A, answers = random_matrix(np.random.default_rng(2), 500, 0.006), []
    for threads in (1, 2):
        equations = DirectNormalEquations(A, threads)
        equations.factor(np.ones(A.shape[1]))
        answers.append(equations.substitute(np.ones(500)))
    np.testing.assert_array_equal(*answers)


def test_dense_columns_do_not_fill_the_factor():
    rng = np.random.default_rng(3)
    A = random_matrix(rng, 600, 0.0005, [sparse.csc_array(rng.normal(size=(600, 3)))])
    assert find_dense_columns(A).tolist() == [1800, 1801, 1802]
    assert DirectNormalEquations(A).nonzeros < 600**2 / 20
    assert_solves(A, rng)


def test_dense_columns_may_be_all_that_reaches_a_row():
    """The shift of those rows' pivots shows in one pass, and refinement takes it back."""
    rng = np.random.default_rng(4)
    A = as_csc(sparse.hstack([sparse.eye_array(600, 597), rng.normal(size=(600, 4))]))
    assert_solves(A, rng, one_pass=1e-6)


@given(seeds, st.integers(2, 60))
def test_dependent_rows_do_no_harm_to_a_consistent_system(seed, rows):
    rng = np.random.default_rng(seed)
    A = random_matrix(rng, rows, 0.1)
    A = as_csc(sparse.vstack([A, A[[0]] + A[[1]], A[[1]], 0 * A[[0]]]))
    d, equations = rng.uniform(0.1, 10, A.shape[1]), DirectNormalEquations(A)
    rhs = A @ rng.normal(size=A.shape[1])
    equations.factor(d)
    np.testing.assert_allclose(A @ (d * (A.T @ equations.solve(rhs))), rhs, atol=1e-8)


def test_no_rows():
    equations = DirectNormalEquations(as_csc(np.zeros((0, 3))))
    equations.factor(np.ones(3))
    assert equations.solve(np.zeros(0)).shape == (0,)
