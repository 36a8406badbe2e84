"""What holds for each of the papers' methods on awkward input: no crash and no false claim."""

import numpy as np
import pytest

from fdipa_bench import LinearProgram
from fdipa_bench.errors import InputError
from fdipa_bench.problems import Status
from fdipa_bench.solvers.registry import load_solver
from tests.paper_solver_kit import interior_program, within
from tests.random_programs import highs_answer, random_program, wild_program
from tests.solver_kit import judged

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

METHODS = ["fdipa", "fdipa-unperturbed", "quasicentral", "sphere"]
CLAIMS = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
INF = np.inf


def program(c, A=(), row_lower=0, row_upper=0, lower=0, upper=INF):
    A = np.array(A, dtype=float).reshape(len(A), len(c))
    rows = {"row_lower": row_lower, "row_upper": row_upper}
    return LinearProgram(c=c, A=A, lower=lower, upper=upper, **rows)


ODD = {
    "no rows": (program([1, -2], upper=[INF, 3]), Status.OPTIMAL, -6),
    "only bounded columns": (program([1, -2], upper=3), Status.OPTIMAL, -6),
    "only fixed columns": (program([1, 2], [[1, 1]], 2, 2, 1, 1), Status.OPTIMAL, 3),
    "nothing but a free variable": (program([0], lower=-INF), Status.OPTIMAL, 0),
    "no cost": (program([0, 0], [[1, 2]], 1, 1), Status.OPTIMAL, 0),
    "no right side": (program([1, 2], [[1, -1]]), Status.OPTIMAL, 0),
    "an empty row": (program([1, 2], [[0, 0], [1, 1]], [0, 1], [0, 1]), Status.OPTIMAL, 1),
    "a single point": (program([1, 2], [[1, 1], [1, -1]], 2, 2), Status.OPTIMAL, 2),
    "one free variable": (program([1], [[1]], -1, 2, -INF), Status.OPTIMAL, -1),
    "an empty row that fails": (program([1], [[0]], 1, 1), Status.INFEASIBLE, None),
    "rows that disagree": (program([1, 1], [[1, 1]] * 2, [1, 2], [1, 2]), Status.INFEASIBLE, None),
    "crossed bounds": (program([1], lower=2, upper=1), Status.INFEASIBLE, None),
    "unbounded with no rows": (program([-1, 1]), Status.UNBOUNDED, None),
    "unbounded and free": (program([1, 1], [[1, -1]], lower=-INF), Status.UNBOUNDED, None),
}


def solves(spec, problem, status, optimum):
    """Whether the method makes a claim, which must then be true."""
    solution, verdict = judged(spec, problem)
    if solution.status not in CLAIMS:
        return False
    assert solution.status == (status or solution.status)
    if solution.status == Status.OPTIMAL:
        assert verdict.verified, verdict.reason
        assert optimum is None or verdict.objective == within(optimum)
    return True


@pytest.mark.parametrize("case", ODD)
@pytest.mark.parametrize("method", METHODS)
def test_odd_problems(method, case):
    problem, status, optimum = ODD[case]
    for presolve in ("all", "none"):
        solved = solves(f"{method}:presolve={presolve}", problem, status, optimum)
        assert solved or status != Status.OPTIMAL
    solves(f"{method}:presolve=none,printed=true,max_iterations=30", problem, status, optimum)


@pytest.mark.parametrize("case", ODD)
@pytest.mark.parametrize(
    "spec",
    ["fdipa:linear=direct", "fdipa:preconditioner=ic0", "sphere:form=primal-dual,eliminate=true"],
)
def test_odd_problems_with_other_options(spec, case):
    solves(f"{spec},presolve=none", *ODD[case])


@pytest.mark.parametrize("spec", [*METHODS, "fdipa:presolve=none"])
def test_random_problems_agree_with_highs(spec):
    cases = [(problem, *highs_answer(problem)) for problem in map(random_program, range(42))]
    cases += [(problem, Status.OPTIMAL, f) for problem, f in map(wild_program, range(8, 16))]
    outcomes = [(case[1], solves(spec, *case)) for case in cases]
    assert np.mean([solved for status, solved in outcomes if status == Status.OPTIMAL]) >= 0.8


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [0, 3])
def test_the_iteration_limit_is_reported(method, limit):
    solution, _ = judged(f"{method}:max_iterations={limit}", interior_program(0))
    spent = solution.iterations + (solution.phase1_iterations or 0)
    assert (solution.status, spent) == (Status.ITERATION_LIMIT, limit)


@pytest.mark.parametrize(
    "spec", ["fdipa:drop_tolerance=-1", "sphere:max_variables=0", "quasicentral:tolerance=0"]
)
def test_an_option_out_of_range_is_named(spec):
    with pytest.raises(InputError, match=spec.split(":")[1].split("=")[0]):
        load_solver(spec)


def test_an_answer_that_presolve_spoils_is_found_again_without_it():
    problem, optimum = wild_program(250)
    assert solves("fdipa", problem, Status.OPTIMAL, optimum)
