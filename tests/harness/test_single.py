"""Single solves: options, names, and the worker that is kept between them."""

import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import fdipa_bench as fb
from fdipa_bench.harness.worker.warm_up import tiny_problem
from tests.harness_kit import is_gone, wait_until
from tests.solver_kit import small_program

PLUGIN = """\
import os, time
import fdipa_bench as fb
from early import EARLY
DATA = open("data.txt").read()

def solve(problem, pause=0.0, hoard=0):
    late = __import__("late").LATE
    with open("log.txt", "a") as log:
        log.write("called")
    kept = b"x" * hoard
    time.sleep(pause)
    return fb.Solution("stalled", details={"pid": os.getpid(), "seen": f"1{EARLY}{late}{DATA}"})
"""
FORKING_SCRIPT = """\
import os, sys
import fdipa_bench as fb
problem = fb.LinearProgram(c=[1], A=[[1]], row_lower=0, row_upper=1, lower=0, upper=1)
print(fb.solve(problem, "mine.py").result.details["pid"], flush=True)
os.fork()
sys.stdin.read()
"""


@pytest.fixture
def _plugin(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    files = {"mine.py": PLUGIN, "early.py": "EARLY = 1", "late.py": "LATE = 1", "data.txt": "1"}
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")


def row(**keywords):
    return fb.solve(small_program(), "mine.py", **keywords).result


@pytest.mark.usefixtures("_plugin")
def test_a_worker_is_kept_until_a_file_changes():
    first = row().details
    assert first["pid"] != os.getpid() and row(time_limit=50).details == first
    edits = ("mine.py", '"1{', '"2{'), *((f, "1", "2") for f in ("early.py", "late.py", "data.txt"))
    for done, (name, old, new) in enumerate(edits, 1):
        Path(name).write_text(Path(name).read_text("utf-8").replace(old, new), "utf-8")
        assert row().details["seen"] == ("2" * done).ljust(4, "1")
    assert is_gone(first["pid"])


@pytest.mark.usefixtures("_plugin")
def test_a_kept_worker_is_held_to_its_limits():
    kept = row().details["pid"]
    assert row(time_limit=0.05, pause=600).status == "time_limit" and is_gone(kept)
    assert row(memory_limit="400M", hoard=2**29, pause=600).status == "memory_limit"


def test_another_function_of_the_same_name_is_loaded_anew():
    def counting(n):
        return lambda problem: fb.Solution("stalled", iterations=n, details={"pid": os.getpid()})

    rows = [fb.solve(small_program(), counting(n), time_limit=50).result for n in (1, 2)]
    assert [each.iterations for each in rows] == [1, 2] and rows[0].details == rows[1].details


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.usefixtures("_plugin")
def test_a_kept_worker_dies_with_its_parent_though_a_fork_lives_on():
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", FORKING_SCRIPT], env=variables, **pipes) as parent:
        worker = int(parent.stdout.readline())
        wait_until(lambda: len(psutil.Process(parent.pid).children()) == 3)  # with the guardian
        assert not is_gone(worker)
        parent.kill()
        wait_until(lambda: is_gone(worker), 30)


def test_keywords_are_options_and_override_the_specs():
    result = fb.solve(tiny_problem("lp"), "fdipa-centred:max_iterations=9", max_iterations=1).result
    assert (result.solver, result.status) == ("fdipa-centred:max_iterations=1", "iteration_limit")
    with pytest.raises(fb.InputError, match="did you mean 'tolerance'"):
        fb.solve(small_program(), tolerence=1e-6)


def test_a_pulp_user_reads_the_answer_by_name(tmp_path):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("diet")
    rice, beans = (model.add_variable(name, 0) for name in ("rice", "beans"))
    model += 2 * rice + 3 * beans
    model += rice + beans >= 4, "energy"
    model += beans - rice >= -2, "balance"
    model.writeMPS(file := tmp_path / "diet.mps")
    answer = fb.solve(file)
    model.assignVarsVals(answer.x_by_name())
    assert (rice.value(), beans.value()) == pytest.approx((3, 1))
    assert answer.y_by_name() == pytest.approx({"energy": 2.5, "balance": 0.5})
    with pytest.raises(fb.InputError, match="no distinct name"):
        fb.solve(small_program()).x_by_name()
