"""Mehrotra's step rule, which PCx uses."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench.solvers.lp.primal_dual._point import Point
from fdipa_bench.solvers.lp.primal_dual.mehrotra import Options
from tests.paper_solver_kit import netlib, within
from tests.solver_kit import judged

PCX = Options(step_rule="pcx")


def point(X, S):
    return Point(np.array(X, dtype=float), np.zeros(0), np.array(S, dtype=float))


def test_the_blocking_product_is_left_at_a_tenth_of_mu():
    # The longest steps are 1/2 and 1. They give x = (0, 1), s = (1, 0.1) and μ = 0.05.
    primal, dual = PCX.step_lengths(point([1, 1], [1, 1]), point([-2, 0], [0, -0.9]))
    assert (1 - 2 * primal, dual) == pytest.approx((0.005, 1.0))


@pytest.mark.parametrize("ds", [[-2, 0], [0, -2]])
def test_a_vanishing_partner_or_mu_leaves_the_point_interior(ds):
    steps = PCX.step_lengths(point([1, 1], [1, 1]), point([-2, 0], ds))
    assert all(0.45 <= step < 0.5 for step in steps)


@given(st.integers(0, 10**6))
def test_a_step_goes_at_least_nine_tenths_of_the_way(seed):
    rng = np.random.default_rng(seed)
    start, d = point(*rng.uniform(0.01, 3, (2, 5))), point(*rng.normal(size=(2, 5)))
    steps = PCX.step_lengths(start, d)
    end = start.moved(d, *steps)
    assert min(end.X.min(), end.S.min()) > 0
    assert all(
        0.899 * a < step <= a for step, a in zip(steps, start.step_lengths(d, 1.0), strict=True)
    )


@pytest.mark.parametrize("solver", ["mehrotra", "mehrotra-continued"])
def test_both_methods_solve_with_it(mirror, solver):
    problem, optimum = netlib(mirror, "kb2")
    _, verdict = judged(f"{solver}:step_rule=pcx", problem)
    assert verdict.verified and verdict.objective == within(optimum)
