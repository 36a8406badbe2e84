"""`crossover=true`. A vertex is told by the rank of the bounds that it meets."""

import numpy as np
import pytest

from fdipa_bench import LinearProgram, Status
from fdipa_bench.solvers.lp.crossover import _vertex
from fdipa_bench.suites import load, locate, resolve
from tests.random_programs import highs_answer, random_program
from tests.solver_kit import judged

# Every point between (1, 0) and (0, 1) is optimal.
EDGE = LinearProgram(
    c=[1, 1, 2], A=np.ones((1, 3)), row_lower=1, row_upper=np.inf, lower=0, upper=np.inf
)


def is_vertex(problem, x):
    """Or, where the feasible set holds a line, a point of a least face."""
    normals = np.vstack([np.eye(len(x)), problem.A.toarray()])
    lower = np.concatenate([problem.lower, problem.row_lower])
    upper = np.concatenate([problem.upper, problem.row_upper])
    distance = np.minimum(normals @ x - lower, upper - normals @ x)
    met = distance <= 1e-12 * (1 + np.abs(normals) @ np.abs(x))
    normals /= np.maximum(np.abs(normals).max(axis=1, keepdims=True), 1e-300)
    ranks = (np.linalg.matrix_rank(normals * rows[:, None]) for rows in (met, distance < np.inf))
    return next(ranks) == next(ranks)


@pytest.mark.parametrize("solver", ["fdipa-centred", "mehrotra", "mehrotra-continued"])
def test_the_middle_of_an_edge_becomes_an_end(solver):
    interior, _ = judged(f"{solver}:presolve=none", EDGE)
    assert not is_vertex(EDGE, interior.x) and "vertex" not in interior.details
    vertex, verdict = judged(f"{solver}:presolve=none,crossover=true", EDGE)
    assert sorted(vertex.x) == [0, 0, 1] and list(vertex.y) == [1]
    assert verdict.verified and vertex.details["vertex"]
    assert vertex.iterations == interior.iterations


@pytest.mark.parametrize("seed", range(48))
def test_awkward_programs(seed):
    problem = random_program(seed)
    solution, verdict = judged("fdipa-centred:crossover=true", problem)
    status, optimum = highs_answer(problem)
    assert solution.status == status and verdict.verified
    if status == Status.OPTIMAL:
        assert solution.details["vertex"] and is_vertex(problem, solution.x)
        assert problem.c @ solution.x + problem.offset == pytest.approx(optimum, 1e-10, 1e-9)


@pytest.mark.parametrize("name", ["assignment", "degenerate", "rank-deficient", "max-flow"])
def test_degenerate_models(name):
    (instance,) = resolve([name])
    problem = load(instance, locate(instance))
    solution, verdict = judged("mehrotra:crossover=true", problem)
    assert verdict.verified and is_vertex(problem, solution.x)
    assert problem.c @ solution.x + problem.offset == pytest.approx(instance.reference, 1e-12)


def test_a_spoilt_vertex_leaves_the_interior_answer(monkeypatch):
    monkeypatch.setattr(_vertex, "_basic_pair", lambda problem, x, y: (np.array([0, 0, 1.0]), y, 1))
    solution, verdict = judged("mehrotra:presolve=none,crossover=true", EDGE)
    assert verdict.verified and solution.details["vertex"] is False
    assert "no optimal vertex" in solution.message
