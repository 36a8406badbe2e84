import shutil
from dataclasses import replace

import pytest

import fdipa_bench as fb
from fdipa_bench.harness import runner
from tests.harness_kit import InProcess, run_command
from tests.solver_kit import small_program


@pytest.fixture(autouse=True)
def _project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runner, "LocalExecutor", InProcess)


def test_the_run_is_resumed_and_is_verified_wherever_it_is_moved(capsys):
    lp = small_program()
    problems = {
        "a": lp,
        "n=2/b": replace(lp, offset=lp.offset + 5),
        "c": fb.read_problem("theta-cycle7"),
    }
    with InProcess.cut_off_after(2):
        fb.run(problems, out="out")
    begun = fb.load_results("out")
    frame = fb.run(problems, out="out")
    assert list(frame.instance) == list(problems) and frame.solved.all()
    assert len(begun) == 2 and set(begun.seconds) < set(frame.seconds)
    optimum = fb.solve(lp).result.objective
    assert list(frame.objective[:2]) == pytest.approx([optimum, optimum + 5])

    changed = fb.run(problems | {"a": replace(lp, offset=lp.offset - 1)}, out="out")
    assert list(changed.date == frame.date) == [False, True, True]
    assert run_command(capsys, "verify", shutil.move("out", "moved"))[0] == 0


def test_a_problem_keeps_its_name_beside_a_namesake():
    frame = fb.run(["diet", {"diet": small_program()}], "mehrotra", exclude="x*", max_nonzeros=1e6)
    assert list(frame.instance) == ["demo/diet", "diet"] and frame.solved.all()
