from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench import LinearProgram
from fdipa_bench.linalg.normal.direct import DirectNormalEquations
from fdipa_bench.papers.celis.netlib import FITTED
from fdipa_bench.papers.celis.scalings import papers_scaling
from fdipa_bench.papers.published import by_problem
from fdipa_bench.prepare.standard_form import standardise
from fdipa_bench.problems import Status
from fdipa_bench.problems.arrays import as_csc
from fdipa_bench.solvers.lp.fdipa._start import Relaxation, _Shifted
from fdipa_bench.solvers.lp.fdipa._step import DualProblem, Iteration
from fdipa_bench.solvers.lp.fdipa._versions import FAVOURABLE, PRINTED, REPAIRED
from fdipa_bench.solvers.lp.fdipa.fdipa import Options
from fdipa_bench.solvers.registry import with_options
from tests.harder_copies import rescaled
from tests.paper_solver_kit import interior_program, netlib, within
from tests.random_programs import highs_answer
from tests.solver_kit import Witness, judged, small_program

seeds = st.integers(0, 10**6)

# Tables 4 and 5 of the paper, without qap12 for its cost.
PAPER = """adlittle afiro agg agg2 agg3 bandm beaconfd blend bore3d capri czprob d6cube degen2
degen3 etamacro fffff800 fit1d fit1p ganges gfrd-pnc grow15 grow22 grow7 israel kb2 pilot4 pilotnov
qap8 sc105 sc205 sc50a sc50b scagr25 scagr7 scorpion scsd1 scsd6 scsd8 sctap1 sctap2 sctap3 share1b
share2b ship04l ship04s standata standgub standmps stocfor1 stocfor2"""


def start(seed, iteration):
    """The dual at the end of phase I, and the paper's A, b and c for it."""
    form = standardise(interior_program(seed)).form
    relaxation = Relaxation(form, Iteration(REPAIRED), DirectNormalEquations)
    point = relaxation.phase_one(100, Witness()).point
    bounded = np.isfinite(form.u)
    w = np.eye(len(form.c))[:, bounded]
    A = np.block([[form.A.toarray().T, -w], [np.zeros((w.shape[1], len(form.b))), -w[bounded]]])
    b, c = np.append(-form.b, form.u[bounded]), np.append(form.c, np.zeros(w.shape[1]))
    dual = DualProblem(form, DirectNormalEquations(form.A))
    return dual, iteration.start(point.y, point.slacks), A, b, c


def lambda_of(dual, point):
    return np.append(point.y, point.slacks[dual.columns :])


@given(seeds)
def test_a_printed_step_is_algorithm_2_1_on_the_full_systems(seed):
    iteration = Iteration(PRINTED)
    dual, point, A, b, c = start(seed, iteration)
    m, x, lam = len(b), point.x, lambda_of(dual, point)
    g = A @ lam - c
    W = np.block([[np.zeros((m, m)), A.T], [x[:, None] * A, np.diag(g)]])
    d_alpha, x_alpha = np.split(np.linalg.solve(W, np.append(-b, 0 * x)), [m])  # (8)
    d_beta = np.linalg.solve(W, np.append(0 * b, -x))[:m]  # (10)
    rho = d_alpha @ d_alpha
    if d_beta @ b > 0:
        rho = min(rho, -0.3 * (d_alpha @ b) / (d_beta @ b))
    d = d_alpha + rho * d_beta
    longest = np.min(-g / (A @ d), where=A @ d > 0, initial=np.inf)
    t = min(max(0.9995 * longest, longest - np.linalg.norm(d)), 1)

    following = iteration.step(dual, point).following
    assert lambda_of(dual, following) == pytest.approx(lam + t * d, abs=1e-7)
    assert following.x == pytest.approx(np.maximum(x_alpha, 1e-3 * d_alpha @ d_alpha), abs=1e-7)


@given(seeds, st.booleans(), st.booleans())
def test_iterates_stay_strictly_feasible_and_descend(seed, perturbed, printed):
    iteration = Iteration(PRINTED if printed else REPAIRED, perturbed)
    dual, point, A, b, c = start(seed, iteration)
    for _ in range(4):  # later, a slack can be too small for c − Aλ to show it
        step = iteration.step(dual, point)
        before, after = lambda_of(dual, point), lambda_of(dual, step.following)
        assert step.following.slacks == pytest.approx(c - A @ after, abs=1e-9)
        assert step.following.slacks.min() > 0 and step.following.x.min() > 0
        assert b @ (after - before) <= 0.7 * step.t * step.d_alpha.slope + 1e-12  # Lemma 3.1
        assert step.d_alpha.slope < 0
        point = step.following


@pytest.mark.parametrize("spec", ["fdipa", "fdipa-unperturbed"])
@pytest.mark.parametrize("seed", range(5))
def test_a_whole_run_is_feasible_and_rises_to_the_optimum_from_below(spec, seed):
    problem, witness = interior_program(seed), Witness()
    solution, _ = judged(spec, problem, observer=witness)
    first = [row for row in witness.trace if row["phase"] == 1]
    second = [row for row in witness.trace if row["phase"] == 2]
    assert (len(first), len(second)) == (solution.phase1_iterations, solution.iterations + 1)
    assert first[-1]["z"] < 0
    assert all(row["least_slack"] > 0 and row["dual_residual"] < 1e-12 for row in second)
    bounds, optimum = [row["dual_objective"] for row in second], highs_answer(problem)[1]
    assert np.diff(bounds).min() > -1e-12
    assert bounds[-1] <= optimum + 1e-9 and bounds[-1] == within(optimum)
    assert any(row["rho"] > 0 for row in second[1:]) == (spec == "fdipa")


def test_printed_spcg_t_takes_one_step_for_each_system():
    for name, systems in [("fdipa", 2), ("fdipa-unperturbed", 1)]:
        solution, _ = judged(f"{name}:printed=true,max_iterations=8", interior_program(0))
        assert solution.cg_iterations == systems * solution.iterations > 0


@pytest.mark.parametrize(
    "options", ["linear=direct", "linear=spcg", "linear=spcg,preconditioner=ic0", "scaling=none"]
)
def test_each_linear_solver_reaches_the_optimum(mirror, options):
    problem, reference = netlib(mirror, "adlittle")
    solution, verdict = judged(f"fdipa:{options}", problem)
    assert solution.status == Status.OPTIMAL and verdict.verified
    assert verdict.objective == within(reference)


def test_a_dual_with_no_interior_needs_the_penalty():
    problem = small_program()  # it has a free variable
    for options in ("penalty=false", "printed=true", "phase1_only=true"):
        solution, _ = judged(f"fdipa:presolve=none,{options}", problem)
        assert (solution.status, solution.details["interior"]) == (Status.NO_INTERIOR, False)
    solution, verdict = judged("fdipa:presolve=none", problem)
    assert verdict.verified and verdict.objective == within(18)
    assert solution.details["penalty"] > 0


def test_phase1_only_stops_at_the_interior_point():
    solution, _ = judged("fdipa:phase1_only=true", interior_program(0))
    assert solution.details["interior"] and solution.phase1_iterations > 0
    assert (solution.status, solution.iterations) == (Status.ITERATION_LIMIT, 0)


def test_an_unbounded_dual_certifies_infeasibility_and_an_empty_one_has_no_interior():
    rows = {"A": np.array([[1, -1.0], [1, -1]]), "lower": 0, "upper": np.inf}
    infeasible = LinearProgram(c=[1, 1], row_lower=[2, -np.inf], row_upper=[np.inf, 1], **rows)
    solution, verdict = judged("fdipa:presolve=none", infeasible)
    assert solution.status == Status.INFEASIBLE and verdict.verified
    unbounded = LinearProgram(c=[-1, -1], row_lower=[0, -np.inf], row_upper=[np.inf, 1], **rows)
    assert judged("fdipa:presolve=none,penalty=false", unbounded)[0].status == Status.NO_INTERIOR
    solution, verdict = judged("fdipa:presolve=none", unbounded)
    assert solution.status == Status.UNBOUNDED and verdict.verified


def test_it_solves_the_problems_of_its_paper(mirror):
    missed = []
    for name in PAPER.split():
        problem, reference = netlib(mirror, name)
        _, verdict = judged("fdipa", problem)
        if not (verdict.verified and verdict.objective == within(reference)):
            missed.append(name)
    assert len(missed) <= 1, missed


def test_it_waits_for_an_accurate_x_on_a_degenerate_problem_in_most_orders(mirror):
    problem, reference = netlib(mirror, "greenbea")
    generators = map(np.random.default_rng, (3, 6, 11, 12))
    orders = [problem, *(rescaled(problem, rng, decades=0) for rng in generators)]
    verdicts = [judged("fdipa", each)[1] for each in orders]
    assert sum(each.verified and each.objective == within(reference) for each in verdicts) >= 3


@given(seeds)
def test_the_favourable_step_differs_from_the_printed_in_its_floor_and_xi_alone(seed):
    favourable = Iteration(replace(FAVOURABLE, xi=PRINTED.xi))
    dual, point, *_ = start(seed, favourable)
    assert point.x == pytest.approx(1 / np.maximum(point.slacks, 1e-5))
    point = point._replace(x=point.x / 1e4)  # a long dα, so that the cap matters
    ours, printed = favourable.step(dual, point), Iteration(PRINTED).step(dual, point)
    assert ours.following.y == pytest.approx(printed.following.y)
    floor = min(1e-3 * ours.d_alpha.length**2, 3e-3 * np.abs(ours.x_alpha).mean())
    assert ours.following.x == pytest.approx(np.maximum(ours.x_alpha, floor))


@pytest.mark.parametrize("name", ["agg2", "scagr7", "share1b"])
def test_the_capped_floor_solves_what_the_printed_one_does_not(mirror, name):
    problem, reference = netlib(mirror, name)
    _, verdict = judged("fdipa:favourable=true,presolve=paper", problem)
    assert verdict.verified and verdict.objective == within(reference)
    assert not judged("fdipa:printed=true,presolve=paper,max_iterations=100", problem)[1].verified


def test_the_favourable_version_has_the_published_counts_where_it_was_fitted(mirror):
    entries = by_problem("celis-herskovits-4", "celis-herskovits-5")
    for name in FITTED:
        spec = "fdipa:favourable=true,presolve=paper+dual_singletons"
        problem, reference = netlib(mirror, name)
        solution, verdict = judged(with_options(spec, papers_scaling(name)), problem)
        assert verdict.verified and verdict.objective == within(reference)
        assert 0.75 <= solution.iterations / entries[name].number("iterations") <= 1.3, name


@given(seeds)
def test_phase_one_adds_a_multiple_of_the_identity(seed):
    random = np.random.default_rng(seed)
    A, d, rhs = random.normal(size=(4, 3)), random.uniform(1, 2, 3), random.normal(size=4)
    equations = _Shifted(as_csc(A), 0.01, lambda A: Options().equations(A, 1))
    equations.factor(d)
    expected = np.linalg.solve(A * d @ A.T + 0.01 * np.eye(4), rhs)
    assert equations.solve(rhs) == pytest.approx(expected, abs=1e-6)


def test_xi_overrides_the_versions_in_phase_two_alone(mirror):
    problem, _ = netlib(mirror, "sc50b")
    fitted, stated = (
        judged(f"fdipa:favourable=true,presolve=paper,xi={xi}", problem)[0] for xi in (0, 0.7)
    )
    assert fitted.phase1_iterations == stated.phase1_iterations
    assert fitted.iterations < stated.iterations


def test_truncated_steps_overrides_the_versions_limit(mirror):
    problem, _ = netlib(mirror, "afiro")
    coarse = "presolve=none,preconditioner=ic0,max_iterations=20"
    one, _ = judged(f"fdipa:{coarse},truncated_steps=1", problem)
    several, _ = judged(f"fdipa:{coarse},printed=true,truncated_steps=3", problem)
    assert 0 < one.cg_iterations == 2 * one.iterations  # two systems in each
    assert 2 * several.iterations < several.cg_iterations <= 6 * several.iterations
