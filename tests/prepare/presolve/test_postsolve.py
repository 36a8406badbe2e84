"""Presolve, an independent solver and postsolve give answers that verify on the original."""

from collections import Counter
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from fdipa_bench.prepare.presolve import Reduction, parse_reductions, presolve
from fdipa_bench.problems import LinearProgram, Solution, Status
from fdipa_bench.verify import verify
from tests.harder_copies import rescaled
from tests.prepare.presolve.oracle import INF, random_problem, round_trip, solve
from tests.random_programs import random_program, wild_program

VERDICTS = {Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED}


@pytest.mark.parametrize("rule", Reduction, ids=lambda rule: rule.label)
def test_each_reduction_alone(rule):
    reductions = frozenset({rule})
    problems = map(random_problem, range(2000))
    affected = (problem for problem in problems if presolve(problem, reductions).counts)
    for k in range(25):
        round_trip(next(affected), reductions, interior=k % 3 > 0)


@pytest.mark.parametrize("name", ["all", "book", "paper"])
def test_each_named_set_keeps_the_verdict(name):
    verdicts = Counter()
    for seed in range(120):
        problem = random_problem(seed, largest=25)
        answer = round_trip(problem, parse_reductions(name), interior=seed % 3 > 0)
        assert answer.status == solve(problem).status
        verdicts[answer.status] += 1
    assert set(verdicts) == VERDICTS


def test_random_subsets_of_the_reductions():
    rng = np.random.default_rng(0)
    for seed in range(300):
        reductions = frozenset(rule for rule in Reduction if rng.random() < 0.6)
        round_trip(random_problem(seed), reductions, interior=True)


def test_rescaled_rows_and_columns():
    for seed in range(200):
        problem = random_problem(seed, largest=25)
        copy = rescaled(problem, np.random.default_rng(seed), decades=2)
        assert round_trip(copy, interior=True).status == solve(problem).status


def test_problems_with_an_empty_interior_or_no_solution():
    verdicts = set()
    for problem in map(random_program, range(180)):
        minimisation = replace(problem, c=problem.sense * problem.c, maximize=False)
        verdicts.add(round_trip(minimisation, interior=True).status)
    assert verdicts == VERDICTS


def test_rounding_in_wild_data_is_never_taken_for_a_ray():
    for seed in range(1000):
        assert presolve(wild_program(seed)[0]).certificate is None, seed


def test_an_inexact_point_does_not_get_much_worse():
    rng = np.random.default_rng(0)
    checked = 0
    for problem in (random_problem(seed, largest=40) for seed in range(200)):
        presolved = presolve(problem)
        if presolved.certificate or not presolved.problem.rows:
            continue
        exact = solve(presolved.problem)
        if exact.status == Status.OPTIMAL:
            x, y = (v + 1e-10 * rng.uniform(-1, 1, len(v)) for v in (exact.x, exact.y))
            restored = presolved.restore(replace(exact, x=x, y=y))
            assert verify(problem, restored, tolerance=1e-7).verified
            checked += 1
    assert checked > 20


def cancelling_problem(last_digit):
    """x₁ = 3 leaves 0.001·x₂ = 0.001 with x₂ ≤ 1, but for the right side's last digit."""
    side = 3e6 + 1e-3 + last_digit * np.spacing(3e6)
    bounds = {"row_lower": side, "row_upper": side, "lower": [3, 0], "upper": [3, 1]}
    return LinearProgram(c=[1, 1], A=[[1e6, 1e-3]], **bounds)


def test_a_row_that_is_mostly_cancelled_stays_feasible():
    reduced = presolve(cancelling_problem(2), parse_reductions("fixed_columns")).problem
    assert reduced.row_lower[0] <= 1e-3 <= reduced.row_upper[0] < 1.0001e-3


def test_a_ray_that_shows_only_rounding_is_no_verdict():
    presolved = presolve(cancelling_problem(2), parse_reductions("fixed_columns"))
    assert presolved.restore(Solution(Status.INFEASIBLE, y=np.ones(1))).status == Status.STALLED


def test_restore_keeps_what_the_solver_reported_and_invents_nothing():
    presolved = presolve(cancelling_problem(0), parse_reductions("fixed_columns"))
    restored = presolved.restore(Solution(Status.ITERATION_LIMIT, np.ones(1), iterations=7))
    assert (restored.status, restored.iterations) == (Status.ITERATION_LIMIT, 7)
    assert restored.x.tolist() == [3, 1]
    assert restored.y is None and restored.ray is None


def test_the_problem_is_not_changed():
    problem = random_problem(5, largest=40)
    copy = deepcopy(problem)
    assert presolve(problem).counts
    assert (problem.A != copy.A).nnz == 0
    for name in ("c", "lower", "upper", "row_lower", "row_upper"):
        assert np.array_equal(getattr(problem, name), getattr(copy, name))


def chain(n):
    """xₖ₊₁ − xₖ = 1."""
    A = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n))
    return LinearProgram(c=np.ones(n), A=A, row_lower=1, row_upper=1, lower=0, upper=INF)


def star(n):
    """xₖ − x₀ = 1."""
    A = sparse.hstack((-np.ones((n - 1, 1)), sparse.eye_array(n - 1)))
    return replace(chain(n), A=A)


@pytest.mark.parametrize(("build", "optimum"), [(chain, 20_000 * 19_999 / 2), (star, 19_999)])
def test_long_cascades_are_solved_outright(build, optimum):
    problem = build(20_000)
    assert presolve(problem).problem.A.shape == (0, 0)
    assert problem.c @ round_trip(problem).x == pytest.approx(optimum)
