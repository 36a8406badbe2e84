from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from fdipa_bench.linalg.semidefinite.block_matrices import BlockSpace
from fdipa_bench.prepare.blocks import split_blocks
from fdipa_bench.problems import Status
from fdipa_bench.solvers.sdp._commuting import central_rule, lp_rule
from fdipa_bench.solvers.sdp._program import ConicProgram
from fdipa_bench.solvers.sdp.fdipa_sdp import Options, iterates
from fdipa_bench.suites.demo_sdp import largest_eigenvalue, theta_of_cycle
from tests.random_sdps import (
    dense_matrices,
    from_blocks,
    full_matrix,
    random_definite,
    random_sdp,
    sparse_sdp,
)
from tests.sdp_kit import assert_solves, sdplib
from tests.solver_kit import Witness, judged

NAME = "fdipa-sdp"


@pytest.mark.parametrize("seed", range(6))
def test_the_first_step_is_that_of_the_kronecker_systems(seed):
    problem = split_blocks(sparse_sdp(seed, [-2, 3, 4], [3] * 5)).problem
    options, c, F = Options(phi=10.0 ** (seed - 3)), problem.c, dense_matrices(problem)
    m, identity = len(c), np.eye(problem.order)
    gradient = -F[1:].reshape(m, -1)
    # (5.32) to (5.35) at x = 0 and Λ = I.
    system = np.block([[np.zeros((m, m)), gradient], [gradient.T, np.kron(F[0], identity)]])
    d_alpha = np.linalg.solve(system, np.append(-c, 0 * identity))[:m]
    d_beta = np.linalg.solve(system, np.append(0 * c, -identity))[:m]
    rho = options.phi * d_alpha @ d_alpha
    if c @ d_beta > 0:
        rho = min(rho, (options.xi - 1) * (c @ d_alpha) / (c @ d_beta))
    x = d_alpha + rho * d_beta
    while np.linalg.eigvalsh(np.tensordot(x, F[1:], 1) - F[0])[0] <= 0:
        x *= options.nu
    found = next(iterates(ConicProgram(problem), np.zeros(m), options, -np.inf))
    np.testing.assert_allclose(found.x, x, atol=1e-12)


@pytest.mark.parametrize("rule", [central_rule, lambda *given: lp_rule(*given, 1.0)])
def test_the_multiplier_is_definite_and_commutes(rule):
    space, rng = BlockSpace((-3, 5, 2)), np.random.default_rng(0)
    S, estimate = random_definite(space, rng), space.symmetrise(rng.standard_normal(space.size))
    A, B = (full_matrix(space.blocks(X)) for X in (rule(space, S, estimate), S))
    assert np.linalg.eigvalsh(A)[0] > 0
    np.testing.assert_allclose(A @ B, B @ A, atol=1e-12)


@pytest.mark.parametrize(
    ("name", "gap"),
    [
        *((name, 1e-5) for name in ("truss1", "truss4", "theta1", "qap5")),
        *((name, 1e-3) for name in ("qap6", "qap7", "qap8")),
    ],
)
def test_the_problems_of_the_thesis(name, gap, mirror):
    instance, problem = sdplib(name, mirror)
    _, verdict = judged(NAME, problem)
    assert verdict.primal_residual <= 1e-12
    assert verdict.objective == pytest.approx(instance.reference, rel=gap)


@pytest.mark.parametrize("options", ["", ":update=lp", ":printed=true"])
def test_every_variant_descends_to_the_optimum_of_truss1(options, mirror):
    (instance, problem), witness = sdplib("truss1", mirror), Witness()
    solution, verdict = judged(NAME + options, problem, observer=witness)
    assert verdict.verified
    assert verdict.objective == pytest.approx(instance.reference, rel=1e-6)
    objectives = [row["objective"] for row in witness.trace if row["phase"] == 2]
    assert len(objectives) == solution.iterations + 1
    assert all(after < before for before, after in pairwise(objectives))


def test_only_the_repaired_phase_one_survives_an_identity_among_the_matrices():
    problem = theta_of_cycle(5)
    solution = assert_solves(NAME, problem, Status.OPTIMAL, 5**0.5)
    assert solution.phase1_iterations == 1
    assert solution.details == {"interior": True, "phase1_objective": pytest.approx(-1)}
    assert not judged(f"{NAME}:printed=true", problem)[1].verified


@pytest.mark.parametrize("kind", ["infeasible", "no interior"])
def test_without_an_interior_phase_two_does_not_start(kind):
    solution, _ = judged(NAME, random_sdp(2, kind, "one block").problem)
    assert solution.status == Status.NO_INTERIOR
    assert (solution.iterations, solution.details["interior"]) == (0, False)


def test_a_false_stop_is_called_a_stall():
    """With large data the objective settles at once, and Λα is tiny but indefinite."""
    problem, _, optimum = random_sdp(5, "plain", "mixed")
    solution, verdict = judged(NAME, replace(problem, value=1e12 * problem.value))
    assert verdict.objective != pytest.approx(optimum, rel=1e-3)
    assert solution.status == Status.STALLED


def test_an_unbounded_problem_is_not_called_optimal():
    solution, _ = judged(NAME, from_blocks([-1], [[np.zeros((2, 2))], [np.eye(2)]]))
    assert solution.status in (Status.STALLED, Status.ITERATION_LIMIT)


def test_the_iteration_limit():
    solution, _ = judged(f"{NAME}:max_iterations=2", largest_eigenvalue(5))
    assert (solution.status, solution.iterations) == (Status.ITERATION_LIMIT, 2)
