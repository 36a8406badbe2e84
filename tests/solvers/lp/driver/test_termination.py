"""The check on iterates made by hand, for min x₁ + 2x₂ + 3x₃ with x₁ + x₂ + x₃ = 1 and x ≥ 0."""

import numpy as np
import pytest

from fdipa_bench.problems import LinearProgram, Status
from fdipa_bench.solvers.interface import Observer
from fdipa_bench.solvers.lp.driver._preparation import PreparationOptions, Prepared
from fdipa_bench.solvers.lp.driver._termination import TerminationCheck

PROBLEM = LinearProgram(
    c=[1, 2, 3], A=np.ones((1, 3)), row_lower=1, row_upper=1, lower=0, upper=np.inf
)
AS_GIVEN = PreparationOptions(presolve="none", scaling="none", normalise=False)
FAR, NEAR, OPTIMAL = 0.1, 1e-7, 1e-10


def check_of(*gaps):
    check = TerminationCheck(Prepared(PROBLEM, AS_GIVEN), 1e-8, Observer(), 100)
    for gap in gaps:
        check.add(np.array([1 - gap, gap, 0]), np.array([1.0]))
    return check


@pytest.mark.parametrize(
    ("gaps", "status", "kept"),
    [
        ((FAR,), Status.STALLED, FAR),
        ((FAR, NEAR), Status.OPTIMAL, NEAR),
        ((NEAR, FAR), Status.OPTIMAL, NEAR),
        ((NEAR, np.nan), Status.OPTIMAL, NEAR),
        ((NEAR, 1.5 * NEAR), Status.OPTIMAL, NEAR),
        ((NEAR, NEAR / 2), Status.OPTIMAL, NEAR / 2),
        ((NEAR, OPTIMAL, FAR), Status.OPTIMAL, OPTIMAL),
    ],
)
def test_the_best_iterate_is_kept_wherever_it_comes(gaps, status, kept):
    solution = check_of(*gaps).solution(Status.STALLED)
    assert (solution.status, solution.x[1], solution.iterations) == (status, kept, len(gaps) - 1)


def test_a_nearly_optimal_run_settles_after_three_idle_iterations():
    assert not check_of(FAR, NEAR, FAR, FAR).is_settled
    assert check_of(FAR, NEAR, FAR, FAR, FAR).is_settled
    assert check_of(FAR, NEAR, OPTIMAL).is_settled
