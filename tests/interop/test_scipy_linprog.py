"""SciPy's own tests, from the installed SciPy, and its answers to random LPs."""

import warnings

import numpy as np
import pytest
from scipy import optimize, sparse

import fdipa_bench as fb

with warnings.catch_warnings(action="ignore", category=pytest.PytestUnknownMarkWarning):
    from scipy.optimize.tests import test_linprog as theirs

EXAMPLE = {"c": [-3, -2], "A_ub": [[2, 1], [1, 1], [1, 0]], "b_ub": [10, 8, 4]}


class TestSciPysCommonTests(theirs.LinprogCommonTests):
    method = "fdipa-centred"
    options = {}  # noqa: RUF012
    test_callback = theirs.LinprogHiGHSTests.test_callback
    test_dual_feasibility = theirs.LinprogHiGHSTests.test_dual_feasibility
    test_complementary_slackness = theirs.LinprogHiGHSTests.test_complementary_slackness
    # These want the infinite x of SciPy's deprecated methods. Ours is None, as HiGHS's is.
    test_unbounded_no_nontrivial_constraints_1 = test_unbounded_no_nontrivial_constraints_2 = None

    @pytest.fixture(autouse=True)
    def _ours(self, monkeypatch):
        monkeypatch.setattr(theirs, "linprog", fb.linprog)


@pytest.mark.parametrize(
    "layout", [np.array, sparse.csr_array, sparse.csc_matrix, sparse.coo_array, sparse.lil_array]
)
def test_every_field_agrees_with_scipy(layout):
    rng = np.random.default_rng(3)
    for _ in range(4):
        A, x = rng.normal(size=(7, 9)) * (rng.random((7, 9)) < 0.7), rng.random(9)
        bounds = [(-1, 2)] * 6 + [(None, 3), (-2, None), (None, None)]
        A[6, 6:] = A[5, 6:8] = A[4, 6] = 1
        given = rng.normal(size=9), layout(A[:4]), A[:4] @ x + 0.1, layout(A[4:]), A[4:] @ x, bounds
        found, known = fb.linprog(*given), optimize.linprog(*given)
        assert (found.status, found.success, found.verified) == (known.status, True, True)
        for name in ("x", "fun", "slack", "con"):
            assert found[name] == pytest.approx(known[name], abs=1e-5)
        for name in ("ineqlin", "eqlin", "lower", "upper"):
            for part in ("residual", "marginals"):
                assert found[name][part] == pytest.approx(known[name][part], abs=1e-5)


@pytest.mark.parametrize(("bounds", "status"), [((9, None), 2), ((None, None), 3)])
def test_no_optimum_is_verified_by_its_certificate(bounds, status):
    found = fb.linprog([1, 1], [[1, 2]], [3], bounds=bounds)
    assert (found.status, found.verified, found.x, found.fun) == (status, True, None, None)


def test_a_wrong_claim_is_no_success():
    found = fb.linprog(**EXAMPLE, method=lambda lp: fb.Solution("optimal", [0, 0], [0, 0, 0]))
    assert (found.status, found.success, found.verified) == (4, False, False)
    assert "dual residual" in found.message


def test_a_loose_tolerance_succeeds_unverified():
    found = fb.linprog(**EXAMPLE, options={"tol": 1e-2, "presolve": False})
    assert (found.status, found.verified) == (0, False)


def test_highs_is_the_peer_and_never_relaxes_integers():
    pytest.importorskip("highspy")
    found = fb.linprog(**EXAMPLE, method="highs", options={"maxiter": 50, "presolve": False})
    assert found.verified and found.x.tolist() == [2, 6]
    with pytest.raises(fb.InputError, match="integer"):
        fb.linprog(**EXAMPLE, method="highs", integrality=1)
