"""A real scheduler and two workers on loopback, in a folder that holds none of the user's files."""

import json
import socket
import subprocess
import sys
import threading
from pathlib import Path

import psutil
import pytest

import fdipa_bench
from tests.harness_kit import (
    is_gone,
    noted_calls,
    start_command,
    wait_until,
    write_boxes,
    write_plugin,
)

pytest.importorskip("distributed", reason="needs the cluster extra")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
PROGRAM = """\
import json, sys
answer = {"format_version": 1, "status": "optimal", "x": [1, 0], "y": [0]}
json.dump(answer, open(sys.argv[2], "w"))
"""
CONFIG = """\
[programs.outside]
command = ["{python}", "./outside.py", "{problem}", "{solution}"]
"""


@pytest.fixture
def cluster(tmp_path):
    far = tmp_path / "far"
    far.mkdir()
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=far, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "s.json")
        for _ in range(2):
            options = ["--nthreads", "1", "--no-nanny", "--local-directory", "."]
            start("worker", "--scheduler-file", "s.json", *options)
        wait_until(lambda: (far / "s.json").exists() and (far / "s.json").read_bytes()[-1:] == b"}")
        yield json.loads((far / "s.json").read_bytes())["address"], *processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


# One test, so that parallel test workers do not each start a cluster.
def test_a_run_survives_the_death_of_any_process(cluster, tmp_path, monkeypatch):
    address, scheduler, *workers = cluster
    monkeypatch.chdir(tmp_path)
    write_plugin(".")
    Path("outside.py").write_text(PROGRAM, encoding="utf-8")
    Path("c.toml").write_text(CONFIG, encoding="utf-8")
    notes = tmp_path / "calls"
    solvers = [f"mine.py:solve:fault=wait,at=2,notes={notes}", "mine.py:solve:fault=hang,at=3"]
    orphans = []

    def kill_the_worker_that_waits():
        wait_until(lambda: any(call[0] == 2 for call in noted_calls(notes)))
        orphans.extend(call[1] for call in noted_calls(notes) if call[0] == 2)
        # Nothing may be read from the client's disk by the workers.
        Path("mine.py").unlink()
        ancestors = {parent.pid for parent in psutil.Process(orphans[0]).parents()}
        next(worker for worker in workers if worker.pid in ancestors).kill()
        wait_until(lambda: is_gone(orphans[0]))
        Path(f"{notes}.go").touch()

    killer = threading.Thread(target=kill_the_worker_that_waits, daemon=True)
    killer.start()
    boxes = write_boxes(".", [1, 2, 3])
    shared = {"scheduler": address, "out": "out", "config": "c.toml"}
    first = fdipa_bench.run(boxes, solvers[0], **shared)
    killer.join()
    assert first.objective.tolist() == [-1, -2, -3] and first.solved.all()
    assert [call[0] for call in noted_calls(notes)].count(2) == 2

    write_plugin(".")
    assert fdipa_bench.run(boxes[0], "outside", **shared).solved.all()
    assert fdipa_bench.run(boxes[2], solvers[1], time_limit=0.2, **shared).status[0] == "time_limit"
    assert len(fdipa_bench.load_results("out")) == 5
    named = {"A": "mine.py", "B": "mine.py"}
    rows = fdipa_bench.run(boxes[0], named, permutations=2, scheduler=address, out="permuted")
    assert rows.solved.all() and "".join(rows.solver + rows.permutation.astype(str)) == "A0B0A1B1"
    (survivor,) = (worker for worker in workers if worker.poll() is None)
    assert psutil.Process(survivor.pid).children() == []
    check_a_killed_client_and_a_lost_scheduler(address, scheduler, tmp_path / "hangs")


def check_a_killed_client_and_a_lost_scheduler(address, scheduler, notes):
    solver = f"mine.py:solve:fault=hang,notes={notes}"
    command = ["run", "box1.mps", "--solver", solver, "--scheduler", address, "--out", "out"]
    client = start_command(*command)
    wait_until(lambda: noted_calls(notes))
    client.kill()
    client.communicate()
    wait_until(lambda: is_gone(noted_calls(notes)[0][1]))

    client = start_command(*command)
    wait_until(lambda: len(noted_calls(notes)) == 2)
    scheduler.kill()
    (line,) = client.communicate(timeout=300)[1].splitlines()
    assert client.returncode == 2 and line.startswith(f"error: scheduler {address}")
    assert len(fdipa_bench.load_results("out")) == 5


def test_a_scheduler_that_is_not_there_is_one_clear_error(tmp_path, monkeypatch):
    from fdipa_bench.harness.execution import cluster

    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(fdipa_bench.InputError, match=f"scheduler {address}"):
            fdipa_bench.run(write_boxes(tmp_path, [1]), scheduler=address, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
