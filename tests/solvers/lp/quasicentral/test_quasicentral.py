from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench.papers.published import by_problem
from fdipa_bench.problems import Status
from fdipa_bench.solvers.lp.quasicentral.quasicentral import Direction, Iterate, _step_length
from tests.paper_solver_kit import interior_program, netlib, within
from tests.random_programs import highs_answer
from tests.solver_kit import Witness, judged

# The paper's Table 1: the initial dual norm, and the primal one where our start gives it.
TABLE_1 = {
    "afiro": (3.07e1, 2.94e3),
    "blend": (4.00e1, None),
    "adlittle": (1.93e4, None),
    "sc205": (4.46e1, 2.38e3),
    "sc50a": (2.21e1, 1.13e3),
    "sc50b": (2.19e1, 1.47e3),
    "scsd1": (8.12e2, None),
    "scsd6": (1.38e3, None),
    "scagr7": (1.43e4, None),
    "sctap1": (4.86e3, None),
}


@pytest.mark.parametrize("name", TABLE_1)
def test_it_solves_the_problems_of_its_paper_from_the_published_start(mirror, name):
    problem, reference = netlib(mirror, name)
    solution, verdict = judged("quasicentral", problem)
    assert solution.status == Status.OPTIMAL and verdict.verified
    assert verdict.objective == within(reference)
    if name in ("sc205", "scagr7"):  # the paper kept all their rows
        solution, _ = judged("quasicentral:presolve=none,max_iterations=0", problem)
    dual_norm, primal_norm = TABLE_1[name]
    assert solution.details["initial_dual_norm"] == pytest.approx(dual_norm, rel=5e-3)
    if primal_norm:
        assert solution.details["initial_primal_norm"] == pytest.approx(primal_norm, rel=5e-3)


@pytest.mark.parametrize("name", ["boeing2", "brandy", "capri", "kb2", "stair", "vtp.base"])
def test_it_solves_problems_with_bounds_free_variables_and_bad_scaling(mirror, name):
    problem, reference = netlib(mirror, name)
    _, verdict = judged("quasicentral", problem)
    assert verdict.verified and verdict.objective == within(reference)


@pytest.mark.parametrize("printed", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_the_merit_falls_until_the_neighbourhood_lowers_mu(seed, printed):
    problem, witness = interior_program(seed), Witness()
    solution, verdict = judged(f"quasicentral:printed={printed}", problem, observer=witness)
    assert verdict.verified and verdict.objective == within(highs_answer(problem)[1])
    assert solution.details["initial_dual_norm"] <= solution.details["initial_primal_norm"]
    assert solution.details["standard_rows"] == problem.rows + np.isfinite(problem.upper).sum()
    terms = 1 if printed else solution.details["standard_columns"]
    for before, after in pairwise(witness.trace):
        assert after["near"] == (after["proximity"] <= 0.9 * after["mu"] * terms)
        if not before.get("near"):
            assert after["mu"] == before["mu"] and after["merit"] < before["merit"]
        elif printed:
            assert after["mu"] == pytest.approx(0.01 * before["proximity"], abs=0)


@given(st.integers(0, 10**6))
def test_the_step_is_the_longest_halving_with_sufficient_decrease(seed):
    rng = np.random.default_rng(seed)
    A, (x, z), mu = rng.normal(size=(2, 5)), rng.uniform(0.01, 3, (2, 5)), rng.uniform(0.1, 3)
    ep, ed = rng.normal(size=2) / 10, rng.normal(size=5)
    system = np.block(
        [
            [A, np.zeros((2, 7))],
            [np.zeros((5, 5)), A.T, np.eye(5)],
            [np.diag(z), np.zeros((5, 2)), np.diag(x)],
        ]
    )
    dx, dy, dz = np.split(np.linalg.solve(system, np.concatenate([ep, ed, mu - x * z])), [5, 7])

    def merit(alpha):
        products, error = (x + alpha * dx) * (z + alpha * dz), ep - alpha * A @ dx
        return error @ error / 2 + np.sum(products - mu * np.log(products))

    point, slope = Iterate(x, np.zeros(2), z, ep, ed), merit(1e-20j).imag / 1e-20
    assert point.merit(mu) == pytest.approx(merit(0))
    assert point.proximity(mu) == pytest.approx(-slope)
    rates = np.append(dx / x, dz / z)
    alpha = min(1, -0.99995 / rates.min()) if rates.min() < 0 else 1
    while merit(alpha) > merit(0) + 1e-4 * alpha * slope:
        alpha /= 2
    assert _step_length(point, Direction(dx, dy, dz), mu) == pytest.approx(alpha)


@pytest.mark.parametrize("name", TABLE_1)
def test_lipsols_preparation_gives_the_published_sizes_and_norms(mirror, name):
    entry, (problem, _) = by_problem("argaez-1")[name], netlib(mirror, name)
    solution, verdict = judged("quasicentral:favourable=true", problem)
    assert verdict.verified
    if name in ("sc205", "scagr7"):
        solution, _ = judged("quasicentral:favourable=true,presolve=none,max_iterations=0", problem)
    details = solution.details
    assert details["standard_rows"] == entry.number("m")
    assert details["standard_columns"] == entry.number("n")
    assert details["initial_dual_norm"] == pytest.approx(entry.number("dual_norm"), rel=5e-3)
    if TABLE_1[name][1] or name == "blend":
        assert details["initial_primal_norm"] == pytest.approx(
            entry.number("primal_norm"), rel=5e-3
        )


def test_dense_columns_cost_the_printed_method_no_accuracy(mirror):
    problem, reference = netlib(mirror, "fit2p")
    _, verdict = judged("quasicentral:printed=true", problem)
    assert verdict.verified and verdict.objective == within(reference, 1e-8)
