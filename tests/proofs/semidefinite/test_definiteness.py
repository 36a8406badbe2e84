"""The definiteness test against plain elimination in Python's own fractions."""

from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

from fdipa_bench.proofs.check import definiteness
from fdipa_bench.proofs.check.definiteness import require_semidefinite
from fdipa_bench.proofs.check.finding import Rejected

SEEDS = range(400)
SCALES = {
    "plain": lambda rng, n: [1] * n,
    "badly scaled": lambda rng, n: [Fraction(10) ** int(k) for k in rng.integers(-140, 140, n)],
    "subnormal": lambda rng, n: [Fraction(2) ** int(k) for k in rng.integers(-537, -511, n)],
    "underflowing": lambda rng, n: [Fraction(3) ** int(k) for k in rng.integers(-900, -300, n)],
    "overflowing": lambda rng, n: [Fraction(3) ** int(k) for k in rng.integers(300, 900, n)],
}


@pytest.fixture
def doubles_only(monkeypatch):
    monkeypatch.setattr(definiteness, "PIVOT_WORK", 0)


def is_semidefinite(A):
    while len(A):
        pivot, column, A = A[0, 0], A[1:, 0], A[1:, 1:]
        if pivot < 0 or (pivot == 0 and column.any()):
            return False
        if pivot:
            A = A - np.outer(column, column) / pivot
    return True


def accepted(A, kernel=()):
    entries = {(i, j): mpq(A[i][j]) for j in range(len(A)) for i in range(j + 1)}
    try:
        require_semidefinite(entries, [dict(enumerate(map(mpq, u))) for u in kernel], "A")
    except Rejected:
        return False
    return True


def nearly_singular(rng):
    """A singular BBᵀ, moved by about the rounding error of its entries, or not at all."""
    n = int(rng.integers(2, 9))
    B = rng.integers(-999, 1000, (n, n - rng.integers(1, min(n, 3)))).astype(object)
    shift = int(rng.integers(-3, 4)) * Fraction(10) ** int(rng.integers(-20, -11))
    A = B @ B.T / Fraction(7)
    return A + np.diag(shift * A.diagonal())


def scaled_case(seed, scale):
    rng = np.random.default_rng(seed)
    A = nearly_singular(rng)
    d = np.array(SCALES[scale](rng, len(A)), object)
    return A * np.outer(d, d), is_semidefinite(A)


@pytest.mark.parametrize("scale", SCALES)
def test_doubles_never_accept_what_rationals_reject(doubles_only, scale):
    verdicts = [(accepted(A), truth) for A, truth in (scaled_case(seed, scale) for seed in SEEDS)]
    assert (True, False) not in verdicts
    assert verdicts.count((True, True)) > 25 and verdicts.count((False, False)) > 150


def test_these_cases_fool_a_plain_cholesky():
    fooled = 0
    for A, truth in (scaled_case(seed, "plain") for seed in SEEDS):
        fooled += not truth and definiteness.dpotrf(A.astype(float))[1] == 0
    assert fooled > 10


@pytest.mark.parametrize("scale", SCALES)
def test_with_exact_pivots_a_small_matrix_is_decided(scale):
    for seed in SEEDS[:100]:
        A, truth = scaled_case(seed, scale)
        assert accepted(A) == truth, seed


@pytest.mark.parametrize("seed", range(8))
def test_a_matrix_large_enough_for_blocked_cholesky(doubles_only, seed):
    """BBᵀ is singular, so it is indefinite after any negative shift."""
    B = np.random.default_rng(seed).integers(-999, 1000, (90, 89))
    A = (B @ B.T).astype(object) / Fraction(7)
    assert not accepted(A - np.diag(A.diagonal()) / 10**30)
    assert accepted(A + np.diag(A.diagonal()) / 10**11)


@pytest.mark.parametrize(
    "A",
    [
        [[0, Fraction(1, 10**400)], [Fraction(1, 10**400), 1]],
        [[-Fraction(1, 10**400), 0], [0, 1]],
        [[1, 10**400], [10**400, 1]],
        [[1, 0, 10**400], [0, 1, 10**400], [10**400, 10**400, 1]],
        [[1, 1, 10**308], [1, 2, -(10**308)], [10**308, -(10**308), 1]],
    ],
)
def test_entries_beyond_doubles(A):
    assert not accepted(A)


def test_empty_rows_do_no_harm(doubles_only):
    assert accepted([[0, 0, 0], [0, 2, 1], [0, 1, 2]]) and accepted([[0]])


def test_a_kernel_proves_a_singular_matrix(doubles_only):
    ones = np.ones((3, 3), object)
    kernel = [[1, -1, 0], [1, 0, -1]]
    assert accepted(ones, kernel)
    assert not accepted(ones, kernel[:1]) and not accepted(-ones, kernel)


def test_a_false_kernel_cannot_hide_a_negative_eigenvalue():
    assert not accepted([[1, 2], [2, 1]], [[2, -2]])


def test_an_order_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(definiteness, "LARGEST_ORDER", 1)
    with pytest.raises(Rejected, match="order 2"):
        require_semidefinite({(0, 0): mpq(2), (0, 1): mpq(1), (1, 1): mpq(2)}, [], "A")
