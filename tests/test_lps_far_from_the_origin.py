"""An LP's verdict is right wherever its origin lies, and beside huge costs.

The data are integers that doubles hold exactly, so the optima are known exactly.
"""

import os
from dataclasses import replace

import numpy as np
import pytest

import fdipa_bench as fb
from fdipa_bench import Status
from tests.programs_in_any_units import integer_program
from tests.random_programs import highs_answer
from tests.solver_kit import judged

COUNT = int(os.environ.get("FDIPA_BENCH_MOVED_PROGRAMS", 60))


def moved_origin(problem, rng):
    """Some columns move by up to 1e9, and a constant keeps the optimum where it was."""
    shift = rng.integers(-(10**9), 10**9, problem.columns) * (rng.random(problem.columns) < 0.6)
    rows = problem.A @ shift
    moved = replace(
        problem,
        lower=problem.lower + shift,
        upper=problem.upper + shift,
        row_lower=problem.row_lower + rows,
        row_upper=problem.row_upper + rows,
        offset=-float(problem.c @ shift),
    )
    return moved, lambda x: x + shift


def huge_costs(problem, rng):
    """Further columns, each closed by a cost of up to 1e18."""
    count = rng.integers(1, 5)
    closed = replace(
        problem,
        c=np.append(problem.c, problem.sense * 10.0 ** rng.integers(12, 19, count)),
        A=np.hstack([problem.A.toarray(), rng.integers(-3, 4, (problem.rows, count))]),
        lower=np.append(problem.lower, np.zeros(count)),
        upper=np.append(problem.upper, np.full(count, np.inf)),
    )
    return closed, lambda x: np.append(x, np.zeros(count))


def with_planted_fault(problem, rng):
    """As a faulty solver might see it: a row dropped, a right side shifted or a cost changed."""
    i, fault = rng.integers(problem.rows), rng.integers(3)
    lower, upper, c = problem.row_lower.copy(), problem.row_upper.copy(), problem.c.copy()
    if fault == 0:
        lower[i], upper[i] = -np.inf, np.inf
    elif fault == 1:
        lower[i], upper[i] = lower[i] - 1, upper[i] + 1
    else:
        c[rng.integers(len(c))] += rng.choice([-9, 9])
    return replace(problem, c=c, row_lower=lower, row_upper=upper)


def cases():
    for seed in range(COUNT):
        problem, answer, _ = integer_program(4 * seed)
        yield seed, np.random.default_rng([seed, 4]), problem, answer


each_change = pytest.mark.parametrize("change", [moved_origin, huge_costs])


@each_change
def test_the_exact_answer_is_verified(change):
    for seed, rng, problem, answer in cases():
        changed, carry = change(problem, rng)
        verdict = fb.verify_solution(changed, replace(answer, x=carry(answer.x)))
        assert verdict.verified and not verdict.is_doubtful, (seed, verdict.reason)


@each_change
def test_the_answer_to_a_planted_fault_is_rejected(change):
    planted = 0
    for seed, rng, problem, answer in cases():
        changed, carry = change(problem, rng)
        for _ in range(3):
            if highs_answer(faulty := with_planted_fault(problem, rng))[0] != Status.OPTIMAL:
                continue
            wrong, _ = judged("mehrotra", faulty)
            if abs(problem.c @ (wrong.x - answer.x)) > 0.01:
                planted += 1
                verdict = fb.verify_solution(changed, replace(wrong, x=carry(wrong.x)))
                assert not verdict.verified, seed
    assert planted > COUNT / 3


@each_change
def test_no_solver_of_ours_is_verified_and_wrong(change):
    for seed, rng, problem, answer in list(cases())[::6]:
        changed, optimum = change(problem, rng)[0], problem.c @ answer.x
        for solver in ("fdipa-centred", "mehrotra", "quasicentral"):
            row = fb.solve(changed, solver).result
            right = row.objective == pytest.approx(optimum, rel=2e-6, abs=2e-6)
            assert right or not row.verified, (seed, solver)
