"""A row is reused only while all that it depends on is unchanged."""

import getpass
import socket
from dataclasses import replace
from pathlib import Path

import pytest

from fdipa_bench import InputError, Status
from fdipa_bench.harness import runner
from fdipa_bench.harness.job import SolverSource
from fdipa_bench.harness.limits import Limits
from fdipa_bench.harness.planning.plan import Settings, Task
from fdipa_bench.harness.runner import run_plan
from fdipa_bench.harness.worker.recorder import Link
from fdipa_bench.harness.worker.session import Session
from fdipa_bench.harness.worker.source_code import code_digest, imported_files, module_file
from fdipa_bench.runs import folder
from fdipa_bench.runs.staleness import NOT_REPLACED, doubts
from fdipa_bench.runs.store import load_run
from fdipa_bench.suites import resolve
from tests.harness_kit import InProcess, noted_calls, write_boxes, write_plugin

SOLVER = "mine.py:solve:notes=calls"


@pytest.fixture
def boxes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.setattr(runner, "LocalExecutor", InProcess)
    write_plugin(tmp_path)
    return [Task(box, SOLVER) for box in resolve(write_boxes(tmp_path, [1, 2]))]


def solved_anew(tasks, **settings):
    Path("calls").unlink(missing_ok=True)
    run = run_plan(tasks, "out", Settings(**{"reuse": True} | settings))
    assert len(run.results) == len(tasks)
    return [call[0] for call in noted_calls("calls")]


def append(path, text):
    with Path(path).open("a", encoding="utf-8") as file:
        file.write(text)


def test_only_what_changed_is_solved_again(boxes):
    assert solved_anew(boxes[:1]) == [1]
    assert solved_anew(boxes) == [2]
    saved = Path("out/results.csv").read_bytes()
    assert solved_anew(boxes) == [] and Path("out/results.csv").read_bytes() == saved
    append("box2.mps", "* a comment\n")
    assert solved_anew(boxes) == [2]
    boxes[0] = replace(boxes[0], limits=Limits(time_limit=600, threads=2))
    assert solved_anew(boxes) == [1]
    assert sorted(solved_anew(boxes, fresh=True)) == [1, 2]
    assert len(load_run("out").results) == 2


def test_a_change_to_the_plug_in_or_to_a_module_beside_it_counts(boxes):
    append("helper_of_mine.py", "")
    append("mine.py", "import helper_of_mine\n")
    assert solved_anew(boxes[:1]) == [1]
    for file, expected in (("mine.py", [1]), ("helper_of_mine.py", [1]), ("unrelated.py", [])):
        append(file, "# changed\n")
        assert solved_anew(boxes[:1]) == expected


def test_a_skip_keeps_a_current_row_and_is_never_reused(boxes):
    skipped = [replace(task, skip="too large") for task in boxes]
    solved_anew(boxes[:1])
    assert solved_anew(skipped) == []
    assert [(r.status, r.message) for r in load_run("out").results] == [
        ("optimal", ""),
        ("skipped", "too large"),
    ]
    assert solved_anew(boxes) == [2]


@pytest.mark.parametrize("writes", range(8))
def test_a_run_cut_off_at_any_write_resumes_with_no_row_lost_or_doubled(boxes, monkeypatch, writes):
    allowed, replace_file = iter(range(writes)), folder._replace

    def replace_or_die(source, target):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        replace_file(source, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(folder, "_replace", replace_or_die)
        run_plan(boxes, "out")
    saved = load_run("out").results if Path("out/results.csv").exists() else []
    assert len(solved_anew(boxes, reuse=len(saved) == 2)) == 2 - len(saved)
    run = load_run("out")
    assert [row.objective for row in run.results] == [-1, -2]
    assert all(row in run.results for row in saved)
    assert all(run.trace(*row.key) for row in run.results)


def test_a_users_finished_rows_are_reused_only_on_request(boxes):
    for reuse, expected in ((False, [1, 2]), (False, [1, 2]), (True, [])):
        assert solved_anew(boxes, reuse=reuse) == expected


def test_an_interruption_is_taken_up_once_and_only_by_a_plan_that_lacks_a_row(boxes):
    def interrupt():
        with InProcess.cut_off_after(1):
            solved_anew(boxes, reuse=False)

    interrupt()
    assert solved_anew(boxes, reuse=False) == [2]
    interrupt()
    assert solved_anew(boxes[:1], reuse=False) == [1]
    assert solved_anew(boxes, reuse=False) == [1, 2]
    interrupt()
    append("mine.py", "# changed\n")
    assert solved_anew(boxes, reuse=False) == [1, 2]


def test_no_row_is_lost_before_its_successor_exists(boxes):
    solved_anew(boxes)
    before = load_run("out").results
    append("mine.py", "# a new release\n")
    with InProcess.cut_off_after(0):
        solved_anew(boxes)
    skipped = run_plan([replace(task, skip="too large") for task in boxes], "out").results
    assert [row.status for row in skipped] == ["skipped"] * 2
    run = load_run("out")
    assert run.results == before and all(run.trace(*row.key) for row in before)
    assert set(doubts(run).values()) == {NOT_REPLACED}
    assert solved_anew(boxes) == [1, 2] and not doubts(load_run("out"))


@pytest.mark.parametrize(
    ("row", "limits", "reused"),
    [
        ({"seconds": 1}, {"time_limit": 10}, True),
        ({"seconds": 9}, {"time_limit": 10}, False),
        ({"seconds": 1, "details": {"seconds_max": 9}}, {"time_limit": 10}, False),
        ({"seconds": 599}, {"time_limit": None}, True),
        ({"status": Status.TIME_LIMIT}, {"time_limit": 600}, True),
        ({"status": Status.TIME_LIMIT}, {"time_limit": 601}, False),
        ({"worker_memory": 10}, {"memory_limit": 100}, True),
        ({"worker_memory": 90}, {"memory_limit": 100}, False),
        ({"worker_memory": 90, "memory_limit": 100}, {}, False),
        ({"worker_memory": 1, "memory_limit": 100, "status": Status.MEMORY_LIMIT}, {}, False),
    ],
)
def test_a_solve_well_inside_the_old_and_the_new_limit_is_reused(boxes, row, limits, reused):
    solved_anew(boxes[:1])
    with folder.open_folder(Path("out")) as opened:
        opened.save_rows([replace(each, **row) for each in opened.results.values()])
    task = replace(boxes[0], limits=Limits(**{"time_limit": 600} | limits))
    assert solved_anew([task]) == ([] if reused else [1])


def test_a_new_spelling_takes_over_the_rows_and_their_traces(boxes):
    solved_anew(boxes)
    spelled = f"{Path('mine.py').absolute()}:notes=calls"
    assert solved_anew([replace(boxes[0], solver=spelled)]) == []
    run = load_run("out")
    assert [(row.solver, bool(run.trace(*row.key))) for row in run.results] == [(spelled, True)] * 2


def test_errors_are_tried_again(boxes):
    failing = [replace(boxes[0], solver=SOLVER + ",fault=raise")]
    assert solved_anew(failing) == solved_anew(failing) == [1]


def test_repeats_keep_the_fastest(boxes):
    assert solved_anew([replace(boxes[0], limits=Limits(repeats=3))]) == [1, 1, 1]
    (row,) = load_run("out").results
    assert row.details["repeats"] == 3
    assert row.seconds <= row.details["seconds_median"] <= row.details["seconds_max"]


def test_an_instance_that_cannot_be_had_is_a_row_unless_all_are(boxes, tmp_path, monkeypatch):
    monkeypatch.setenv("FDIPA_BENCH_CACHE", str(tmp_path / "cache"))
    lost = Task(replace(resolve(["afiro"])[0], url="", file="lost.mps", sha256="0" * 64), SOLVER)
    with pytest.raises(InputError, match="fdipa-bench fetch"):
        run_plan([lost], "out")
    assert not Path("out").exists()
    rows = run_plan([lost, boxes[0]], "out").results
    assert [row.status for row in rows] == ["skipped", "optimal"] and rows[0].message


def test_a_folder_names_no_path_host_or_user(boxes, tmp_path, monkeypatch):
    from fdipa_bench.harness.environment import environment

    monkeypatch.setattr(InProcess, "environment", lambda *_: environment())
    manifest = run_plan(boxes, "out").manifest
    assert manifest["environment"]["blas"] and manifest["instances"]["box1"]
    text = "".join(Path("out", n).read_text("utf-8") for n in ("manifest.json", "results.csv"))
    assert str(tmp_path) not in text and "site-packages" not in text
    assert f'"{socket.gethostname()}"' not in text and f'"{getpass.getuser()}"' not in text


def test_our_solvers_code_is_what_they_import():
    files = imported_files([module_file("fdipa_bench.solvers.lp.primal_dual.mehrotra")])
    assert module_file("fdipa_bench.linalg.normal.direct") in files
    assert module_file("fdipa_bench.solvers.lp.sphere.sphere") not in files
    assert module_file("fdipa_bench.harness.runner") not in files
    assert Session(Link()).describe(SolverSource("mehrotra")).code == code_digest(files)
