from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from fdipa_bench.problems import Status
from fdipa_bench.suites.demo_sdp import max_cut_of_cycle
from tests.random_programs import highs_answer, random_program
from tests.random_sdps import KINDS, SHAPES, diagonal_sdp, from_blocks, random_sdp, sparse_sdp
from tests.sdp_kit import assert_solves, sdplib
from tests.solver_kit import Witness, judged

NAME = "fdipa-sdp-centred"
E11, E22, SWAP = np.diag([1.0, 0]), np.diag([0, 1.0]), np.array([[0, 1.0], [1, 0]])
IDENTITY, ZERO = np.eye(2), np.zeros((2, 2))


def one_block(c, *matrices):
    return from_blocks(c, [[matrix] for matrix in matrices])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", KINDS)
def test_random_problems_with_known_answers(kind, shape):
    for seed in range(3):
        assert_solves(NAME, *random_sdp(seed, kind, shape))


@pytest.mark.parametrize("seed", range(40))
def test_an_lp_as_a_diagonal_sdp_has_the_same_answer(seed):
    lp = random_program(seed)
    status, optimum = highs_answer(lp)
    optimum = lp.sense * (optimum - lp.offset) if status == Status.OPTIMAL else None
    assert_solves(NAME, diagonal_sdp(lp), status, optimum)


@pytest.mark.parametrize(
    ("problem", "status", "optimum"),
    [
        pytest.param(one_block([], -IDENTITY), Status.OPTIMAL, 0, id="no variable"),
        pytest.param(one_block([], IDENTITY), Status.INFEASIBLE, None, id="constant and violated"),
        pytest.param(one_block([0], ZERO, ZERO), Status.OPTIMAL, 0, id="nothing but zeros"),
        pytest.param(one_block([1], ZERO, ZERO), Status.UNBOUNDED, None, id="no constraint"),
        pytest.param(one_block([1], ZERO, SWAP), Status.OPTIMAL, 0, id="one feasible point"),
        pytest.param(one_block([1, 0], -SWAP, E11, E22), Status.OPTIMAL, 0, id="not attained"),
        pytest.param(
            one_block([-1], E22, E11), Status.INFEASIBLE, None, id="infeasible with a ray"
        ),
        pytest.param(
            one_block([1, 2], SWAP, IDENTITY, IDENTITY),
            Status.UNBOUNDED,
            None,
            id="one matrix at two prices",
        ),
        pytest.param(
            one_block([0, 1], E11, E11 - 1e8 * E22, E22), Status.OPTIMAL, 1e8, id="far away"
        ),
    ],
)
def test_corner_cases(problem, status, optimum):
    assert_solves(NAME, problem, status, optimum)


@pytest.mark.parametrize("unit", [1e-12, 1e-6, 1e6, 1e12])
def test_the_answer_does_not_depend_on_units(unit):
    problem, status, optimum = random_sdp(5, "plain", "mixed")
    assert_solves(NAME, replace(problem, value=unit * problem.value), status, optimum)
    variables = np.where(problem.matrix > 0, unit, 1)
    rescaled = replace(problem, c=unit * problem.c, value=variables * problem.value)
    assert_solves(NAME, rescaled, status, optimum)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_overflow_and_underflow_give_no_false_certificate(unit):
    problem = random_sdp(5, "plain", "one block").problem
    solution, _ = judged(NAME, replace(problem, value=unit * problem.value))
    assert solution.status not in (Status.INFEASIBLE, Status.UNBOUNDED)


@pytest.mark.parametrize(
    "problem",
    [one_block([1], -SWAP, E11), one_block([1, 0], -E22, SWAP, E11)],
    ids=["infeasible", "unbounded"],
)
def test_a_problem_with_no_certificate_gets_no_unproved_claim(problem):
    solution, verdict = judged(NAME, problem)
    claimed = solution.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
    assert claimed == verdict.verified


def test_an_empty_interior_is_reported():
    solution = assert_solves(NAME, one_block([0, 1], E11, SWAP, E11), Status.OPTIMAL, 1)
    assert not solution.details["interior"]
    assert 0 < solution.details["relaxed_by"] < 1e-6
    assert "no interior" in solution.message


def test_two_opposite_inequalities_are_an_equation_and_leave_an_interior():
    solution = assert_solves(NAME, *random_sdp(1, "no interior"))
    assert solution.details["interior"] and "relaxed_by" not in solution.details


def test_a_large_sparse_block():
    assert_solves(NAME, max_cut_of_cycle(201), Status.OPTIMAL, 201 * (1 + np.cos(np.pi / 201)) / 2)


def test_many_variables():
    assert judged(NAME, sparse_sdp(0, [50], [2] * 900))[1].verified


@pytest.mark.parametrize("seed", [5, 41, 54])
def test_a_run_that_m_lets_down_far_from_the_optimum_turns_to_qr(seed):
    """The Fᵢ just miss rank one, and the optimal S and Y have eigenvalues of all sizes."""
    rng, n, m = np.random.default_rng(seed), 40, 150
    F = np.zeros((m + 1, n, n))
    for i in range(1, m + 1):
        v = np.zeros(n)
        v[rng.choice(n, 4, replace=False)] = rng.uniform(0.3, 3, 4) * rng.choice([-1, 1], 4)
        F[i] = np.outer(v, v) + np.diag(v * v) * 4e-10 if seed % 2 else np.outer(v, v).round(10)
    Q, rank = np.linalg.qr(rng.normal(size=(n, n)))[0], rng.integers(1, 12)
    values, in_Y = 10 ** rng.uniform(-3, 3, n), np.arange(n) < rank
    Y, S = ((Q * values * own) @ Q.T for own in (in_Y, ~in_Y))
    x = rng.normal(size=m) * 10.0 ** rng.integers(0, 4)
    F[0], c = np.tensordot(x, F[1:], 1) - (S + S.T) / 2, np.tensordot(F[1:], Y, 2)
    assert_solves(NAME, one_block(c, *F), Status.OPTIMAL, c @ x)


@pytest.mark.parametrize("seed", range(5))
def test_it_is_a_feasible_descent_method(seed):
    problem, witness = random_sdp(seed, "plain").problem, Witness()
    solution, _ = judged(NAME, problem, observer=witness)
    second = [row for row in witness.trace if row["phase"] == 2]
    assert solution.details["interior"]
    assert len(second) == solution.iterations + 1
    assert len(witness.trace) == solution.iterations + solution.phase1_iterations + 2
    assert all(after["objective"] < before["objective"] for before, after in pairwise(second))
    stopped, verdict = judged(f"{NAME}:max_iterations={solution.phase1_iterations + 1}", problem)
    assert (stopped.status, verdict.primal_residual) == (Status.ITERATION_LIMIT, 0)


def test_a_loose_tolerance_saves_iterations():
    problem = max_cut_of_cycle(9)
    loose, verdict = judged(f"{NAME}:tolerance=1e-3", problem)
    assert (loose.status, verdict.duality_gap <= 1e-3) == (Status.OPTIMAL, True)
    assert loose.iterations < judged(NAME, problem)[0].iterations


@pytest.mark.parametrize(
    "name",
    [
        *("arch0", "control1", "control3", "gpp100", "gpp124-1", "hinf1", "hinf4", "hinf9"),
        *("infd1", "infp1", "mcp124-1", "mcp250-1", "qap5", "qap6", "theta2", "truss5", "truss7"),
    ],
)
def test_sdplib(name, mirror):
    instance, problem = sdplib(name, mirror)
    gap = max(1e-6, instance.uncertainty or 0)
    assert_solves(NAME, problem, instance.status, instance.reference, gap)


@pytest.mark.parametrize("name", ["control3", "control4", "control5"])
def test_an_ill_conditioned_m_does_not_keep_a_small_problem_from_the_tolerance(name, mirror):
    instance, problem = sdplib(name, mirror)
    assert not assert_solves(NAME, problem, Status.OPTIMAL, instance.reference, 1e-8).message
