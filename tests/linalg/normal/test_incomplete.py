"""Incomplete Cholesky factors and SPCG, against dense linear algebra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from fdipa_bench.linalg.normal.dense_columns import find_dense_columns
from fdipa_bench.linalg.normal.incomplete import IncompleteCholesky
from fdipa_bench.linalg.normal.spcg import SpcgNormalEquations
from fdipa_bench.problems.arrays import as_csc

seeds = st.integers(0, 10**6)


def random_system(seed, rows=None, per_column=2.5):
    """A of full row rank, the weights d, the dense matrix A·diag(d)·Aᵀ and a right side."""
    rng = np.random.default_rng(seed)
    rows = rows or int(rng.integers(1, 60))
    entries = rng.normal(size=(rows, rows)) * (rng.random((rows, rows)) < per_column / rows)
    A = np.hstack([entries, np.eye(rows)])
    d = 10 ** rng.uniform(-2, 2, 2 * rows)
    return as_csc(sparse.csc_array(A)), d, (A * d) @ A.T, rng.normal(size=rows)


def factored(A, d, drop_tolerance):
    factor = IncompleteCholesky(A, drop_tolerance)
    factor.factor(d)
    return factor


def product_of(factor, rows):
    """L·Lᵀ, recovered from the solves alone."""
    inverse = np.column_stack([factor.forward(unit) for unit in np.eye(rows)])
    return np.linalg.inv(inverse.T @ inverse)


@given(seeds)
def test_a_factor_that_drops_nothing_is_the_complete_one(seed):
    A, d, Q, rhs = random_system(seed)
    factor = factored(A, d, 0.0)
    assert factor.backward(factor.forward(rhs)) == pytest.approx(np.linalg.solve(Q, rhs), abs=1e-8)


def test_a_factor_with_a_sparse_head_and_a_dense_tail_is_complete():
    A, d, Q, _ = random_system(0, rows=300, per_column=3)
    factor = factored(A, d, 0.0)
    assert 0 < factor.tail_size < 300
    np.testing.assert_allclose(product_of(factor, 300), Q, atol=1e-8)


@given(seeds, st.sampled_from([None, 1e-1, 1e-3]))
def test_the_backward_solve_is_the_transpose_of_the_forward_one(seed, drop_tolerance):
    A, d, _, u = random_system(seed)
    factor, v = factored(A, d, drop_tolerance), np.cos(np.arange(len(u)))
    assert factor.forward(u) @ v == pytest.approx(u @ factor.backward(v))


@given(seeds)
def test_ic0_has_no_fill_and_agrees_with_the_matrix_on_its_pattern(seed):
    A, d, Q, _ = random_system(seed)
    factor = factored(A, d, None)
    shifted = Q + factor.shift * np.diag(np.diag(Q))
    assert factor.nonzeros <= np.count_nonzero(np.tril(Q))
    np.testing.assert_allclose(product_of(factor, len(Q))[Q != 0], shifted[Q != 0], atol=1e-7)


def test_ic0_shifts_the_diagonal_after_a_breakdown():
    shifts = [factored(*random_system(seed, 40)[:2], None).shift for seed in range(20)]
    assert max(shifts) > 1e-4


def test_a_larger_threshold_keeps_fewer_entries_and_needs_more_steps():
    A, d, _, rhs = random_system(1, rows=400)
    entries, steps = [], []
    for drop_tolerance in (0.0, 1e-4, 1e-1):
        equations = SpcgNormalEquations(A, drop_tolerance, 1e-8, 1000)
        equations.factor(d)
        equations.solve(rhs)
        entries.append(equations.preconditioner.nonzeros)
        steps.append(equations.cg_steps)
    assert entries[0] > entries[1] > entries[2]
    assert 1 == steps[0] < steps[1] < steps[2]


def test_dense_columns_cause_no_fill():
    rows = 600
    rng = np.random.default_rng(2)
    A = np.hstack([np.eye(rows) + np.eye(rows, k=1), rng.normal(size=(rows, 2))])
    matrix, d, rhs = as_csc(sparse.csc_array(A)), rng.uniform(1, 2, rows + 2), np.ones(rows)
    assert len(find_dense_columns(matrix)) == 2
    factor = factored(matrix, d, 0.0)
    assert factor.nonzeros < 4 * rows
    solution = factor.backward(factor.forward(rhs))
    np.testing.assert_allclose(solution, np.linalg.solve((A * d) @ A.T, rhs), rtol=1e-6)


@given(seeds, st.sampled_from([None, 1e-1, 1e-14]))
def test_spcg_solves_the_system(seed, drop_tolerance):
    A, d, Q, rhs = random_system(seed)
    equations = SpcgNormalEquations(A, drop_tolerance, 1e-12, 1000)
    equations.factor(d)
    assert equations.solve(rhs) == pytest.approx(np.linalg.solve(Q, rhs), abs=1e-7)


@given(seeds)
def test_one_step_is_the_exact_line_search_along_the_preconditioned_residual(seed):
    A, d, Q, rhs = random_system(seed)
    equations = SpcgNormalEquations(A, None, 0.0, 1)
    equations.factor(d)
    p = np.linalg.solve(product_of(equations.preconditioner, len(Q)), rhs)
    assert equations.solve(rhs) == pytest.approx(p * (p @ rhs) / (p @ Q @ p), abs=1e-7)
    assert equations.cg_steps == 1


@given(seeds)
def test_spcg_solves_a_consistent_system_with_dependent_and_empty_rows(seed):
    A, d, _, y = random_system(seed)
    dense = np.vstack([A.toarray(), y @ A.toarray(), np.zeros(len(d))])
    rhs = dense @ np.sin(np.arange(1.0, len(d) + 1))
    equations = SpcgNormalEquations(as_csc(sparse.csc_array(dense)), 1e-14, 1e-8, 50)
    equations.factor(d)
    assert (dense * d) @ (equations.solve(rhs) @ dense) == pytest.approx(rhs, abs=1e-5)


def test_a_zero_right_side_takes_no_step():
    A, d, _, rhs = random_system(3)
    equations = SpcgNormalEquations(A, None, 1e-8, 50)
    equations.factor(d)
    assert not equations.solve(0 * rhs).any()
    assert equations.cg_steps == 0
