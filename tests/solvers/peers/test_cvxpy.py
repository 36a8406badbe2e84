"""Solvers reached through CVXPY, against answers known by construction."""

import numpy as np
import pytest

from fdipa_bench import InputError, Status
from fdipa_bench.solvers.registry import load_solver
from tests.random_cones import random_conic
from tests.solver_kit import Witness, judged, small_program

cp = pytest.importorskip("cvxpy")


def spec(backend):
    if backend not in cp.installed_solvers():
        pytest.skip(f"{backend} is not installed")
    return f"cvxpy:solver={backend}"


@pytest.mark.parametrize("backend", ["ECOS", "CVXOPT", "GLPK"])
@pytest.mark.parametrize("sense", [1, -1])
def test_the_point_and_multipliers_have_our_signs(backend, sense):
    problem = small_program(c=sense * np.array([3, 2, 1]), offset=5 * sense, maximize=sense > 0)
    solution, verdict = judged(spec(backend), problem)
    assert verdict.verified and verdict.objective == pytest.approx(18 * sense)
    assert solution.y == pytest.approx(sense * np.array([8, 4, 3]) / 5, abs=1e-5)


@pytest.mark.parametrize("backend", ["ECOS", "CVXOPT", "GLPK", "CLARABEL"])
@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"row_upper": [6, 2, -40]}, Status.INFEASIBLE),
        ({"row_lower": -np.inf, "row_upper": [np.inf, 2, 3], "lower": -np.inf}, Status.UNBOUNDED),
    ],
)
def test_an_lp_with_no_optimum_gets_a_certificate(backend, changes, status):
    solution, verdict = judged(spec(backend), small_program(**changes))
    assert (solution.status, verdict.verified) == (status, True), verdict.reason


@pytest.mark.parametrize("seed", range(8))
def test_cone_programs_are_verified(seed):
    known = random_conic(seed)
    solution, verdict = judged(spec("CVXOPT"), known.problem)
    assert (solution.status, verdict.verified) == (known.answer.status, True), verdict.reason


def test_the_clock_runs_for_the_solver_and_not_for_cvxpy(monkeypatch):
    ecos, witness, paused = pytest.importorskip("ecos"), Witness(), {}

    def watch(owner, name):
        def watched(*arguments, **keywords):
            paused[name] = bool(witness.pauses)
            return original(*arguments, **keywords)

        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, watched)

    watch(ecos, "solve")
    watch(cp.Problem, "get_problem_data")
    watch(cp.Problem, "unpack")
    judged(spec("ECOS"), small_program(), observer=witness)
    assert paused == {"get_problem_data": True, "solve": False, "unpack": True}


def test_options_are_the_solvers_own():
    solution, _ = judged(spec("ECOS") + ",max_iters=2", small_program())
    assert (solution.status, solution.iterations) == (Status.ITERATION_LIMIT, 2)
    with pytest.raises(InputError, match="ECOS refuses"):
        load_solver(spec("ECOS") + ",nonsense=2")
    with pytest.raises(InputError, match="did you mean 'ECOS'"):
        load_solver("cvxpy:solver=ECOSS")


def test_a_missing_solver_is_skipped():
    absent = min({"MOSEK", "NAG", "XPRESS"} - set(cp.installed_solvers()))
    assert judged(f"cvxpy:solver={absent}", small_program())[0].status == Status.SKIPPED
