"""HiGHS solves the standard form or the dual, and the restored answer must hold as read."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import linprog

from fdipa_bench import Solution, Status
from fdipa_bench.prepare.dual import dualise
from fdipa_bench.prepare.scaling import Scaling
from fdipa_bench.prepare.standard_form import standardise
from fdipa_bench.verify import verify
from tests.random_programs import KINDS, highs_answer, random_program

solvable = st.integers(0, 10**5).map(lambda k: k // 4 * len(KINDS) + k % 4)


def minimisation(seed):
    problem = random_program(seed)
    return replace(problem, c=problem.sense * problem.c, maximize=False)


def through_standard_form(problem, scaling="geometric"):
    standard = standardise(problem, scaling)
    form = standard.form
    assume(len(form.b) and len(form.c))
    bounds = np.column_stack([np.zeros(len(form.u)), form.u])
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    result = linprog(form.c, A_eq=form.A, b_eq=form.b, bounds=bounds, options=tight)
    solution = standard.restore(Solution(Status.OPTIMAL, result.x, result.eqlin.marginals))
    return solution, form.unscaled_objective(result.fun)


@given(solvable, st.sampled_from(get_args(Scaling)))
def test_the_standard_form_has_the_same_answer(seed, scaling):
    problem = minimisation(seed)
    solution, objective = through_standard_form(problem, scaling)
    assert verify(problem, solution).verified
    assert objective == pytest.approx(highs_answer(problem)[1], abs=1e-6)


@given(solvable)
def test_the_dual_has_the_same_answer(seed):
    problem = minimisation(seed)
    dual = dualise(problem)
    solution, objective = through_standard_form(dual.problem)
    assert verify(problem, dual.restore(solution)).verified
    assert -objective == pytest.approx(highs_answer(problem)[1], abs=1e-6)
