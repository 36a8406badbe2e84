"""The gate as a user meets it: a broken solver fails, and an unchanged one passes."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fdipa_bench import load_results
from fdipa_bench.harness import runner
from tests.harness_kit import InProcess, run_command, write_boxes, write_plugin

ADAPTER = """\
import pathlib, sys
sys.path.insert(0, str(pathlib.Path(__file__).parent / "src"))
from ours import solve
"""
CORE = """\
import json, pathlib
from fdipa_bench import Solution
def solve(problem):
    pathlib.Path("scratch").write_text(str(problem.upper))
    pathlib.Path("scratch").read_text()
    share = json.loads(pathlib.Path("share.json").read_text())
    return Solution("optimal", [share * problem.upper[0], 0], [0])
"""
BOTH = ["box1.mps", "box2.mps"]
RELEASE_1 = Path(__file__).parents[1] / "releases" / "release_1"


@pytest.fixture(autouse=True)
def _project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.setattr(sys, "path", [*sys.path])
    write_boxes(tmp_path, [1, 2])
    write_plugin(tmp_path)


@pytest.fixture
def _no_workers(monkeypatch):
    monkeypatch.setattr(runner, "LocalExecutor", InProcess)


@pytest.fixture
def gate(capsys):
    """Runs into `out`, of which the first state is the baseline, and compares."""

    def run_and_compare(solver, *arguments, out="out", compare=()):
        status = run_command(
            capsys, "run", *arguments, "--solver", solver, "--jobs", 1, "--out", out
        )
        if not Path("baseline.csv").exists():
            assert status[0] == 0, status
            shutil.copy(Path(out, "results.csv"), "baseline.csv")
        return run_command(capsys, "compare", "baseline.csv", out, *compare)[:2]

    return run_and_compare


def edit(path, old, new):
    source = Path(path).read_text(encoding="utf-8")
    assert old in source
    Path(path).write_text(source.replace(old, new), encoding="utf-8")


def break_plugin():
    edit("mine.py", 'fault == "lie"', "True")


def test_code_and_data_behind_an_adapter_are_seen_even_with_reuse(gate):
    Path("src/ours").mkdir(parents=True)
    files = {"adapter.py": ADAPTER, "share.json": "1", "src/ours/core.py": CORE}
    for name, text in (files | {"src/ours/__init__.py": "from .core import solve\n"}).items():
        Path(name).write_text(text, encoding="utf-8")
    assert gate("adapter.py", *BOTH)[0] == 0
    row = load_results("out").iloc[0]
    assert list(json.loads(row.solver_data)) == ["share.json"]
    assert row.machine and row.date and row.worker_memory and row.threads == row.jobs == 1

    edit("share.json", "1", "0.5")
    status, summary = gate("adapter.py", "box1.mps", "--reuse")
    assert status == 1 and "false claim" in summary and "another version" in summary

    edit("share.json", "0.5", "1")
    edit("src/ours/core.py", "share *", "0 * share *")
    assert gate("adapter.py", "box2.mps", "--reuse", compare=["--only", "box2"])[0] == 1


@pytest.mark.usefixtures("_no_workers")
class TestWithoutWorkers:
    @pytest.mark.parametrize(
        "spelling", ["mine.py", "./mine.py:solve", "sub/../mine.py", "{}/mine.py", "mine.py:at=0"]
    )
    def test_a_solver_is_one_however_it_is_spelled(self, gate, spelling):
        Path("sub").mkdir()
        spelling = spelling.format(Path.cwd())
        assert gate("mine.py:solve", *BOTH)[0] == gate(spelling, *BOTH, out="other")[0] == 0
        break_plugin()
        status, summary = gate(spelling, *BOTH)
        assert (status, summary.count("false claim")) == (1, 2)

    def test_or_from_whichever_folder(self, gate, capsys, monkeypatch):
        gate("mine.py", *BOTH)
        break_plugin()
        Path("sub").mkdir()
        monkeypatch.chdir("sub")
        run_command(capsys, "run", "../box1.mps", "--solver", "../mine.py", "--out", "../out")
        assert len(load_results("../out")) == 2
        _, summary, _ = run_command(capsys, "compare", "../baseline.csv", "../out")
        assert summary.count("false claim") == summary.count("outdated") == 1

    def test_files_of_one_name_and_other_options_stay_apart(self, gate):
        gate("mine.py:notes=1.1", *BOTH)
        Path("sub").mkdir()
        write_plugin("sub")
        for number, other in enumerate(["mine.py:notes=1.10", "sub/mine.py:notes=1.1"], 2):
            assert gate(other, *BOTH)[0] == 0
            assert load_results("out").solver.nunique() == number
            assert gate(other, *BOTH, out=f"out{number}")[0] == 1

    def test_rows_of_an_earlier_version_pass_no_check_and_are_reported(self, gate, capsys):
        gate("mine.py", *BOTH)
        edit("mine.py", "LEAKED = []", "LEAKED = []  # edited")
        assert gate("mine.py", "box1.mps", compare=["--subset"])[0] == 1
        assert run_command(capsys, "compare", "baseline.csv", "out", "--only", "box1")[0] == 0
        shutil.copy("out/results.csv", "bare.csv")
        report = run_command(capsys, "report", "bare.csv", "--format", "markdown")[1]
        assert "mixes versions of a solver, with 1 row from an earlier version: box2" in report
        assert gate("mine.py", *BOTH)[0] == 0

    def test_a_solver_that_no_longer_loads_fails_but_a_typo_changes_nothing(self, gate):
        gate("mine.py", *BOTH)
        assert gate("mine.py:falt=lie", *BOTH)[0] == gate("mien.py", *BOTH)[0] == 0
        edit("mine.py", "LEAKED = []", "LEAKED = [")
        assert gate("mine.py", *BOTH)[0] == 1
        assert load_results("out").solved.all()
        write_plugin(".")
        assert gate("mine.py", *BOTH, "--reuse")[0] == 0

    @pytest.mark.parametrize(("out", "words"), [("out", "did not: box2"), ("new", "missing: box2")])
    def test_an_interrupted_run_fails_and_says_what_it_lacks(
        self, gate, capsys, monkeypatch, out, words
    ):
        gate("mine.py", *BOTH)
        monkeypatch.setattr(InProcess, "allowed", 1)
        status, summary = gate("mine.py", *BOTH, out=out, compare=["--subset"])
        assert status == 1
        assert "file differs" not in summary
        for format in ("markdown", "latex", "csv", "html"):
            choice = ["--section", "summary", "--format", format]
            assert words in "".join(
                run_command(capsys, "report", f"{out}/results.csv", *choice)[1:]
            )
        assert gate("./mine.py", *BOTH, out=out)[0] == 0
        assert "warning" not in run_command(capsys, "report", out)[1]

    def test_each_row_keeps_the_conditions_that_it_was_solved_under(self, capsys):
        shutil.copytree(RELEASE_1 / "run", "out")
        for box, threads in zip(BOTH, (2, 3), strict=True):
            limits = ["--threads", threads, "--time-limit", 10 * threads]
            run_command(capsys, "run", box, "--solver", "mine.py", *limits, "--out", "out")
        table = run_command(capsys, "report", "out", "--section", "runs", "--format", "csv")[1]
        lines = [line.split(",")[1:4] for line in table.splitlines()[1:]]
        assert lines == [
            ["AMD EPYC", "1", "60.0"],
            ["this one", "2", "20.0"],
            ["this one", "3", "30.0"],
        ]
        manifest = json.loads(Path("out/manifest.json").read_text(encoding="utf-8"))
        assert (manifest["format_version"], manifest["version_1"]["limits"]["threads"]) == (2, 1)

    @pytest.mark.skipif(not shutil.which("git"), reason="needs git")
    def test_a_row_names_its_solvers_commit(self, gate):
        def git(*words):
            author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
            return subprocess.check_output(["git", *author, *words], encoding="utf-8").strip()

        for words in (["init", "-q"], ["add", "mine.py"], ["commit", "-qm", "Begin"]):
            git(*words)
        gate("mine.py", "box1.mps")
        break_plugin()
        gate("mine.py", "box2.mps")
        commit = git("rev-parse", "--short", "HEAD")
        assert load_results("out").solver_commit.tolist() == [commit, f"{commit}-dirty"]
