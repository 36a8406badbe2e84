"""Switching preconditioners, against dense linear algebra."""

import numpy as np
import pytest

from fdipa_bench.linalg.cholesky.factor import Cholesky
from fdipa_bench.linalg.cholesky.single import SingleCholesky
from fdipa_bench.linalg.normal.direct import DirectNormalEquations
from fdipa_bench.linalg.normal.switching import SwitchingNormalEquations
from fdipa_bench.linalg.products import SparseOperator
from tests.filling_programs import expander


def relative_residual(A, d, y, rhs):
    return np.linalg.norm(A @ (d * (A.T @ y)) - rhs) / np.linalg.norm(rhs)


@pytest.mark.parametrize("size", [1e-60, 1.0, 1e60])
def test_a_single_factor_is_near_the_inverse_at_any_size(size):
    A, rng = expander(300), np.random.default_rng(1)
    d, rhs = size * rng.uniform(0.5, 2, A.shape[1]), rng.normal(size=300) / size
    single = SingleCholesky(Cholesky(operator := SparseOperator(A)))
    single.factor(d, operator.squares_times(d))
    assert 1e-9 < relative_residual(A, d, single.solve(rhs), rhs) < 1e-4


def test_it_switches_as_the_weights_spread_and_stays_accurate():
    A, rng = expander(1500), np.random.default_rng(2)
    equations, exponents = SwitchingNormalEquations(A), rng.normal(size=A.shape[1]) - 0.8
    exact = []
    for spread in (0, 0.2, 1, 2, 3, 5, 5):
        d = 10 ** (spread * np.clip(exponents, -1, 1))
        equations.factor(d)
        rhs = rng.normal(size=1500)
        assert relative_residual(A, d, equations.solve(rhs), rhs) < 1e-5
        exact.append(equations.is_exact)
    assert exact == sorted(exact) and not exact[2] and exact[-1]


def test_a_truncated_solve_meets_the_bound_asked_for():
    A = expander(1500)
    equations, d, rhs = SwitchingNormalEquations(A), np.ones(A.shape[1]), np.ones(1500)
    equations.factor(d)
    y, reach = equations.truncated(rhs, enough=0.1)
    assert 1e-3 < np.linalg.norm(A @ (A.T @ y) - rhs) <= 0.1 and equations.cg_steps > 1
    np.testing.assert_allclose(reach, A.T @ y, atol=1e-12)


def test_with_a_cheap_factor_it_is_the_direct_method():
    A, answers = expander(100), []
    for kind in (SwitchingNormalEquations, DirectNormalEquations):
        equations = kind(A)
        equations.factor(np.ones(A.shape[1]), shift=0.0)
        answers.append(equations.substitute(np.ones(100)))
    assert SwitchingNormalEquations(A).is_exact
    np.testing.assert_array_equal(*answers)
