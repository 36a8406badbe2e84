"""An LP's verdict and its solution are right whatever its units and its idle bounds.

FDIPA_BENCH_RESCALED_PROGRAMS=2500 runs the whole property test.
"""

import os
from dataclasses import replace

import numpy as np
import pytest

from fdipa_bench import LinearProgram, Status
from fdipa_bench.formats import read_problem
from fdipa_bench.runs.result import CLAIMS
from fdipa_bench.verify import verify
from tests.answer_cases import ANSWERS, cases, with_wrong_answers, wrong_answer
from tests.paper_solver_kit import within
from tests.programs_in_any_units import (
    Known,
    in_other_units,
    program_in_any_units,
    program_with_far_bounds,
    wrong_answer_in_any_units,
)
from tests.solver_kit import judged

COUNT = int(os.environ.get("FDIPA_BENCH_RESCALED_PROGRAMS", 200))
DEFAULT = "fdipa-centred"
OTHERS = ("mehrotra", "mehrotra-continued", "fdipa", "quasicentral", "sphere")
CASES = cases("lp")


def assert_right(name, solution, verdict):
    assert solution.status == CASES[name]["status"]
    if optimum := CASES[name]["objective"]:
        assert verdict.objective == pytest.approx(float(optimum), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("presolve", ["all", "none"])
@pytest.mark.parametrize("name", cases("lp", "solves"))
def test_the_hard_cases_are_solved(name, presolve):
    if (name, presolve) == ("lp-savings.mps", "none"):
        pytest.skip("its values span 18 decades, and only presolve substitutes them away")
    solution, verdict = judged(f"{DEFAULT}:presolve={presolve}", read_problem(ANSWERS / name))
    assert verdict.verified, verdict.reason
    assert_right(name, solution, verdict)


@pytest.mark.parametrize("solver", [DEFAULT, *OTHERS])
def test_no_claim_on_a_hard_case_fails_the_measures(solver):
    for name in CASES:
        solution, verdict = judged(solver, read_problem(ANSWERS / name))
        assert verdict.verified or solution.status not in CLAIMS, (name, verdict.reason)


def test_a_peers_exact_answer_is_verified_beside_idle_bounds():
    name = "lp-verify-wide-upper-bound.mps"
    solution, verdict = judged("highs-simplex", read_problem(ANSWERS / name))
    assert verdict.verified, verdict.reason
    assert_right(name, solution, verdict)


@pytest.mark.parametrize("name", [n for n in with_wrong_answers("lp") if "origin" not in n])
def test_a_stored_wrong_answer_is_rejected_in_any_units(name):
    stored = Known(*wrong_answer(name))
    for problem, wrong, _ in [stored, *(in_other_units(stored, k, False) for k in range(20))]:
        assert not verify(problem, wrong).verified


def test_the_right_answer_is_verified():
    for seed in range(COUNT):
        problem, answer, _ = program_in_any_units(seed)
        verdict = verify(problem, answer)
        assert verdict.verified, (seed, verdict.reason)


def test_the_answer_to_a_neighbouring_program_is_rejected():
    wrong = {seed: known for seed in range(COUNT) if (known := wrong_answer_in_any_units(seed))}
    assert len(wrong) > COUNT / 3
    assert not [seed for seed, known in wrong.items() if verify(*known[:2]).verified]


def solved_share(solver, count):
    solved = 0
    for seed in range(count):
        known = program_in_any_units(seed)
        solution, verdict = judged(solver, known.problem)
        assert verdict.verified or solution.status not in CLAIMS, (seed, verdict.reason)
        assert not verdict.verified or known.is_right(solution.status, solution.x), seed
        solved += verdict.verified
    return solved / count


def test_the_default_solves_rescaled_programs():
    assert solved_share(DEFAULT, COUNT) >= 0.99


@pytest.mark.parametrize("solver", OTHERS[:4])
def test_the_others_claim_nothing_false_of_rescaled_programs(solver):
    assert solved_share(solver, COUNT // 10) > 0


@pytest.mark.parametrize("solver", [DEFAULT, "mehrotra"])
@pytest.mark.parametrize("seed", [1058, 6162, 6750, 7502, 8146, 9238, 13430, 20574])
def test_infeasibility_is_not_lost_among_huge_terms(solver, seed):
    """The costs drive x out to 1e6 units or more, where the rows hold to 1e-8 of their terms."""
    solution, verdict = judged(solver, program_in_any_units(seed).problem)
    assert (solution.status, verdict.verified) == (Status.INFEASIBLE, True)


def test_far_bounds_are_solved_whether_idle_or_binding():
    solved = 0
    for seed in range(COUNT // 2):
        problem, status, optimum = program_with_far_bounds(seed)
        solution, verdict = judged(DEFAULT, problem)
        assert verdict.verified or solution.status not in CLAIMS, (seed, verdict.reason)
        if verdict.verified:
            assert solution.status == status, seed
            assert optimum is None or verdict.objective == within(optimum, 1e-5), seed
        solved += verdict.verified
    assert solved >= 0.99 * (COUNT // 2)


@pytest.mark.parametrize("solver", [DEFAULT, "mehrotra", "fdipa"])
@pytest.mark.parametrize("far", [1e10, 1e15, 9.9e19])
def test_a_far_bound_that_binds(solver, far):
    """Maximise x + y with 0 ≤ x − 2y ≤ 1 and x + 3y ≥ 1. Only the bound on x stops it."""
    problem = LinearProgram(
        c=[1, 1],
        A=[[1, -2], [1, 3]],
        row_lower=[0, 1],
        row_upper=[1, np.inf],
        lower=-far,
        upper=far,
        maximize=True,
    )
    solution, verdict = judged(f"{solver}:presolve=none", problem)
    assert (solution.status, verdict.verified) == (Status.OPTIMAL, True)
    assert verdict.objective == pytest.approx(1.5 * far, rel=1e-6)
    unbounded = replace(problem, upper=np.inf)
    assert judged(DEFAULT, unbounded)[0].status == Status.UNBOUNDED
