"""The steps of the primal-dual methods, against the dense equations that define them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench.jit import uncompiled
from fdipa_bench.prepare.standard_form import standardise
from fdipa_bench.solvers.lp.primal_dual import _newton, fdipa_centred, mehrotra
from fdipa_bench.solvers.lp.primal_dual._newton import Equations
from fdipa_bench.solvers.lp.primal_dual._point import Point
from fdipa_bench.solvers.lp.primal_dual.mehrotra_continued import (
    Blocking,
    _feasible_direction,
    _projection,
)
from tests.paper_solver_kit import interior_program, netlib
from tests.solver_kit import Witness, judged

seeds = st.integers(0, 10**6)


def at_random_point(seed):
    """The form, its factored equations, their residuals, and the affine direction."""
    rng, form = np.random.default_rng(seed), standardise(interior_program(seed)).form
    newton = Equations(form, 1).newton
    X, S = rng.uniform(0.1, 3, (2, len(form.c) + len(newton.problem.u)))
    point = Point(X, rng.normal(size=len(form.b)), S)
    residuals, _ = newton.residuals_at(point)
    system = newton.factored_at(point, point.mu, residuals.rp)
    return form, system, residuals, system.direction(-X * S, residuals)


def assert_feasible(form, point):
    n, bounded = len(form.c), np.isfinite(form.u)
    np.testing.assert_allclose(form.A @ point.X[:n], form.b, atol=1e-7)
    np.testing.assert_allclose(point.X[:n][bounded] + point.X[n:], form.u[bounded], atol=1e-7)
    costs = point.y @ form.A + point.S[:n]
    costs[bounded] -= point.S[n:]
    np.testing.assert_allclose(costs, form.c, atol=1e-7)


def some_blocking(seed, system):
    """Two components in different columns, either of which may be an upper bound's."""
    columns = np.append(np.arange(len(system.D)), system.problem.bounded)
    i, *others = np.random.default_rng(seed).permutation(len(columns)).tolist()
    j = next(k for k in others if columns[k] != columns[i])
    return Blocking(i, j), columns[[i, j]]


@given(seeds)
def test_a_full_step_meets_the_linear_equations(seed):
    form, system, _, d = at_random_point(seed)
    X, _, S = system.point
    assert_feasible(form, system.point.added(d, 1.0))
    np.testing.assert_allclose(S * d.X + X * d.S, -X * S, atol=1e-9)


@pytest.mark.parametrize("method", [fdipa_centred, mehrotra])
@pytest.mark.parametrize("seed", range(3))
def test_a_loop_takes_one_path_compiled_or_not_and_in_any_batches(method, seed, monkeypatch):
    def path():
        name = method.__name__.rpartition(".")[2].replace("_", "-")
        judged(name, interior_program(seed), observer=(witness := Witness()))
        return [step["objective"] for step in witness.trace]

    compiled = path()
    monkeypatch.setattr(method, "loop", uncompiled(method.loop))
    monkeypatch.setattr(_newton, "BATCH_FLOPS", 0.0)
    assert len(compiled) > 3 and path() == pytest.approx(compiled, rel=1e-7)


@given(seeds)
def test_the_continued_direction_is_the_nearest_that_holds_both_blockers(seed):
    form, system, residuals, d = at_random_point(seed)
    (i, j), columns = some_blocking(seed, system)
    rc, n = -system.point.X * system.point.S, len(form.c)
    e = _projection(system, system, residuals.ru, d, Blocking(i, j))(rc, rc)
    assert (e.X[i], e.S[j]) == pytest.approx((0, 0), abs=1e-9)
    constraints = np.vstack([form.A.toarray(), np.eye(n)[columns]])
    wanted, root = np.append(residuals.rp, e.X[columns]), np.sqrt(system.D)
    change = np.linalg.lstsq(constraints * root, wanted - constraints @ d.X[:n])[0]
    np.testing.assert_allclose(e.X[:n], d.X[:n] + root * change, atol=1e-7)


@given(seeds)
def test_the_feasible_variant_keeps_every_linear_equation(seed):
    form, system, _, d = at_random_point(seed)
    (i, j), _ = some_blocking(seed, system)
    e = _feasible_direction(system, d, Blocking(i, j))
    assert (e.X[i], e.S[j]) == pytest.approx((0, 0), abs=1e-9)
    assert_feasible(form, system.point.added(e, 1.0))


@pytest.mark.parametrize("seed", range(10))
def test_centred_iterates_stay_strictly_feasible_and_keep_their_share_of_the_gain(
    seed, monkeypatch
):
    rho_of, seen = fdipa_centred._rho, []

    def watched(system, d_alpha, d_beta):
        rho, (_, y, S), n = rho_of(system, d_alpha, d_beta), system.point, len(system.D)
        costs = system.equations.A.transposed_times(y) + S[:n]
        costs[system.problem.bounded] -= S[n:]
        np.testing.assert_allclose(costs, system.problem.c, atol=1e-7)
        assert S.min() > 0
        if (gain := system.gain(d_alpha)) > 1e-9:
            seen.append(system.gain(d_alpha.added(d_beta, rho)) / gain)
        return rho

    monkeypatch.setattr(fdipa_centred, "_rho", watched)
    monkeypatch.setattr(fdipa_centred, "loop", uncompiled(fdipa_centred.loop))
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
