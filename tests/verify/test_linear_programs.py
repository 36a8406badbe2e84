"""The verifier accepts answers worked out by hand or by HiGHS, and rejects them once spoilt."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from fdipa_bench import LinearProgram, Solution, Status
from fdipa_bench.verify import verify
from tests.paper_solver_kit import interior_program

# Minimise x + 2y with x + y ≥ 2 and x ≤ 1.5. The optimum is 2.5, and the row's price is 2.
SMALL = LinearProgram(
    c=[1, 2], A=[[1, 1]], row_lower=2, row_upper=np.inf, lower=0, upper=[1.5, np.inf]
)
ANSWER = Solution(Status.OPTIMAL, np.array([1.5, 0.5]), np.array([2.0]))
INFEASIBLE = replace(SMALL, upper=[0.5, 0.5])
UNBOUNDED = replace(SMALL, c=[1, -2])


def highs_solution(problem):
    bounds = np.column_stack([problem.lower, problem.upper])
    result = linprog(problem.c, A_eq=problem.A, b_eq=problem.row_lower, bounds=bounds)
    return Solution(Status.OPTIMAL, result.x, result.eqlin.marginals), result.fun


def test_the_objective_has_the_problems_sense_and_constant():
    flipped = replace(SMALL, c=-SMALL.c, maximize=True, offset=10.0)
    verdict = verify(flipped, replace(ANSWER, y=-ANSWER.y))
    assert verdict.verified and verdict.objective == 7.5
    assert not verify(flipped, ANSWER).verified


@given(st.integers(0, 10**6), st.sampled_from(["x", "y"]), st.sampled_from([-1e-2, 1e-2]))
def test_a_perturbed_answer_is_rejected(seed, part, change):
    problem = interior_program(seed)
    solution, optimum = highs_solution(problem)
    verdict = verify(problem, solution)
    assert verdict.verified and verdict.objective == pytest.approx(optimum)
    spoilt = getattr(solution, part).copy()
    spoilt[seed % len(spoilt)] += change
    assert not verify(problem, replace(solution, **{part: spoilt})).verified


@pytest.mark.parametrize(
    ("x", "y", "reason"),
    [
        ([1.5, 0.4], [2], "primal residual"),
        ([2, 0], [1], "primal residual"),
        ([1.5, 0.5], [2.1], "dual residual"),
        ([1.5, 0.5], [-1], "dual residual"),
        ([1, 1], [2], "duality gap"),
        ([1.5, 0.5], None, "no y"),
        (None, [2], "no x"),
        ([1.5, np.nan], [2], "NaN"),
        ([1.5], [2], "shape"),
        (["a", "b"], [2], "real numbers"),
        ([1e308, 1e308], [2], "primal residual"),
    ],
)
def test_the_reason_names_the_fault(x, y, reason):
    verdict = verify(SMALL, Solution(Status.OPTIMAL, x, y))
    assert not verdict.verified and reason in verdict.reason


def test_a_large_bound_elsewhere_does_not_hide_a_violation():
    problem = LinearProgram(
        c=[0, 0], A=np.eye(2), row_lower=[1, 1e9], row_upper=[1, 1e9], lower=0, upper=np.inf
    )
    assert not verify(problem, Solution(Status.OPTIMAL, [1.01, 1e9], [0, 0])).verified


@pytest.mark.parametrize("size", [1e-12, 1, 1e12])
def test_a_farkas_ray_of_any_length_proves_only_what_is_true(size):
    claim = Solution(Status.INFEASIBLE, y=np.array([size]))
    assert verify(INFEASIBLE, claim).verified
    assert not verify(INFEASIBLE, replace(claim, y=-claim.y)).verified
    assert not verify(SMALL, claim).verified
    assert not verify(replace(SMALL, row_lower=1e9), claim).verified
    assert not verify(replace(SMALL, upper=[1, 1]), claim).verified


@pytest.mark.parametrize("size", [1e-12, 1, 1e12])
def test_an_unbounded_claim_needs_a_feasible_point_and_a_ray(size):
    claim = Solution(Status.UNBOUNDED, np.array([1.0, 1.0]), ray=np.array([0, size]))
    assert verify(UNBOUNDED, claim).verified
    assert not verify(UNBOUNDED, replace(claim, x=np.zeros(2))).verified
    assert not verify(UNBOUNDED, replace(claim, ray=np.zeros(2))).verified
    assert not verify(SMALL, claim).verified
    assert not verify(replace(UNBOUNDED, row_upper=1e9, c=[1, -1e9]), claim).verified


def test_crossed_bounds_are_their_own_proof():
    crossed = replace(SMALL, lower=[2, 0])
    assert verify(crossed, Solution(Status.INFEASIBLE)).verified
    assert not verify(crossed, ANSWER).verified


@pytest.mark.parametrize(
    ("x", "y", "fault"),
    [
        ([1.5, 0.4], [2], "row demand is violated by 0.1"),
        ([2, 0], [1], "column cheap is outside its bounds by 0.5"),
        ([1.5, 0.5], [2.25], "the reduced cost of column dear has the wrong sign, by 0.25"),
        ([1, 1], [2], "the objectives differ by 0.5, to which column cheap adds 0.5"),
    ],
)
def test_a_rejection_names_the_worst_line_and_its_violation(x, y, fault):
    named = replace(SMALL, row_names=("demand",), column_names=("cheap", "dear"))
    reason = verify(named, Solution(Status.OPTIMAL, x, y)).reason
    assert fault in reason and "-y" not in reason


def test_a_rejection_says_when_the_other_sign_of_y_would_pass():
    assert "-y would pass" in verify(SMALL, replace(ANSWER, y=-ANSWER.y)).reason
    assert "-y would pass" in verify(INFEASIBLE, Solution(Status.INFEASIBLE, y=[-1.0])).reason
    assert "-y" not in verify(SMALL, Solution(Status.INFEASIBLE, y=[-1.0])).reason


def test_the_largest_error_is_the_least_tolerance_that_passes():
    """In these units the residuals see nothing, so another measure must decide."""
    tiny = replace(SMALL, c=1e-9 * SMALL.c, A=1e-9 * SMALL.A, row_lower=2e-9)
    short = replace(ANSWER, x=[1.5, 0.499])
    verdict = verify(tiny, short)
    assert max(verdict.primal_residual, verdict.dual_residual, verdict.duality_gap) < 1e-9
    largest = verdict.details["largest_error"]
    assert not verdict.verified and not verify(tiny, short, 0.99 * largest).verified
    assert verify(tiny, short, largest).verified
