"""However a run ends, no process stays behind and its folder resumes."""

import os
import signal
from pathlib import Path

import psutil
import pytest

from fdipa_bench.runs.store import load_run
from tests.harness_kit import (
    IS_POSIX,
    is_gone,
    noted_calls,
    run_command,
    start_command,
    wait_until,
    write_boxes,
    write_plugin,
)

pytestmark = pytest.mark.skipif(not IS_POSIX, reason="sends POSIX signals")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plugin(tmp_path)
    (tmp_path / "scratch").mkdir()
    return tmp_path / "scratch"


def start_and_reach_the_last_box(fault, scratch):
    solver = f"mine.py:solve:fault={fault},at=3,notes=calls"
    arguments = [
        "run",
        *write_boxes(".", [1, 2, 3]),
        "--solver",
        solver,
        "--jobs",
        1,
        "--out",
        "out",
    ]
    process = start_command(
        *arguments,
        env={**os.environ, "TMPDIR": str(scratch)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until(lambda: len(noted_calls("calls")) == 3 or process.poll() is not None)
    wait_until(lambda: len(load_run("out").results) == 2)
    return arguments, process, [each.pid for each in psutil.Process(process.pid).children(True)]


def test_ctrl_c_keeps_finished_rows_and_the_same_command_resumes(capsys, scratch):
    arguments, process, helpers = start_and_reach_the_last_box("wait", scratch)
    status, _, errors = run_command(capsys, *arguments)
    assert status == 2 and "another run is writing" in errors

    process.send_signal(signal.SIGINT)
    _, errors = process.communicate(timeout=120)
    assert process.returncode == 130 and "--out out" in errors and "Traceback" not in errors
    assert helpers and all(map(is_gone, helpers))
    assert not list(scratch.iterdir())

    Path("calls.go").touch()
    assert run_command(capsys, *arguments)[0] == 0
    assert [call[0] for call in noted_calls("calls")] == [1, 2, 3, 3]
    assert [result.objective for result in load_run("out").results] == [-1, -2, -3]


def test_a_killed_parent_takes_a_hung_worker_and_its_children_along(scratch):
    from fdipa_bench.runs.folder import open_folder

    _, process, helpers = start_and_reach_the_last_box("family", scratch)
    assert len(helpers) == 4  # the worker, its guardian and the solver's two children
    process.kill()
    process.communicate(timeout=120)
    wait_until(lambda: all(map(is_gone, helpers)), seconds=60)
    assert not list(scratch.iterdir())
    with open_folder(Path("out")) as folder:
        assert [result.objective for result in folder.results.values()] == [-1, -2]
