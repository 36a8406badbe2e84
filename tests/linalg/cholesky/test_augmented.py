"""The augmented system against dense linear algebra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from fdipa_bench.linalg.cholesky import analysis, factor
from fdipa_bench.linalg.normal.direct import DirectNormalEquations
from fdipa_bench.linalg.products import SparseOperator
from fdipa_bench.problems.arrays import as_csc
from tests.filling_programs import expander


def augmented(A, shortest, threads=1):
    with pytest.MonkeyPatch.context() as patch:
        for name in ("CLEARLY_CHEAPER", "USUAL_FILL", "SETTING_UP"):
            patch.setattr(analysis, name, 0.0)
        patch.setattr(factor, "PARALLEL_FLOPS", 0)
        return DirectNormalEquations(A, threads, shortest)


def with_slacks(rng, rows, density):
    random = sparse.random_array((rows, rows), density=density, rng=rng)
    return as_csc(sparse.hstack([random, sparse.eye_array(rows)]))


@given(st.integers(0, 10**6), st.integers(1, 150), st.sampled_from([0.02, 0.1]), st.integers(2, 9))
def test_it_agrees_with_a_dense_solve(seed, rows, density, shortest):
    rng = np.random.default_rng(seed)
    A, d = with_slacks(rng, rows, density), 10 ** rng.uniform(-2, 2, 2 * rows)
    equations, rhs = augmented(A, shortest), rng.normal(size=rows)
    equations.factor(d)
    expected = np.linalg.solve((A.toarray() * d) @ A.toarray().T, rhs)
    y, reach = equations.factored.truncated(rhs, 0.0)
    np.testing.assert_allclose(y, expected, atol=1e-7 * np.abs(expected).max())
    np.testing.assert_allclose(reach, expected @ A, atol=1e-7 * np.abs(expected).max())


@pytest.mark.parametrize("seed", range(5))
def test_rows_that_only_long_columns_reach_are_met_near_an_optimum(seed):
    """Those rows have a zero diagonal, and D spans twenty decades."""
    rng = np.random.default_rng(seed)
    A = as_csc(sparse.random_array((80, 200), density=0.1, rng=rng))
    d = 10.0 ** np.where(np.arange(200) < 110, 10, -10) * rng.uniform(1, 10, 200)
    equations, rhs = augmented(A, 2), rng.normal(size=80)
    equations.factor(d)
    _, reach = equations.factored.truncated(rhs, 0.0)
    np.testing.assert_allclose(A @ (d * reach), rhs, atol=1e-8)


def test_threads_do_not_change_a_digit():
    A, answers = with_slacks(np.random.default_rng(0), 600, 0.01), []
    for threads in (1, 2):
        (equations := augmented(A, 5, threads)).factor(np.ones(1200))
        answers.append(equations.substitute(np.ones(600)))
    np.testing.assert_array_equal(*answers)


def test_it_is_chosen_only_where_it_is_cheaper():
    A = expander(300)
    assert not len(analysis.analysed(SparseOperator(A), 3).long)
    tall = as_csc(sparse.hstack([sparse.eye_array(300), np.ones((300, 2))]))
    assert analysis.analysed(SparseOperator(tall), 3).long.tolist() == [300, 301]
