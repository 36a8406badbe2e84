"""Each threshold of an LP's measures, with an answer whose verdict would be wrong without it."""

from dataclasses import replace

import numpy as np
import pytest

from fdipa_bench import LinearProgram, Solution, Status
from fdipa_bench.formats import read_problem
from fdipa_bench.formats.solution import read_solution
from fdipa_bench.verify import verify
from tests.answer_cases import ANSWERS

INF = np.inf


def lp(c, A, row_lower, row_upper=INF, lower=0, upper=INF, **more):
    bounds = {"row_lower": row_lower, "row_upper": row_upper, "lower": lower, "upper": upper}
    return LinearProgram(c=c, A=A, **bounds, **more)


def passes(problem, x, y):
    return verify(problem, Solution(Status.OPTIMAL, x, y)).verified


def proves_infeasible(problem, y):
    return verify(problem, Solution(Status.INFEASIBLE, y=y)).verified


def test_the_exact_optimum_passes_once_rounded_to_doubles():
    problem = read_problem(ANSWERS / "lp-savings.mps")
    assert verify(problem, read_solution(ANSWERS / "lp-savings.right.json", problem)).verified


def test_the_objective_may_carry_the_rounding_of_its_own_terms():
    """The least x₂ − x₁ with x₂ ≥ x₁ + 0.1, where doubles lie 1e-4 apart."""
    problem = lp([-1, 1], [[-1, 1]], 0.1, lower=1e12)
    assert passes(problem, [1e12, 1e12 + 0.1], [1])
    assert not passes(problem, [1e12, 1e12 + 0.2], [1])


@pytest.mark.parametrize("drift", [0, 1e8, 2.0**55, 1e30])
def test_multipliers_that_drift_along_dependent_rows_excuse_no_gap(drift):
    problem = lp([1, 2], [[1, 1], [1, 1]], 1, 1)
    assert not passes(problem, [0, 1], [drift, -drift])


def test_a_small_row_may_miss_a_little_more_than_its_share():
    """A solver that holds ‖b − Ax‖ to 1e-7·‖b‖ leaves this."""
    problem = lp([0, 1], np.eye(2), [0.01, 1])
    assert passes(problem, [0.01 - 1e-7, 1], [0, 1])
    assert not passes(problem, [0.01 - 1e-6, 1], [0, 1])


def test_a_row_whose_terms_are_all_noise_counts_against_its_implied_scale():
    problem = lp([1, 2, 1], [[1, 1, 0], [0, 1, -1]], [1e-9, 0], [1e-9, 0])
    assert passes(problem, [1e-9, 1e-20, 3e-20], [1, 0])
    assert not passes(problem, [1e-9, 1e-20, 3e-12], [1, 0])


def test_an_idle_bound_implies_no_scale():
    """Both columns should be 1e-9, and no row is within sight of its bound of 1e9."""
    problem = lp([0, 0, 1], [[1, 0, 1], [1, -1, 0], [1, 1, 0]], [2e-9, 0, -INF], [2e-9, 0, 1e9])
    problem = replace(problem, c=[0, 0, 0])
    assert passes(problem, [1e-9, 1e-9, 1e-9], [0, 0, 0])
    assert not passes(problem, [1e-9, 2e-9, 1e-9], [0, 0, 0])


def test_the_cosine_of_a_right_angle_is_no_cost():
    problem = lp([np.cos(np.pi / 2), 1], [[0, 1], [1, 1]], [1, -5], lower=-INF, upper=INF)
    problem = replace(problem, row_upper=[INF, 5])
    assert passes(problem, [0, 1], [1, 1e-12])


def test_noise_in_a_reduced_cost_prices_no_idle_bound():
    wide = lp([1, 2], [[1, 1]], 2, upper=[1.5, 1e15])
    assert passes(wide, [1.5, 0.5], [2 + 1e-12])
    assert not passes(wide, [1.5, 0.5], [2 + 1e-8])


def test_an_optimum_of_zero_counts_against_its_terms():
    """Least x₁ − x₂ + 1e-9·x₃ with x₁ ≥ 1 ≥ x₂ and x₃ ≤ 1."""
    problem = lp([1, -1, 1e-9], np.eye(3), [1, -INF, -INF], [INF, 1, 1])
    assert passes(problem, [1 + 1e-8, 1, 0], [1, -1, 0])


def test_an_optimum_whose_terms_are_all_noise_counts_against_what_they_could_be():
    problem = lp([1e-9, 0], [[1, 1]], 1, 1)
    assert passes(problem, [1e-9, 1 - 1e-9], [0])
    assert not passes(problem, [1e-4, 1 - 1e-4], [0])


def test_tiny_costs_do_not_hide_a_gap():
    problem = lp([1e-9], [[1]], 1)
    assert passes(problem, [1 + 5e-7], [1e-9])
    assert not passes(problem, [1 + 5e-6], [1e-9])


def test_neither_a_constant_nor_terms_that_cancel_hide_a_gap():
    problem = lp([-1, 1], [[-1, 1]], 1, lower=1e6, offset=1e9)
    assert passes(problem, [1e6, 1e6 + 1], [1])
    assert not passes(problem, [1e6, 1e6 + 1.01], [1])


def test_a_gain_within_the_rounding_of_the_data_proves_nothing():
    def shares(third):
        return lp([0, 0, 0], np.vstack([np.eye(3), np.ones(3)]), *[[*[third] * 3, 1]] * 2)

    assert not proves_infeasible(shares(0.333333333333333), [-1, -1, -1, 1])
    assert proves_infeasible(shares(0.3333333333), [-1, -1, -1, 1])


def test_a_ray_is_cleared_of_small_entries():
    """The third multiplier spoils the column of the first two."""
    problem = lp([0], [[1], [1], [1]], [2, -INF, 0], [INF, 1, INF], lower=-INF)
    assert proves_infeasible(problem, [1, -1, 1e-4])


def test_a_ray_is_cleared_of_entries_that_only_fail():
    """The third multiplier is not small, but its column has nothing to cancel it."""
    problem = lp([0, 0], [[1, 0], [1, 0], [0, 1]], [2, -INF, 0], [INF, 1, INF], lower=-INF)
    assert proves_infeasible(problem, [1, -1, 1])


def test_a_ray_that_misses_a_little_loses_too_much_at_the_scale_of_the_data():
    """x = 1e9 meets both rows."""
    problem = lp([0], [[1 + 1e-7], [1]], [1e9 + 50, -INF], [INF, 1e9], lower=-INF)
    assert not proves_infeasible(problem, [1, -1])


def test_rounding_in_a_farkas_ray_prices_no_far_bound():
    problem = lp([0], [[1], [1]], [2, -INF], [INF, 1], lower=-1e19, upper=1e19)
    assert proves_infeasible(problem, [1, -1 + 1e-15])


def test_rounding_in_a_farkas_ray_counts_for_nothing_in_large_units():
    problem = lp([0], [[1e12], [1e12]], [2, -INF], [INF, 1], lower=-INF)
    assert proves_infeasible(problem, [1, -1 + 1e-15])
