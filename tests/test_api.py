import subprocess
import sys

import numpy as np
import pytest

import fdipa_bench as fb
from tests.harness_kit import write_boxes, write_plugin

PUBLIC = """
    Answer ConventionWarning InputError LinearProgram Observer Result SemidefiniteProgram Solution
    Solver StandardForm Status Verdict load_results read_problem run solve verify_solution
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
        lambda: fb.load_results(tmp_path),
    ):
        with pytest.raises(fb.InputError):
            call()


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
    assert output.splitlines() == ["started", f"-1.0 {details} runs"]
