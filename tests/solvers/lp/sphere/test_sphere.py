import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from fdipa_bench import LinearProgram
from fdipa_bench.problems import Status
from fdipa_bench.solvers.lp.sphere._centring import BfgsCentring, NormalCentring, widest_step
from fdipa_bench.solvers.lp.sphere._form import Polytope
from tests.paper_solver_kit import interior_program, netlib, within
from tests.random_programs import highs_answer
from tests.solver_kit import Witness, judged, small_program

seeds = st.integers(0, 10**6)

SMALL = """afiro sc50a sc50b adlittle blend kb2 israel agg bandm beaconfd boeing2 bore3d brandy e226
lotfi recipe sc105 sc205 scagr7 scorpion seba share1b share2b stair stocfor1 vtp.base"""
VARIANTS = ["", "eliminate=true", "form=primal-dual", "printed=true", "printed=true,eliminate=true"]


def random_polytope(seed, rows=30, columns=6):
    """Bounded, with 0 in its interior."""
    rng = np.random.default_rng(seed)
    A = np.vstack([rng.normal(size=(rows, columns)), np.eye(columns), -np.eye(columns)])
    b = -rng.uniform(0.1, 1, len(A))
    return Polytope(rng.normal(size=columns), sparse.csr_array(A), b).normalised()


def as_program(polytope):
    free = {"row_upper": np.inf, "lower": -np.inf, "upper": np.inf}
    return LinearProgram(c=polytope.c, A=polytope.A, row_lower=polytope.b, **free)


def linear_algebra_during(spec, problem):
    """Every function of a linear algebra package that a solve calls, ours included."""
    called = set()

    def watch(frame, event, _):
        module = frame.f_globals.get("__name__", "")
        if event == "call" and ".linalg" in module:
            called.add((module, frame.f_code.co_name))

    judged(spec, problem)  # imports and compiling are not the method's calls
    sys.setprofile(watch)
    try:
        judged(spec, problem)
    finally:
        sys.setprofile(None)
    products = "fdipa_bench.linalg.products"
    return {name for module, name in called if module != products and "norm" not in name} - {
        "isComplexType"  # a helper of NumPy's norm
    }


@pytest.mark.parametrize("options", VARIANTS)
def test_it_factors_inverts_and_solves_nothing(options):
    assert linear_algebra_during(f"sphere:{options}", interior_program(0, 3, 6)) == set()


def test_that_watch_sees_a_factorisation():
    assert "factor" in linear_algebra_during("fdipa", interior_program(0, 3, 6))


def test_its_presolve_factors_nothing_even_with_dependent_rows():
    problem = interior_program(0, rows=8, columns=5)
    assert linear_algebra_during("sphere", problem) == set()
    assert linear_algebra_during("sphere:presolve=dependent_rows", problem)


@given(seeds)
def test_the_line_search_solves_problem_4(seed):
    rng = np.random.default_rng(seed)
    s, rates = rng.uniform(0.1, 2, 12), np.append(rng.normal(size=11), -1)
    best = linprog([-1, 0], np.column_stack([np.ones(12), -rates]), s)
    assert (s + widest_step(s, rates) * rates).min() == pytest.approx(-best.fun)


@given(seeds, st.booleans())
def test_centring_along_normals_widens_the_ball_at_no_cost(seed, eliminate):
    polytope, start = random_polytope(seed), np.zeros(6)
    centre = NormalCentring(polytope, eliminate).centre(start, sharply=False).x
    A, c = polytope.A.toarray(), polytope.c
    norms = 1.0
    if eliminate:  # section 9 measures the ball among the variables that remain
        last = np.argmax(np.abs(c))
        norms = np.linalg.norm(A - np.outer(A[:, last], c / c[last]), axis=1)
        assert c @ centre == pytest.approx(0, abs=1e-9)
    assert c @ centre < 1e-9
    assert (polytope.slacks(centre) / norms).min() > (polytope.slacks(start) / norms).min()


@given(seeds)
def test_bfgs_centring_finds_the_stationary_point_on_the_objective_plane(seed):
    polytope = random_polytope(seed)
    centre = BfgsCentring(polytope, eliminate=False).centre(np.zeros(6), sharply=True).x
    weights = polytope.slacks(centre) ** -2.0
    gradient = weights / weights.sum() @ polytope.A
    assert polytope.c @ centre == pytest.approx(0, abs=1e-9)
    assert gradient == pytest.approx((gradient @ polytope.c) * polytope.c, abs=1e-8)


@pytest.mark.parametrize("options", ["presolve=none", "presolve=none,printed=true"])
def test_from_an_interior_origin_it_is_a_feasible_descent_method(options):
    problem, witness = as_program(random_polytope(0)), Witness()
    solution, verdict = judged(f"sphere:{options}", problem, observer=witness)
    assert "penalty" not in solution.details
    assert all(row["radius"] > 0 for row in witness.trace)
    assert np.diff([row["objective"] for row in witness.trace]).max() < 1e-12
    assert highs_answer(problem)[1] - 1e-9 < verdict.objective < 0


@pytest.mark.parametrize("options", VARIANTS[:3])
@pytest.mark.parametrize("seed", range(3))
def test_each_bfgs_variant_reaches_the_optimum(options, seed):
    problem = interior_program(seed)
    _, verdict = judged(f"sphere:{options}", problem)
    assert verdict.primal_residual <= 1e-6 and verdict.objective == within(highs_answer(problem)[1])


def test_too_small_a_penalty_is_raised():
    # The two rows nearly oppose each other, so their multipliers are about 1000.
    A = np.array([[1, 1], [-1, -0.999]])
    free = {"row_upper": np.inf, "lower": -np.inf, "upper": np.inf}
    problem = LinearProgram(c=[0, 1], A=A, row_lower=[1, -0.999], **free)
    solution, verdict = judged("sphere:presolve=none,scaling=none", problem)
    assert solution.details["penalty"] == 1e4
    assert verdict.primal_residual <= 1e-6 and verdict.objective == within(1)


def test_it_declines_a_large_problem_and_says_why():
    solution, _ = judged("sphere:presolve=none,max_variables=2", small_program())
    assert solution.status == Status.SKIPPED
    assert "3 variables" in solution.message and "max_variables=2" in solution.message


@pytest.mark.parametrize("name", SMALL.split())
def test_it_reaches_a_feasible_optimum_on_small_netlib_problems(mirror, name):
    problem, reference = netlib(mirror, name)
    solution, verdict = judged("sphere", problem)
    assert verdict.primal_residual <= 1e-6 and verdict.objective == within(reference)
    assert verdict.verified or solution.status == Status.STALLED
