import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fdipa_bench import Observer
from fdipa_bench.errors import InputError
from fdipa_bench.formats import read_problem
from fdipa_bench.problems import SemidefiniteProgram, Status
from fdipa_bench.solvers.registry import load_solver
from fdipa_bench.suites.demo_sdp import GENERATED, largest_eigenvalue
from tests.random_sdps import dense_matrices, from_blocks
from tests.sdp_kit import assert_solves

pytestmark = pytest.mark.parametrize("name", ["fdipa-sdp", "fdipa-sdp-centred"])

CASES = Path(__file__).parents[2] / "formats" / "cases"
ROWS = csv.reader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines())
OPTIMA = {row[0]: float(row[2]) for row in ROWS if row[0].startswith("sdpa-")}


def solve(name, problem, memory_limit=None):
    configured, observer = load_solver(name), Observer()
    observer.memory_limit = memory_limit
    return configured.solver.solve(problem, configured.options, observer)


@pytest.mark.parametrize("file", OPTIMA)
def test_the_sdpa_cases(name, file):
    assert_solves(name, read_problem(CASES / file), Status.OPTIMAL, OPTIMA[file])


@pytest.mark.parametrize("instance", GENERATED)
def test_the_demo_problems_have_their_closed_form_optima(name, instance):
    build, optimum = GENERATED[instance]
    assert_solves(name, build(), Status.OPTIMAL, optimum)


def test_without_an_objective_any_feasible_point_is_optimal(name):
    problem = replace(largest_eigenvalue(4), c=np.zeros(1))
    solution = assert_solves(name, problem, Status.OPTIMAL, 0)
    assert solution.iterations == 0
    assert solution.x[0] > np.linalg.eigvalsh(dense_matrices(problem)[0])[-1]


def test_a_problem_with_no_entries(name):
    assert_solves(name, from_blocks([0], np.zeros((2, 1, 3, 3))), Status.OPTIMAL, 0)


def test_a_memory_limit_refuses_with_the_figure(name):
    solution = solve(name, largest_eigenvalue(1000), memory_limit=2**25)
    assert (solution.status, solution.x) == (Status.MEMORY_LIMIT, None)
    needed = solution.details["bytes_needed"]
    assert needed > 10 * 8 * 1000**2
    assert f"{needed / 2**20:.1f} MiB" in solution.message
    assert "32.0 MiB" in solution.message


@pytest.mark.parametrize(("order", "variables"), [(2 * 10**9, 1), (900_000, 1), (2, 10**6)])
def test_what_no_machine_can_hold_is_refused(name, order, variables):
    zeros = np.zeros(variables)  # all variables share a block, so M is dense
    entry = {"matrix": np.arange(variables) + 1, "block": zeros, "row": zeros, "value": zeros + 1}
    entry["column"] = zeros + 1
    problem = SemidefiniteProgram(c=np.ones(variables), block_sizes=[order], **entry)
    solution = solve(name, problem)
    assert solution.status == Status.MEMORY_LIMIT
    assert solution.details["bytes_needed"] >= 8 * max(order, variables) ** 2


@pytest.mark.parametrize("option", ["tolerance=0", "xi=1", "max_iterations=-1"])
def test_an_option_out_of_range_is_named(name, option):
    with pytest.raises(InputError, match=option.partition("=")[0]):
        load_solver(f"{name}:{option}")
