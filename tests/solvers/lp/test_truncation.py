"""Whole solves with switching preconditioners."""

import pytest

from fdipa_bench.errors import InputError
from fdipa_bench.solvers.registry import load_solver
from tests.filling_programs import expander, program_on
from tests.paper_solver_kit import interior_program, within
from tests.solver_kit import installed, judged

PROBLEM, OPTIMUM = program_on(expander(1200))


def solved(spec, problem=PROBLEM, optimum=OPTIMUM):
    solution, verdict = judged(spec, problem)
    assert verdict.verified, verdict.reason
    assert optimum is None or verdict.objective == within(optimum, 1e-8)
    return solution


@pytest.mark.parametrize("solver", ["fdipa-centred", "mehrotra"])
def test_truncated_steps_are_counted_and_can_be_turned_off(solver):
    assert solved(solver).cg_iterations > 20
    assert solved(f"{solver}:linear=direct").cg_iterations is None
    assert solved(solver, interior_program(0), None).cg_iterations is None


def test_fdipa_takes_the_ladder_only_where_a_lower_rung_pays():
    def steps(preconditioner, *problem):
        return solved(f"fdipa:preconditioner={preconditioner}", *problem).cg_iterations

    assert steps("auto") == steps("ladder") > steps("threshold")
    small = interior_program(0), None
    assert steps("auto", *small) == steps("threshold", *small)


def test_the_ladder_takes_no_option_of_the_papers_factor():
    with pytest.raises(InputError, match="takes no drop_tolerance"):
        load_solver("fdipa:preconditioner=ladder,drop_tolerance=1e-3", installed("fdipa"))
