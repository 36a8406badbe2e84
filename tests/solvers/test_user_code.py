"""Ordinary code as a solver, debugging it, and errors that point into it."""

import cProfile
import json
import sys
from pathlib import Path

import numpy as np
import pytest

import fdipa_bench as fb
from fdipa_bench.harness.job import SolverSource
from fdipa_bench.harness.worker import solver_loading
from tests.harness_kit import run_command, write_boxes
from tests.solver_kit import small_program

METHOD = """\
from fdipa_bench import Solution
from .helper import best
def run(problem, share=1.0):
    print("chatter")
    return Solution("optimal", [share * best(problem), 0], [0])
"""
HELPER = "def best(problem):\n    return problem.upper[0]\n"
SPECS = ["own.method:run", "src/own/method.py:run"]


@pytest.fixture(autouse=True)
def _package(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    write_boxes(".", [1])
    Path("src/own").mkdir(parents=True)
    for name, text in (("__init__", ""), ("method", METHOD), ("helper", HELPER)):
        write(name, text)
    yield
    for name in [name for name in sys.modules if name.partition(".")[0] == "own"]:
        del sys.modules[name]


def write(module, text):
    Path(f"src/own/{module}.py").write_text(text, encoding="utf-8")


def solve(capsys, spec, *flags):
    return run_command(capsys, "solve", "box1.mps", "--solver", spec, "--in-process", *flags)


@pytest.mark.parametrize("spec", SPECS)
def test_a_module_or_its_file_may_import_relatively(capsys, spec):
    for options, solved in (("", True), (":share=0.5", False)):
        _, output, errors = solve(capsys, spec + options, "--json")
        assert (json.loads(output)["solved"], errors) == (solved, "chatter\n")


@pytest.mark.parametrize("spec", SPECS)
def test_it_travels_to_a_cluster_with_its_package(tmp_path, monkeypatch, spec):
    source = solver_loading.packed(SolverSource(spec))
    Path("src").rename("gone")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    solver = solver_loading.find(source)
    assert solver.solve(fb.read_problem("box1.mps"), solver.options(), None).x == [1, 0]


def test_in_process_a_breakpoint_and_a_profiler_see_the_code(capsys, monkeypatch):
    stops = []
    monkeypatch.setattr(sys, "breakpointhook", lambda: stops.append("here"))
    write("helper", HELPER.replace("    return", "    breakpoint()\n    return"))
    with cProfile.Profile() as profile:
        assert solve(capsys, SPECS[0])[0] == 0
    assert stops and "best" in {getattr(each.code, "co_name", "") for each in profile.getstats()}
    assert solve(capsys, SPECS[0], "--time-limit", 1)[0] == 2


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize(
    ("helper", "place"),
    [
        ("\ndef best(:\n", "helper.py: line 2: SyntaxError"),
        ("\n\nimport not_a_module\n", "helper.py: line 3: ModuleNotFoundError"),
        ("import json\ndef best(problem):\n    json.loads('')\n", "(helper.py, line 3)"),
        ("import numpy\ndef best(p):\n    numpy.linalg.inv([[0]])\n", "(helper.py, line 3)"),
    ],
)
def test_a_fault_in_a_helper_is_blamed_on_the_helper(capsys, spec, helper, place):
    write("helper", helper)
    assert place in "".join(solve(capsys, spec)[1:])


@pytest.mark.parametrize(
    ("spec", "cause"),
    [("own.absent:run", "no module 'own.absent'"), ("own.method:rnu", "did you mean 'run'")],
)
def test_a_wrong_name_is_refused(capsys, spec, cause):
    status, _, errors = solve(capsys, spec)
    assert status == 2 and cause in errors


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        ((1, 2), "returned tuple"),
        (fb.Solution("optimal", [1]), "x has shape"),
        (fb.Solution("optimal", "x"), "x is not"),
    ],
)
def test_a_wrong_answer_is_blamed_on_the_function(returned, cause):
    def method(form: fb.StandardForm):
        return returned

    result = fb.solve(small_program(), method).result
    assert result.status == "error" and cause in result.message
    assert "(method in test_user_code.py, line" in result.message


def test_duals_under_the_other_kinds_name_get_a_hint():
    def as_y(problem):
        return fb.Solution("optimal", 0 * problem.c, [np.eye(2), np.ones(3)])

    def as_matrix(problem):
        return fb.Solution("optimal", [1, 0], Y=[0])

    assert "Y=blocks" in fb.solve("theta-cycle7", as_y).result.message
    assert "as y" in fb.solve("box1.mps", as_matrix).result.message


def test_a_solver_cannot_set_the_error_that_it_is_judged_by():
    boast = fb.Solution("stalled", details={"largest_error": 0.0})
    assert fb.solve("box1.mps", lambda problem: boast).result.details == {}
