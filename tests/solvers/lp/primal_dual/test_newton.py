"""The steps of the primal-dual methods, against the dense equations that define them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench.prepare.standard_form import standardise
from fdipa_bench.solvers.lp.primal_dual import fdipa_centred
from fdipa_bench.solvers.lp.primal_dual._newton import Newton
from fdipa_bench.solvers.lp.primal_dual._pivoted_newton import PivotedNewton
from fdipa_bench.solvers.lp.primal_dual._point import Point
from fdipa_bench.solvers.lp.primal_dual.mehrotra_continued import (
    Blocking,
    _feasible_direction,
    _projection,
)
from tests.paper_solver_kit import interior_program, netlib
from tests.solver_kit import judged

seeds = st.integers(0, 10**6)


def at_random_point(seed, kind=Newton):
    """The factored equations, their residuals, and the affine direction."""
    rng, newton = np.random.default_rng(seed), kind(standardise(interior_program(seed)).form, 1)
    X, S = rng.uniform(0.1, 3, (2, newton.n + len(newton.u)))
    newton.factor(point := Point(X, rng.normal(size=len(newton.form.b)), S))
    residuals, _ = newton.residuals(point)
    return newton, residuals, newton.direction(-X * S, residuals)


def assert_feasible(newton, point):
    form, n, bounded = newton.form, newton.n, newton.bounded
    np.testing.assert_allclose(form.A @ point.X[:n], form.b, atol=1e-7)
    np.testing.assert_allclose(point.X[bounded] + point.X[n:], form.u[bounded], atol=1e-7)
    assert_dual_feasible(newton, point)


def assert_dual_feasible(newton, point):
    costs = point.y @ newton.form.A + point.S[: newton.n]
    costs[newton.bounded] -= point.S[newton.n :]
    np.testing.assert_allclose(costs, newton.form.c, atol=1e-7)


def some_blocking(seed, newton):
    """Two components in different columns, either of which may be an upper bound's."""
    columns = np.append(np.arange(newton.n), newton.bounded)
    i, *others = np.random.default_rng(seed).permutation(len(columns)).tolist()
    j = next(k for k in others if columns[k] != columns[i])
    return Blocking(i, j), columns[[i, j]]


@given(seeds, st.sampled_from([Newton, PivotedNewton]))
def test_a_full_step_meets_the_linear_equations(seed, kind):
    newton, _, d = at_random_point(seed, kind)
    X, _, S = newton.point
    assert_feasible(newton, newton.point.plus(d))
    np.testing.assert_allclose(S * d.X + X * d.S, -X * S, atol=1e-9)


@given(seeds)
def test_the_continued_direction_is_the_nearest_that_holds_both_blockers(seed):
    newton, residuals, d = at_random_point(seed)
    (i, j), columns = some_blocking(seed, newton)
    rc, n = -newton.point.X * newton.point.S, newton.n
    e = _projection(newton, newton, residuals.ru, d, Blocking(i, j))(rc, rc)
    assert (e.X[i], e.S[j]) == pytest.approx((0, 0), abs=1e-9)
    constraints = np.vstack([newton.form.A.toarray(), np.eye(n)[columns]])
    wanted, root = np.append(residuals.rp, e.X[columns]), np.sqrt(newton.D)
    change = np.linalg.lstsq(constraints * root, wanted - constraints @ d.X[:n])[0]
    np.testing.assert_allclose(e.X[:n], d.X[:n] + root * change, atol=1e-7)


@given(seeds)
def test_the_feasible_variant_keeps_every_linear_equation(seed):
    newton, _, d = at_random_point(seed)
    (i, j), _ = some_blocking(seed, newton)
    e = _feasible_direction(newton, d, Blocking(i, j))
    assert (e.X[i], e.S[j]) == pytest.approx((0, 0), abs=1e-9)
    assert_feasible(newton, newton.point.plus(e))


@pytest.mark.parametrize("seed", range(10))
def test_centred_iterates_stay_strictly_feasible_and_keep_their_share_of_the_gain(
    seed, monkeypatch
):
    deflected, seen = fdipa_centred._deflected, []

    def watched(newton, d_alpha, d_beta):
        d = deflected(newton, d_alpha, d_beta)
        assert newton.point.S.min() > 0
        assert_dual_feasible(newton, newton.point)
        if (gain := newton.gain(d_alpha)) > 1e-9:
            seen.append(newton.gain(d) / gain)
        return d

    monkeypatch.setattr(fdipa_centred, "_deflected", watched)
    assert judged("fdipa-centred:form=primal", interior_program(seed))[1].verified
    assert seen and min(seen) >= fdipa_centred.XI - 1e-6


def test_what_the_continued_steps_and_the_correctors_save(mirror):
    problems = [netlib(mirror, name)[0] for name in ("25fv47", "bandm", "boeing1", "ship08l")]

    def total(spec, key=None):
        solutions = [judged(spec, problem)[0] for problem in problems]
        return sum(each.details[key] if key else each.iterations for each in solutions)

    plain = total("mehrotra")
    assert total("mehrotra:correctors=2") < plain
    assert total("mehrotra-continued:step=feasible") < plain
    accepted = total("mehrotra-continued", "continued_accepted")
    assert 0 < accepted < total("mehrotra-continued", "continued_tried")
    assert total("mehrotra-continued:printed=true", "continued_accepted") == 0
    assert total("mehrotra-continued:printed=true") == plain
