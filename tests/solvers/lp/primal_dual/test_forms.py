"""The choice between a problem and its dual, and of the system to factor."""

import numpy as np
import pytest
from scipy import sparse

from tests.filling_programs import program_on
from tests.harder_copies import dual_of
from tests.paper_solver_kit import interior_program, within
from tests.solver_kit import judged


def chosen(problem, spec="fdipa-centred:presolve=none"):
    solution, verdict = judged(spec, problem)
    assert verdict.verified, verdict.reason
    return solution.details["form"], verdict.objective


def test_the_dual_is_chosen_where_rows_far_outnumber_columns():
    wide = interior_program(0, rows=5, columns=60)
    assert chosen(wide)[0] == "primal"
    assert chosen(dual_of(wide)) == ("dual", within(chosen(wide)[1], 1e-7))


@pytest.mark.parametrize("solver", ["fdipa-centred", "mehrotra"])
def test_long_columns_do_not_fill_the_factor(solver):
    """300 columns of 56 entries would make ADAᵀ dense."""
    long = sparse.random_array((1400, 300), density=0.04, random_state=np.random.default_rng(0))
    pairs = sparse.kron(sparse.eye_array(700), np.array([[1.0], [2.0]]))
    problem, optimum = program_on(sparse.hstack([long, pairs]).tocsc(), equal=False)
    solution, verdict = judged(f"{solver}:presolve=none", problem)
    assert verdict.verified and verdict.objective == within(optimum, 1e-7)
    assert solution.details["form"] == "primal"
    assert solution.details["factor_nonzeros"] < 1400**2 / 20
