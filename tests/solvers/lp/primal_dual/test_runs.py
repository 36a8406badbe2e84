"""The solvers that decide every LP, against HiGHS and against known answers.

FDIPA_BENCH_RANDOM_PROGRAMS=5000 runs the whole differential test.
"""

import csv
import os
from dataclasses import replace

import numpy as np
import pytest

from fdipa_bench import LinearProgram, Status, suites
from fdipa_bench.errors import InputError
from fdipa_bench.formats import read_problem
from fdipa_bench.solvers.registry import load_solver
from tests.answer_cases import ANSWERS
from tests.formats.kit import CASES
from tests.harder_copies import dual_of, rescaled
from tests.paper_solver_kit import interior_program, netlib, within
from tests.random_programs import highs_answer, random_program, wild_program
from tests.solver_kit import Witness, judged, small_program

RANDOM_PROGRAMS = int(os.environ.get("FDIPA_BENCH_RANDOM_PROGRAMS", 150))
SOLVERS = ("fdipa-centred", "mehrotra", "mehrotra-continued")
each_solver = pytest.mark.parametrize("solver", SOLVERS)
certifying = pytest.mark.parametrize("solver", SOLVERS[:2])

with (CASES / "expected.csv").open(encoding="utf-8") as file:
    MPS_CASES = [
        row for row in csv.DictReader(file) if ".mps" in row["file"] and row["status"] != "refused"
    ]


def assert_answers(spec, problem, status, objective=None, gap=1e-6):
    solution, verdict = judged(spec, problem)
    assert verdict.verified, (solution.status, verdict.reason)
    assert status in (None, solution.status)
    if objective is not None:
        assert verdict.objective == within(objective, gap)
    return solution


@pytest.mark.parametrize("seed", range(0, RANDOM_PROGRAMS, 30))
def test_random_programs_agree_with_highs(seed):
    for problem in map(random_program, range(seed, seed + 30)):
        answer = highs_answer(problem)
        for spec in (*SOLVERS, "fdipa-centred:presolve=none", "mehrotra:form=dual"):
            assert_answers(spec, problem, *answer)


@certifying
def test_coefficients_over_ten_decades(solver):
    # The last seeds once gave a false certificate or a wrong y through presolve.
    for seed in [*range(40), 47, 140, 169, 175, 250]:
        problem, optimum = wild_program(seed)
        assert_answers(solver, problem, Status.OPTIMAL, optimum)


@certifying
@pytest.mark.parametrize("seed", [1107, 2015])
def test_rounding_in_the_data_is_no_certificate(solver, seed):
    solution, verdict = judged(f"{solver}:presolve=none", wild_program(seed)[0])
    assert verdict.verified or solution.status == Status.STALLED


def test_a_ray_is_cleared_of_a_part_that_lags_behind():
    assert_answers("mehrotra:presolve=none", random_program(1276), Status.UNBOUNDED)


@certifying
@pytest.mark.parametrize("presolve", ["all", "none"])
@pytest.mark.filterwarnings("ignore::fdipa_bench.formats.ConventionWarning")
def test_the_sample_files(solver, presolve):
    for case in MPS_CASES:
        problem, objective = read_problem(CASES / case["file"]), case["objective"]
        expected = (case["status"], float(objective) if objective else None)
        assert_answers(f"{solver}:presolve={presolve}", problem, *expected)


@each_solver
@pytest.mark.parametrize("presolve", ["all", "none"])
@pytest.mark.parametrize(
    ("A", "row", "c", "upper", "status", "objective"),
    [
        (np.zeros((0, 2)), 0, [1, -1], 3, "optimal", -3),
        (np.zeros((0, 2)), 0, [1, -1], np.inf, "unbounded", None),
        (np.zeros((1, 0)), 0, [], 0, "optimal", 0),
        (np.zeros((1, 0)), 1, [], 0, "infeasible", None),
        (np.zeros((0, 0)), 0, [], 0, "optimal", 0),
        (np.zeros((1, 2)), 1, [1, 1], 3, "infeasible", None),
        ([[1, 1]], 0, [0, 0], np.inf, "optimal", 0),
        ([[1, 1], [1, 1]], [1, 2], [1, 1], np.inf, "infeasible", None),
        ([[1, -1], [-1, 1]], [1, 1], [-1, -1], np.inf, "infeasible", None),
        ([[1, 1]], 1, [1, 1], -1, "infeasible", None),
    ],
)
def test_the_smallest_programs(solver, presolve, A, row, c, upper, status, objective):
    problem = LinearProgram(c=c, A=A, row_lower=row, row_upper=row, lower=0, upper=upper)
    assert_answers(f"{solver}:presolve={presolve}", problem, status, objective)


@each_solver
def test_the_iteration_limit_is_a_true_status(solver):
    solution, verdict = judged(f"{solver}:max_iterations=2", interior_program(0))
    assert (solution.status, solution.iterations) == (Status.ITERATION_LIMIT, 2)
    assert not verdict.verified


@each_solver
def test_a_second_solve_gives_the_same_digits(solver):
    first, second = (judged(solver, interior_program(1))[0] for _ in range(2))
    assert first.iterations == second.iterations and np.array_equal(first.x, second.x)


@pytest.mark.parametrize("form", ["primal", "dual"])
def test_the_trace_speaks_of_the_problem_as_given(form):
    problem, witness = replace(interior_program(2), offset=7.0), Witness()
    solution, verdict = judged(f"fdipa-centred:form={form}", problem, observer=witness)
    assert solution.details["form"] == form and len(witness.trace) == solution.iterations + 1
    assert witness.trace[-1]["objective"] == within(verdict.objective)


@each_solver
@pytest.mark.parametrize("limit", [10, 60, 90])
def test_the_iteration_limit_bounds_all_rounds_together(solver, limit):
    problem, witness = read_problem(ANSWERS / "lp-fit-years.mps"), Witness()
    solution, _ = judged(f"{solver}:max_iterations={limit}", problem, observer=witness)
    spent = solution.iterations + solution.phase1_iterations
    assert spent <= limit and len(witness.trace) > spent
    assert spent == limit or solution.status != Status.ITERATION_LIMIT
    if "rounds" in solution.details:
        recorded = [int(part.split()[-1]) for part in solution.details["rounds"].split(", ")]
        assert sum(recorded) == solution.iterations


def test_of_several_huge_costs_only_those_needed_come_into_view():
    """One unit is free, the next costs 1e11, and the rest would cost 1e18."""
    problem = LinearProgram(
        c=[1, 1e11, 1e18, 1e18],
        A=[[1, 1, 1, 2], [1, 1, 1, 2], [1, 0, 1, -1]],
        row_lower=[2, 2, -np.inf],
        row_upper=[2, 2, 1],
        lower=0,
        upper=np.inf,
    )
    solution = assert_answers("fdipa-centred:presolve=none", problem, Status.OPTIMAL, 1e11 + 1)
    assert solution.x[2:].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("name", "rounds"),
    [
        ("miplib/momentum1", 1),  # needs ρ to rise
        ("miplib/leo1", 1),  # has residuals that are mere rounding
        ("miplib/cbs-cta", 2),  # converges short of the tolerance, so needs its best point refined
        ("miplib/traininstance6", 2),
    ],
)
def test_trouble_near_the_optimum_is_met_without_starting_again(mirror, name, rounds):
    (instance,) = suites.resolve([name])
    problem = read_problem(mirror / instance.suite / instance.file)
    solution = assert_answers("fdipa-centred", problem, Status.OPTIMAL, instance.reference, 1e-7)
    assert len(solution.details.get("rounds", "").split(",")) <= rounds
    assert solution.iterations < 70 and not solution.phase1_iterations


def test_a_run_that_stalls_near_the_optimum_is_finished_by_refinement(mirror):
    (instance,) = suites.resolve(["energy/spineopt-1"])
    problem = read_problem(mirror / instance.suite / instance.file)
    assert_answers("fdipa-centred", problem, Status.OPTIMAL, instance.reference, 1e-8)


@certifying
@pytest.mark.parametrize("seed", range(3))
def test_an_infeasibility_of_1e_9_is_certified_in_any_order(mirror, solver, seed):
    given = read_problem(mirror / "netlib-infeas" / "cplex2.mps.gz")
    rows = np.random.default_rng(seed).permutation(given.rows)
    bounds = {"row_lower": given.row_lower[rows], "row_upper": given.row_upper[rows]}
    assert_answers(solver, replace(given, A=given.A[rows], **bounds), Status.INFEASIBLE)


@each_solver
@pytest.mark.parametrize("name", ["finnis", "pilot4", "greenbea"])
def test_the_tolerance_is_met_on_the_problem_as_given(mirror, solver, name):
    _, verdict = judged(solver, netlib(mirror, name)[0])
    assert max(verdict.primal_residual, verdict.dual_residual, verdict.duality_gap) <= 1e-8


@pytest.mark.parametrize("form", ["primal", "dual"])
@pytest.mark.parametrize("seed", range(5))
def test_a_constant_in_the_objective_does_not_end_a_run_sooner(form, seed):
    plain, spec = replace(interior_program(seed), offset=0.0), f"fdipa-centred:form={form}"
    without, shifted = (judged(spec, p)[0] for p in (plain, replace(plain, offset=1e6)))
    np.testing.assert_array_equal(shifted.x, without.x)


def test_the_start_is_far_enough_inside_for_the_steps_not_to_jam(mirror):
    (instance,) = suites.resolve(["miplib/neos-3754480-nidda"])
    problem = read_problem(mirror / instance.suite / instance.file)
    ours, theirs = (judged(solver, problem)[0].iterations for solver in SOLVERS[:2])
    assert ours <= 1.5 * theirs


@pytest.mark.parametrize("option", ["correctors=-2", "tolerance=0", "max_iterations=-1"])
def test_an_option_out_of_range_is_refused(option):
    with pytest.raises(InputError, match=option.partition("=")[0]):
        load_solver(f"mehrotra:{option}")


@each_solver
def test_a_maximisation_with_every_kind_of_bound(solver):
    assert_answers(f"{solver}:presolve=none", small_program(), Status.OPTIMAL, 18)


@each_solver
@pytest.mark.parametrize("name", ["afiro", "25fv47", "fit2p", "greenbea", "pilot4", "qap8", "tuff"])
def test_netlib_to_eight_digits(mirror, solver, name):
    problem, reference = netlib(mirror, name)
    assert_answers(solver, problem, Status.OPTIMAL, reference, gap=1e-8)


@certifying
@pytest.mark.parametrize("name", ["cycle", "etamacro", "nesm", "perold", "tuff"])
def test_harder_copies_of_netlib(mirror, solver, name):
    problem, reference = netlib(mirror, name)
    for copy in (rescaled(problem, np.random.default_rng(0)), dual_of(problem)):
        assert_answers(f"{solver}:presolve=none", copy, Status.OPTIMAL, reference)


@certifying
def test_the_infeasible_set_is_certified(mirror, solver):
    certified = 0
    for instance in suites.resolve(["netlib-infeas"]):
        solution, verdict = judged(solver, read_problem(mirror / instance.suite / instance.file))
        assert solution.status in (Status.INFEASIBLE, Status.STALLED), instance.name
        certified += verdict.verified and solution.status == Status.INFEASIBLE
    assert certified >= 26
