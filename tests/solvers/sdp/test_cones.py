"""Equations, second-order cones, a sparse Schur complement and the sieve."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse

import fdipa_bench as fb
from fdipa_bench.problems import Status
from fdipa_bench.solvers.plugin import as_solver
from fdipa_bench.suites import load, locate, resolve
from tests.random_cones import moment_relaxation, random_conic
from tests.random_sdps import from_blocks
from tests.sdp_kit import assert_solves
from tests.solver_kit import Witness, judged

NAME = "fdipa-sdp-centred"
pytestmark = pytest.mark.filterwarnings("ignore::fdipa_bench.formats.ConventionWarning")


def in_standard_form(problem, folder):
    fb.write_problem(problem.minimisation(), folder / "p.mat")
    return fb.read_problem(folder / "p.mat")


@pytest.mark.parametrize("seed", range(24))
def test_random_problems_as_stated_and_in_standard_form(seed, tmp_path):
    problem, answer, optimum = random_conic(seed)
    assert_solves(NAME, problem, answer.status, optimum)
    least = optimum and optimum * (-1 if problem.maximize else 1)
    assert_solves(NAME, in_standard_form(problem, tmp_path), answer.status, least)


@pytest.mark.parametrize("name", ["clarabel", "scs", "csdp", "sdpa"])
def test_a_peer_gets_its_own_form(name):
    for seed in (0, 1, 5):
        problem, _, optimum = random_conic(seed)
        solution, verdict = judged(name, problem)
        assert verdict.objective == pytest.approx(optimum, rel=1e-5, abs=1e-5)
        assert ("SDPA's form" in solution.message) == (name in ("csdp", "sdpa"))


@pytest.mark.parametrize("takes_cones", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_plug_in_sees_cones_only_if_it_asks(seed, takes_cones, tmp_path):
    def solve(problem: fb.SemidefiniteProgram):
        assert problem.is_plain != takes_cones
        return judged(NAME, problem)[0]

    solve.cones = takes_cones
    problem, answer, _ = random_conic(seed)
    solution, verdict = judged("mine", in_standard_form(problem, tmp_path), as_solver(solve))
    assert (solution.status, verdict.verified) == (answer.status, True), verdict.reason


def test_a_converted_answer_of_the_wrong_shape_is_an_error():
    wrong = as_solver(lambda problem: fb.Solution(Status.OPTIMAL, problem.c, Y=[np.eye(1)]))
    solution, _ = judged("mine", random_conic(0).problem, wrong)
    assert solution.status == Status.ERROR and "blocks" in solution.message


def projection(n, equations):
    """The distance from a point to the x ≥ 0 that sum to 1 in each of so many groups."""
    groups = sparse.kron(sparse.eye_array(equations), np.ones((1, n // equations)))
    G = sparse.block_array([[np.ones((1, 1)), None], [None, sparse.eye_array(n)]])
    G = sparse.vstack([G, G.tocsr()[1:], sparse.hstack([np.zeros((equations, 1)), groups])])
    h = np.r_[0, -np.ones(n), np.zeros(n), -np.ones(equations)]
    cones = [("second-order", n + 1), ("nonnegative", n), ("zero", equations)]
    return fb.conic_program(np.eye(1, n + 1)[0], G, h, cones), n**0.5 * (1 - equations / n)


@pytest.mark.parametrize(("n", "equations"), [(12, 3), (20_000, 1), (20_000, 5000)])
def test_a_long_cone_keeps_the_schur_complement_sparse(n, equations):
    problem, distance = projection(n, equations)
    (observer := fb.Observer()).memory_limit = 2**27
    solution, verdict = judged(NAME, problem, observer=observer)
    assert (solution.status, verdict.verified) == (Status.OPTIMAL, True)
    assert verdict.objective == pytest.approx(distance, rel=1e-7)


def test_many_small_blocks_keep_it_sparse():
    """Minimise Σ xᵢ with xᵢxᵢ₊₁ ≥ 1 round a cycle."""
    n = 5000
    block, zeros = np.tile(np.arange(n), 3), np.zeros(n)
    problem = fb.SemidefiniteProgram(
        c=np.ones(n),
        block_sizes=[2] * n,
        matrix=np.r_[zeros, np.arange(n) + 1, np.roll(np.arange(n), 1) + 1],
        block=block,
        row=np.repeat([0, 0, 1], n),
        column=np.repeat([1, 0, 1], n),
        value=np.ones(3 * n),
    )
    (observer := fb.Observer()).memory_limit = 2**26
    _, verdict = judged(NAME, problem, observer=observer)
    assert verdict.verified and verdict.objective == pytest.approx(n, rel=1e-7)


def test_dense_rows_give_the_least_squares_residual():
    rng = np.random.default_rng(0)
    A, b = rng.standard_normal((90, 40)), rng.standard_normal(90)
    G = sparse.block_diag([np.ones((1, 1)), A])
    problem = fb.conic_program(np.eye(41)[0], G, np.append(0, -b), [("second-order", 91)])
    assert_solves(NAME, problem, Status.OPTIMAL, np.linalg.lstsq(A, b)[1][0] ** 0.5)


@pytest.mark.parametrize(
    ("c", "G", "h", "status", "optimum"),
    [
        pytest.param([1, 1], [[1, 1], [1, -1]], [-3, 1], Status.OPTIMAL, 3, id="one point"),
        pytest.param([1, 1], [[1, 1], [2, 2]], [-3, -6], Status.OPTIMAL, 3, id="dependent"),
        pytest.param([1, 1], [[1, 1], [2, 2]], [-3, -7], Status.INFEASIBLE, None, id="conflict"),
        pytest.param([1, 2], [[1, 1], [0, 0]], [-3, 0], Status.UNBOUNDED, None, id="a line"),
        pytest.param([1, 1], [[1, 1], [0, 0]], [-3, 1], Status.INFEASIBLE, None, id="0 = 1"),
        pytest.param([0, 0], [[1, 1], [1, 0]], [-3, 1], Status.OPTIMAL, 0, id="no objective"),
    ],
)
@pytest.mark.parametrize("with_cone", [False, True])
def test_equations_that_decide_everything(c, G, h, status, optimum, with_cone):
    cones = [("zero", 2)] + [("second-order", 2)] * with_cone
    G, h = G + [[1, 1], [0, 0]] * with_cone, h + [5, 1] * with_cone
    assert_solves(NAME, fb.conic_program(c, G, h, cones), status, optimum)


def test_it_stays_a_feasible_descent_method():
    problem, witness = random_conic(1).problem, Witness()
    solution, _ = judged(NAME, problem, observer=witness)
    second = [row["objective"] for row in witness.trace if row["phase"] == 2]
    assert "feasible_side" not in solution.details
    assert all(after < before for before, after in pairwise(second))
    _, early = judged(f"{NAME}:max_iterations={solution.phase1_iterations + 1}", problem)
    assert not early.verified and early.details["primal_error"] < 1e-7


@pytest.mark.parametrize("order", [2, 3, 5])
def test_the_sieve_gives_a_moment_relaxation_its_true_value(order):
    solution = assert_solves(NAME, moment_relaxation(order), Status.OPTIMAL, 0)
    assert solution.details["sieved_rows"] and "attained" in solution.message


def test_the_sieve_finds_a_problem_unbounded_with_no_ray():
    """Maximise x₁ with x₁² ≤ x₂."""
    F = [[np.diag([-1.0, 0])], [np.array([[0, 1.0], [1, 0]])], [np.diag([0, 1.0])]]
    assert_solves(NAME, from_blocks([-1, 0], F), Status.UNBOUNDED, None)


@pytest.mark.parametrize("name", ["dimacs/filter48_socp", "kocvara/buck3", "kocvara/trto4"])
def test_problems_whose_schur_complement_lets_them_down(name, mirror):
    """The first needs M without its border, the second the repair of Y, and the third also
    the formula for pieces of rank one."""
    (instance,) = resolve([name])
    assert_solves(
        NAME, load(instance, locate(instance, mirror)), Status.OPTIMAL, instance.reference
    )
