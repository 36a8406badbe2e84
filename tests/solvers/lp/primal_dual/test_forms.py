"""The choice between a problem and its dual."""

import numpy as np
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


def test_in_a_close_case_the_sparser_factor_decides():
    """300 long columns fill the primal's factor, but only a corner of the dual's."""
    long = sparse.random_array((1400, 300), density=0.04, random_state=np.random.default_rng(0))
    pairs = sparse.kron(sparse.eye_array(700), np.array([[1.0], [2.0]]))
    problem, optimum = program_on(sparse.hstack([long, pairs]).tocsc(), equal=False)
    assert problem.rows < 1.5 * problem.columns
    assert chosen(problem) == ("dual", within(optimum, 1e-7))
    assert chosen(problem, "fdipa-centred:form=primal")[0] == "primal"
