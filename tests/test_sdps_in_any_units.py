"""An SDP's verdict and its solution are right whatever its units and its idle bounds.

FDIPA_BENCH_RESCALED_PROGRAMS=2500 runs the whole property test.
"""

import os
from dataclasses import replace

import numpy as np
import pytest

from fdipa_bench.formats import read_problem
from fdipa_bench.problems import Status
from fdipa_bench.runs.result import CLAIMS
from fdipa_bench.verify import verify
from tests.answer_cases import ANSWERS, cases, with_wrong_answers, wrong_answer
from tests.rescaled_sdps import random_units, rescaled_case, wrong_answers
from tests.solver_kit import judged

COUNT = int(os.environ.get("FDIPA_BENCH_RESCALED_PROGRAMS", 100))
NAME = "fdipa-sdp-centred"
ILL_CONDITIONED = "sdp-origin-spread.dat-s"
OWN_TERMS = ("primal", "dual", "gap", "certificate")
ROWS, SOLVABLE = cases("sdp").values(), cases("sdp", "solves").values()


def file_of(row):
    return row["file"]


def assert_right(row, solution, verdict, unit=1.0):
    assert solution.status == row["status"]
    if row["objective"]:
        assert verdict.objective / unit == pytest.approx(float(row["objective"]), rel=1e-6)


@pytest.mark.parametrize("row", list(SOLVABLE), ids=file_of)
def test_the_hard_cases_are_solved_in_any_units(row):
    problem, rng = read_problem(ANSWERS / row["file"]), np.random.default_rng(0)
    for units in [None, *(random_units(problem, rng) for _ in range(4))]:
        solution, verdict = judged(NAME, units.problem(problem) if units else problem)
        assert verdict.verified, verdict.reason
        assert_right(row, solution, verdict, units.objective if units else 1.0)


@pytest.mark.parametrize("name", [NAME, "fdipa-sdp"])
@pytest.mark.parametrize("row", list(ROWS), ids=file_of)
def test_no_hard_case_is_verified_and_wrong(row, name):
    solution, verdict = judged(name, read_problem(ANSWERS / row["file"]))
    if verdict.verified and row["objective"] == "0":
        assert abs(verdict.objective) <= 1e-6
    elif verdict.verified:
        assert_right(row, solution, verdict)
    else:
        assert solution.status not in CLAIMS, verdict.reason


def test_a_wrong_answer_with_a_small_backward_error_has_a_large_condition_number():
    assert verify(*wrong_answer(ILL_CONDITIONED)).details["condition"] > 1e7


@pytest.mark.parametrize("name", sorted(set(with_wrong_answers("sdp")) - {ILL_CONDITIONED}))
def test_a_stored_wrong_answer_is_rejected_in_any_units(name):
    (problem, wrong), rng = wrong_answer(name), np.random.default_rng(0)
    assert not verify(problem, wrong).verified
    for units in (random_units(problem, rng) for _ in range(20)):
        assert not verify(units.problem(problem), units.solution(wrong)).verified


@pytest.mark.parametrize("seed", range(COUNT))
def test_the_right_answer_is_verified_and_no_wrong_one(seed):
    case = rescaled_case(seed)
    exact = case.units.exact()
    verdict = verify(exact.problem(case.plain), exact.solution(case.answer))
    assert verdict.verified, verdict.reason
    # Other factors round the data, which a DIMACS error can see where large terms cancel.
    errors = verify(case.problem, case.units.solution(case.answer)).details
    assert all(errors.get(f"{name}_error", 0) <= 1e-9 for name in OWN_TERMS), errors
    for name, problem, wrong in wrong_answers(case, np.random.default_rng(seed)):
        assert not verify(problem, wrong).verified, name


def test_rescaled_problems_are_solved():
    solved = 0
    for case in map(rescaled_case, range(COUNT)):
        solution, verdict = judged(NAME, case.problem)
        assert verdict.verified or solution.status not in CLAIMS, verdict.reason
        assert case.is_right(solution.status, verdict.objective) or not verdict.verified
        solved += verdict.verified
    assert solved >= 0.99 * COUNT


@pytest.mark.parametrize("bound", [1e5, 1e8, 1e12, 1e18])
@pytest.mark.parametrize("cost", [1.0, 1e-9])
def test_a_far_bound_that_binds(bound, cost):
    """Maximise x with x ≥ 1 from a full block and x ≤ bound."""
    problem = read_problem(ANSWERS / "sdp-loose-bound-1e6.dat-s")
    value = np.where(problem.value == -2e6, -bound, problem.value)
    solution, verdict = judged(NAME, replace(problem, c=[-cost], value=value))
    assert (solution.status, verdict.verified) == (Status.OPTIMAL, True)
    assert verdict.objective == pytest.approx(-cost * bound, rel=1e-6)
