"""Factors and step lengths of block-diagonal matrices, dense and sparse, against LAPACK's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import eigh

from fdipa_bench.linalg.semidefinite.block_matrices import BlockSpace
from fdipa_bench.linalg.semidefinite.step_length import longest_step
from fdipa_bench.prepare.blocks import split_blocks
from fdipa_bench.solvers.sdp._program import ConicProgram
from tests.random_sdps import full_matrix, random_definite, sparse_sdp

SIZES = st.builds(
    lambda diagonal, dense: (-diagonal, *dense),
    st.integers(0, 5),
    st.lists(st.integers(2, 20), min_size=1, max_size=5),
)


def full(space, X):
    return full_matrix(space.blocks(X))


def exact_step(space, X, D):
    lowest = eigh(full(space, D), full(space, X), eigvals_only=True)[0]
    return -1 / lowest if lowest < 0 else np.inf


def check_factor(space, X):
    factor = space.cholesky(X)
    expected = np.linalg.cholesky(full(space, X))
    np.testing.assert_allclose(np.triu(full(space, factor)).T, expected, atol=1e-12)
    inverse = full(space, space.inverse(factor))
    np.testing.assert_allclose(inverse @ full(space, X), np.eye(space.order), atol=1e-11)


def check_every_row_is_tested(space, X, rows):
    for row in rows:
        for fault in (-1e-3, np.nan, np.inf):
            spoilt = X.copy()
            spoilt[space.diagonal[row]] = fault
            assert space.cholesky(spoilt) is None


@given(SIZES, st.integers(0, 1000))
def test_dense_factor_and_inverse(sizes, seed):
    space = BlockSpace(sizes)
    X = random_definite(space, np.random.default_rng(seed))
    check_factor(space, X)
    check_every_row_is_tested(space, X, [0, seed % space.order, -1])


@given(SIZES, st.integers(0, 1000))
def test_the_step_in_small_blocks_is_exact(sizes, seed):
    space, rng = BlockSpace(sizes), np.random.default_rng(seed)
    X, D = random_definite(space, rng), space.symmetrise(rng.standard_normal(space.size))
    assert longest_step(space, X, space.cholesky(X), D) == pytest.approx(exact_step(space, X, D))


@pytest.mark.parametrize("seed", range(5))
def test_the_step_in_a_large_block_is_close(seed):
    space, rng = BlockSpace((-2, 90, 3)), np.random.default_rng(seed)
    X, D = random_definite(space, rng), space.symmetrise(rng.standard_normal(space.size))
    step = longest_step(space, X, space.cholesky(X), D, accuracy=1e-3)
    assert step == pytest.approx(exact_step(space, X, D), rel=2e-3)


@pytest.mark.parametrize("order", [5, 90])
@pytest.mark.parametrize(("multiple", "step"), [(-4, 0.25), (0, np.inf), (1, np.inf)])
def test_the_step_along_a_multiple_of_the_matrix(order, multiple, step):
    space = BlockSpace((-1, order))
    X = random_definite(space, np.random.default_rng(0))
    assert longest_step(space, X, space.cholesky(X), multiple * X) == pytest.approx(step)


@pytest.mark.parametrize("entries", [10, 25, 40])
def test_a_sparse_slack_behaves_like_a_dense_one(entries):
    program = ConicProgram(split_blocks(sparse_sdp(entries, [-3, 160, 4], [entries] * 20)).problem)
    space, rng = program.slack_space, np.random.default_rng(0)
    ((b, head),) = space.heads.items()
    assert 0 < head.size < space.orders[b]
    X, D = program.F(rng.standard_normal(20)), program.F(10 * rng.standard_normal(20))
    X += space.identity(1.2 * np.linalg.norm(full(space, X), 2))
    check_factor(space, X)
    check_every_row_is_tested(space, X, range(0, space.order, 7))
    step = longest_step(space, X, space.cholesky(X), D, accuracy=1e-3)
    assert step == pytest.approx(exact_step(space, X, D), rel=2e-3)
