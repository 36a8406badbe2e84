"""Each sample file gives its recorded result, under a solver that is not ours."""

import csv
import re

import numpy as np
import pytest
from scipy.optimize import linprog

from fdipa_bench.errors import InputError
from fdipa_bench.formats import read_problem
from fdipa_bench.formats.sniffing import problem_kind
from fdipa_bench.formats.text import read_bytes
from tests.formats.kit import CASES, dense_matrices, highs_optimum, parse_with_warnings
from tests.solver_kit import judged

with (CASES / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED = {row["file"]: row for row in csv.DictReader(file)}
REFUSED = [name for name, row in EXPECTED.items() if row["status"] == "refused"]
READABLE = [name for name in EXPECTED if name not in REFUSED]
WARNINGS = {
    "bounds-negative-up.mps": ["negative upper bound"],
    "bounds-types.mps": ["integrality is dropped"],
    "column-in-two-runs.mps": ["opens a new column; BOUNDS mean the first (column 'kite')"],
    "lp-bounds.lp": ["replaced by a later one", "integrality is dropped", "(column 'spare')"],
    "lp-highs-style.lp": ["integrality is dropped"],
    "lp-negative-upper.lp": ["lower bound stays 0"],
    "lp-pyomo-style.lp": ["integrality is dropped"],
    "column-only-in-bounds.mps": ["in no row (column 'idle')"],
    "rank-one-marker.dat-s": ["*RANK1 is dropped"],
    "usercuts.mps": ["left out (row 'extra')"],
    "integer-markers.mps": ["integrality is dropped"],
    "several-n-rows.mps": ["first N row"],
    "several-sets.mps": ["first RHS set", "first RANGES set", "first BOUNDS set"],
}


def cutting_plane_optimum(problem):
    """Kelley's method: cut with the eigenvectors of the slack until none is negative."""
    matrices = dense_matrices(problem)
    vectors = np.eye(problem.order)
    for _ in range(200):
        forms = np.einsum("vi,kij,vj->vk", vectors, matrices, vectors)
        result = linprog(problem.c, A_ub=-forms[:, 1:], b_ub=-forms[:, 0], bounds=(-1e3, 1e3))
        values, basis = np.linalg.eigh(np.tensordot([-1, *result.x], matrices, 1))
        if values[0] > -5e-7:
            return "optimal", result.fun
        vectors = np.vstack([vectors, basis.T[values < 0]])
    return "stalled", None


def conic_optimum(problem):
    solution, verdict = judged("clarabel:tolerance=1e-8", problem)
    return solution.status, verdict.objective


@pytest.mark.filterwarnings("ignore::fdipa_bench.formats.ConventionWarning")
@pytest.mark.parametrize("name", READABLE)
def test_status_and_objective(name):
    problem, expected = read_problem(CASES / name), EXPECTED[name]
    if problem.kind == "lp":
        status, objective = highs_optimum(problem)
    else:
        status, objective = (cutting_plane_optimum if problem.is_plain else conic_optimum)(problem)
    assert status == expected["status"]
    if expected["objective"]:
        assert objective == pytest.approx(float(expected["objective"]), rel=1e-6)
    assert problem_kind(CASES / name) == problem_kind(CASES / name, surely=True) == problem.kind


@pytest.mark.parametrize("name", READABLE)
def test_it_warns_only_where_a_convention_decides(name):
    _, said = parse_with_warnings(bytes(read_bytes(CASES / name)), "nameless")
    for message, expected in zip(said, WARNINGS.get(name, []), strict=True):
        assert re.match(r"nameless: line \d+: ", message) and expected in message


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_the_file_and_the_line_or_what_it_is(name):
    asked = EXPECTED[name]["what"].partition(":")[0]
    pattern = f".*{asked.removeprefix('says ')}" if asked.startswith("says ") else f"{asked}: "
    with pytest.raises(InputError, match=f"{re.escape(name)}: {pattern}"):
        read_problem(CASES / name)
