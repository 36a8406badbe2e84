import subprocess
import sys
from fractions import Fraction
from functools import partial
from inspect import signature
from pathlib import Path

import numpy as np
import pytest

import fdipa_bench as fb
from tests.harness_kit import write_boxes, write_plugin
from tests.solver_kit import small_program

PUBLIC = """
    Answer ConventionWarning InputError LinearProgram Observer Outcome Result SemidefiniteProgram
    Solution Solver StandardForm Status Verdict conic_program cvxpy_solver linprog load_results
    prove read_problem run solve standard_form verify_solution write_problem
"""
UNGUARDED_SCRIPT = """\
import os
for unix_only in ("fork", "sched_getaffinity"):
    vars(os).pop(unix_only, None)
import fdipa_bench
print("started")
frame = fdipa_bench.run("box1.mps", "mine.py", threads=2, memory_limit="8G")
print(frame.objective[0], frame.details[0], frame.attrs["folder"][:4])
"""


def test_the_public_names_stay():
    assert sorted(fb.__all__) == PUBLIC.split()
    for name in fb.__all__:
        assert getattr(fb, name).__name__ == name and getattr(fb, name).__doc__


def test_a_problem_in_memory_is_solved_and_left_unchanged():
    bounds = {"row_lower": -np.inf, "row_upper": [4, 6], "lower": 0, "upper": np.inf}
    problem = fb.LinearProgram(c=[3, 2], A=[[1, 1], [3, 1]], maximize=True, offset=1, **bounds)
    answer = fb.solve(problem)
    assert answer.result.solved and answer.result.objective == pytest.approx(10)
    assert answer.solution.x == pytest.approx([1, 3], abs=1e-6)
    assert fb.verify_solution(problem, answer.solution).verified
    assert not fb.verify_solution(problem, fb.Solution("optimal", [0, 0], [0, 0])).verified
    assert problem.c.tolist() == [3, 2]


def test_bad_arguments_raise_input_error(tmp_path):
    (box,) = write_boxes(tmp_path, [1])
    for call in (
        lambda: fb.read_problem(tmp_path / "absent.mps"),
        lambda: fb.read_problem(box, reader="other"),
        lambda: fb.solve(box, "mehrotra:nonsense=1"),
        lambda: fb.solve(box, time_limit=-1),
        lambda: fb.run(),
        lambda: fb.solve(box, lambda: None),
        lambda: fb.standard_form(box),
        lambda: fb.standard_form(box, scalng="none"),
        lambda: fb.standard_form("theta-cycle7"),
        lambda: fb.load_results(tmp_path),
    ):
        with pytest.raises(fb.InputError):
            call()


@pytest.mark.parametrize(
    "wrong",
    [5, b"afiro", np.eye(99), np.array(1.5), {"c": [1] * 999}, object(), [[1]]],
    ids=lambda value: type(value).__name__,
)
def test_a_wrong_type_gets_a_short_input_error(tmp_path, monkeypatch, wrong):
    monkeypatch.chdir(tmp_path)
    lp = small_program()
    unary = (fb.read_problem, fb.solve, fb.standard_form, fb.prove, fb.run, fb.load_results)
    calls = [partial(function, wrong) for function in unary]
    calls += [partial(f, wrong, "p.lp") for f in (fb.write_problem, fb.verify_solution)]
    calls += [partial(f, lp, wrong) for f in (fb.write_problem, fb.verify_solution, fb.solve)]
    calls += [partial(fb.run, each) for each in (lp, [lp], {"a": wrong}, {5: lp})]
    calls += [partial(fb.prove, lp, proof=wrong), partial(fb.standard_form, lp, scaling=wrong)]
    counts = ("max_nonzeros", "jobs", "threads", "time_limit", "repeats", "permutations")
    for name in list(signature(fb.run).parameters)[1:]:
        if not (isinstance(wrong, int) and name in counts):
            calls.append(partial(fb.run, "diet", **{name: wrong}))
    for call in calls:
        with pytest.raises(fb.InputError) as caught:
            call()
        assert len(str(caught.value)) < 200 and "\n" not in str(caught.value), call
    assert not list(tmp_path.iterdir())


def test_results_load_as_a_typed_frame(request):
    frame = fb.load_results(request.path.parent / "runs" / "version1")
    assert frame.iterations.dtype == "Int64" and frame.solved.dtype == bool
    assert frame.set_index(["instance", "solver"]).status["afiro", "fdipa-centred"] == "optimal"


def test_a_script_needs_no_main_guard_and_no_fork(tmp_path):
    write_boxes(tmp_path, [1])
    write_plugin(tmp_path)
    (tmp_path / "script.py").write_text(UNGUARDED_SCRIPT, encoding="utf-8")
    output = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, encoding="utf-8")
    details = {"threads": 2, "blas": "2", "names": 0, "limit": 8 << 30}
    details |= dict.fromkeys(("primal_error", "dual_error", "gap_error"), 0.0)
    details |= {"condition": 0.5, "largest_error": 0.0}
    assert output.splitlines() == ["started", f"-1.0 {details} runs"]


def test_a_function_gets_the_standard_form_that_the_api_shows():
    given = []

    def method(form: fb.StandardForm, bounds_as_rows=True):
        given.append(form)
        return fb.Solution("stalled")

    assert fb.solve(small_program(), method).result.key == ("problem", "method()")
    form = fb.standard_form(small_program(), bounds_as_rows=True)
    assert (form.A != given[0].A).nnz == 0
    assert all(np.array_equal(getattr(form, name), getattr(given[0], name)) for name in "bcu")


def test_closures_are_run_in_workers_under_names_of_their_own(tmp_path):
    def answering(x):
        return lambda problem: fb.Solution("optimal", [x, 0], [0])

    frame = fb.run(
        write_boxes(tmp_path, [1]), [answering(1), answering(0)], out=tmp_path / "out", jobs=1
    )
    assert dict(zip(frame.solver, frame.solved, strict=True)) == {
        "<lambda>()": True,
        "<lambda>() 2": False,
    }


def test_prove_gives_the_exact_optimum_of_a_problem_in_memory():
    problem = fb.LinearProgram(c=[1], A=[[3]], row_lower=1, row_upper=5, lower=0, upper=9)
    outcome = fb.prove(problem)
    assert isinstance(outcome, fb.Outcome) and outcome.exact == Fraction(1, 3)


def test_the_citation_gives_this_version():
    citation = (Path(__file__).parents[1] / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {fb.__version__}\n" in citation
