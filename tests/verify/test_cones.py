"""The verifier on equations, second-order cones and what the sieve refutes."""

from dataclasses import replace

import numpy as np
import pytest

import fdipa_bench as fb
from fdipa_bench.problems import Solution, Status
from fdipa_bench.verify import verify
from tests.random_cones import moment_relaxation, random_conic
from tests.solver_kit import judged


@pytest.mark.parametrize("seed", range(40))
def test_the_known_answer_passes_and_a_planted_fault_does_not(seed):
    problem, answer, optimum = random_conic(seed)
    verdict = verify(problem, answer)
    assert verdict.verified, verdict.reason
    assert verdict.objective == pytest.approx(optimum)
    noise = np.random.default_rng(seed).standard_normal
    if answer.x is not None:
        assert not verify(
            problem, replace(answer, x=answer.x - 1e-4 * np.eye(len(answer.x))[-1])
        ).verified
    if answer.Y is not None:
        assert not verify(
            problem, replace(answer, Y=[b + 1e-3 * noise(b.shape) for b in answer.Y])
        ).verified
    if answer.ray is not None:
        assert not verify(problem, replace(answer, ray=answer.ray + noise(len(answer.x)))).verified


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e9])
@pytest.mark.parametrize(
    ("cone", "s", "fault"),
    [
        ("second-order", [5, 3, -4], ""),
        ("second-order", [4.999, 3, -4], "block 1 of S has the eigenvalue"),
        ("second-order", [-5, 3, 4], "eigenvalue"),
        ("rotated", [2, 4, -4], ""),
        ("rotated", [2e-8, 4e8, 4], ""),
        ("rotated", [1.999e-8, 4e8, 4], "eigenvalue"),
        ("rotated", [-2, -4, 4], "eigenvalue"),
        ("zero", [0, 0, 0], ""),
        ("zero", [0, 1, 0], "entry 2 of block 1 of S misses 0 by"),
    ],
)
def test_a_point_must_lie_in_its_cone_in_any_units(cone, s, fault, unit):
    problem = fb.conic_program([0], np.zeros((3, 1)), unit * np.array(s), [(cone, 3)])
    verdict = verify(problem, Solution(Status.OPTIMAL, np.zeros(1), Y=[np.zeros(3)]))
    assert verdict.verified != bool(fault) and fault in verdict.reason


@pytest.mark.parametrize(("y", "holds"), [([1, -1], True), ([0.5, -1], False)])
def test_a_certificate_must_lie_in_the_dual_cone(y, holds):
    """t ≥ |1| and t = 0.4 conflict. The second Y meets its equation, but has y₀ < |y₁|."""
    problem = fb.conic_program(
        [0], [[1], [0], [1]], [0, 1, -0.4], [("second-order", 2), ("zero", 1)]
    )
    Y = [np.array(y, dtype=float), np.array([-y[0]], dtype=float)]
    assert verify(problem, Solution(Status.INFEASIBLE, Y=Y)).verified == holds


def test_an_answer_that_the_sieve_refutes_is_rejected():
    problem = moment_relaxation(6)
    _, verdict = judged("clarabel", problem)
    assert verdict.objective == pytest.approx(1, abs=1e-3)
    assert (
        verdict.details["face_error"] > 1e-3 and not verdict.verified and "sieve" in verdict.reason
    )


def test_no_pair_is_optimal_where_the_sieve_leaves_no_y():
    """Minimise x₁ with x₁² ≤ x₂."""
    G, h = [[0, 0], [1, 0], [1, 0], [0, 1]], [1, 0, 0, 0]
    problem = fb.conic_program([1, 0], G, h, [("semidefinite", 2)])
    t = 1e7
    Y = [np.array([[t, 1], [1, 1 / t]]) / 2]
    verdict = verify(problem, Solution(Status.OPTIMAL, np.array([-t, t * t]), Y=Y))
    assert verdict.details["face_error"] == np.inf
    ray = np.array([-1.0, 0])
    assert verify(problem, Solution(Status.UNBOUNDED, np.array([0, 1.0]), ray=ray)).verified


def test_a_sieved_ray_needs_an_interior_point():
    """[[0, x₁], [x₁, x₂]] ⪰ 0 forces x₁ = 0."""
    problem = fb.conic_program([1, 0], [[0, 0], [1, 0], [1, 0], [0, 1]], 0, [("semidefinite", 2)])
    claim = Solution(Status.UNBOUNDED, np.array([0, 1.0]), ray=np.array([-1.0, 0]))
    assert not verify(problem, claim).verified


def test_prove_says_that_it_covers_no_cones():
    outcome = fb.prove(random_conic(0).problem)
    assert outcome.proved == "nothing" and "second-order cones" in outcome.reason
