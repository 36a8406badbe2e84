"""Names, permutations, splits and reruns, as a user meets them."""

import json
import shutil
import sys
from pathlib import Path

import pytest

import fdipa_bench as fb
from fdipa_bench.harness import runner
from fdipa_bench.harness.planning.config import Config
from fdipa_bench.harness.planning.plan import plan_tasks
from fdipa_bench.harness.worker import solver_loading
from fdipa_bench.runs.staleness import doubts
from fdipa_bench.runs.store import load_run
from tests.harness_kit import InProcess, run_command, write_boxes

# It solves a box in any order, unless it is `picky` and the columns are exchanged.
PLUGIN = """\
import pathlib
import numpy as np
from fdipa_bench import LinearProgram, Solution
pathlib.Path("loaded").touch()

def solve(problem: LinearProgram, observer, power=3, picky=False):
    with open("calls", "a") as file:
        file.write("x")
    for gap in (1.0, 1e-4, 1e-2):
        observer.iteration(gap=gap, primal_residual=1e-5)
    if picky and problem.c[0] > 0:
        return Solution("stalled", message="no progress")
    x = np.where(problem.c > 0, problem.lower, problem.upper)
    return Solution("optimal", x, np.zeros(1), iterations=10 * power)
"""


@pytest.fixture(autouse=True)
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runner, "LocalExecutor", InProcess)
    # In this process, these two would search all the tests' imports, which is slow.
    monkeypatch.setattr(solver_loading, "loaded_files", list)
    monkeypatch.setattr(solver_loading, "library_versions", lambda *_: [])
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("ipm.py").write_text(PLUGIN, encoding="utf-8")
    Path("boxes").mkdir()
    write_boxes("boxes", [1, 2])


def elsewhere(monkeypatch, folder="out"):
    """Moves to a place that has the run folder and nothing else."""
    shutil.copytree(folder, "far/theirs")
    for name in ("boxes", "lib"):
        shutil.rmtree(name, ignore_errors=True)
    Path("ipm.py").unlink()
    monkeypatch.chdir("far")


def edit_manifest(change):
    manifest = json.loads(Path("theirs/manifest.json").read_text(encoding="utf-8"))
    change(manifest)
    Path("theirs/manifest.json").write_text(json.dumps(manifest), encoding="utf-8")


def test_a_name_is_the_same_in_a_flag_a_config_and_python():
    Path("c.toml").write_text('[solvers]\nNew = "ipm.py:power=4"', encoding="utf-8")
    for given in (
        {"solvers": "New=ipm.py:power=4"},
        {"solvers": {"New": "ipm.py:power=4"}},
        {"config": "c.toml"},
    ):
        rows = fb.run("boxes", **given)[["solver", "solver_spec", "iterations", "format_version"]]
        assert rows.drop_duplicates().to_numpy().tolist() == [["New", "ipm.py:power=4", 40, 2]]


def test_two_names_keep_two_versions_of_one_file_apart():
    fb.run("boxes", "Old=ipm.py", out="out")
    Path("ipm.py").write_text(PLUGIN.replace("10 *", "9 *"), encoding="utf-8")
    fb.run("boxes", ["New=ipm.py", "ipm.py"], out="out")
    found = fb.load_results("out").groupby("solver").iterations.max().to_dict()
    assert found == {"Old": 30, "New": 27, "ipm.py": 27} and not doubts(load_run("out"))
    fb.run("boxes/box1.mps", "New=ipm.py:power=1", out="out", reuse=True)
    assert list(doubts(load_run("out"))) == [("box2", "New")]


def test_what_is_no_name():
    shutil.copy("ipm.py", "power=4.py")
    sources = Config().overridden(solvers=["power=4.py", "fdipa:linear=direct"]).sources
    assert [source.alias for source in sources.values()] == ["", ""]
    for solvers, cause in ((["A=fdipa", "A=mehrotra"], "names both"), ("=fdipa", "NAME=SOLVER")):
        with pytest.raises(fb.InputError, match=cause):
            Config().overridden(solvers=solvers)


def test_a_sweep_gives_columns_and_a_named_one_adds_what_varies():
    sweep = '[[sweeps]]\nsolver = "S=ipm.py"\npicky = false\npower = [1, 2]'
    Path("c.toml").write_text(f'solvers = ["ipm.py"]\n{sweep}', encoding="utf-8")
    fb.run("boxes/box1.mps", config="c.toml", out="out")
    rows = fb.load_results("out")
    assert dict(zip(rows.solver, rows.power, strict=True)) == {
        "ipm.py": 3,
        "S:power=1": 1,
        "S:power=2": 2,
    }
    assert "picky" not in rows


def test_permuted_answers_are_verified_on_the_problem_as_read_and_resumed(capsys):
    settings = {"out": "out", "permutations": 4, "keep_solutions": True}
    with InProcess.cut_off_after(3):
        fb.run("boxes", "ipm.py", **settings)
    assert len(doubts(load_run("out"))) == 5
    rows = fb.run("boxes", "./ipm.py", **settings)
    assert list(rows.permutation) == [0, 1, 2, 3] * 2 and rows.solved.all()
    assert Path("calls").read_text(encoding="utf-8") == "x" * 8
    run = load_run("out")
    assert len(run.results) == 8 and all(run.trace(*row.key) for row in run.results)
    assert run.manifest["format_version"] == 3 and list(rows.format_version[:2]) == [2, 3]
    assert run_command(capsys, "verify", "out")[0] == 0


def test_a_flip_passes_the_gate_and_its_message_has_the_best_iterate(capsys):
    fb.run("boxes", "S=ipm.py", out="old", permutations=3)
    rows = fb.run("boxes", "S=ipm.py:picky=true", out="new", permutations=3)
    assert rows.solved[0] and not rows.solved.all()
    (message,) = set(rows.message[~rows.solved])
    assert (
        message
        == "no progress; best iterate 1 of 2, by its trace: primal residual 1.0e-05, gap 1.0e-04"
    )
    status, summary, _ = run_command(capsys, "compare", "old", "new")
    assert status == 0 and "Problems that flip" in summary


@pytest.mark.parametrize("suite", ["netlib", "sdplib", "demo"])
def test_a_split_is_fixed_and_alike_in_sizes(suite):
    def chosen(**settings):
        config = Config().overridden(targets=suite, solvers="fdipa", **settings)
        return {task.instance for task in plan_tasks(config)}

    train, test = chosen(split="train"), chosen(split="test", full=True)
    assert train | test == chosen() and not train & test and abs(len(train) - len(test)) <= 2
    for kind in {each.kind for each in train}:
        ranked = sorted((e for e in chosen() if e.kind == kind), key=lambda e: (e.nonzeros, e.name))
        assert all(
            (a in train) != (b in train) for a, b in zip(ranked[::2], ranked[1::2], strict=False)
        )
    assert chosen(split="train", only="*a*") == {each for each in train if "a" in each.name.lower()}


def test_a_rerun_needs_only_the_folder_and_runs_nothing_without_trust(capsys, monkeypatch):
    Path("lib").mkdir()
    Path("lib/mine.py").write_text(f"import helper_of_rerun\n{PLUGIN}", encoding="utf-8")
    Path("lib/helper_of_rerun.py").write_text("", encoding="utf-8")
    before = fb.run(
        "boxes", ["New=lib/mine.py:power=4", "./ipm.py"], out="out", permutations=2, time_limit=7
    )
    elsewhere(monkeypatch)
    del sys.modules["helper_of_rerun"]
    edit_manifest(lambda manifest: manifest["solvers"]["New"]["options"].update(picky="maybe"))
    fb.load_results("theirs")
    assert run_command(capsys, "report", "theirs", "--baseline", "New")[0] == 0
    status, _, listed = run_command(capsys, "rerun", "theirs", "--out", "new")
    assert status == 2 and "mine.py, helper_of_rerun.py" in listed and "--trust" in listed
    assert [path.name for path in Path().iterdir()] == ["theirs"]

    status, summary, _ = run_command(capsys, "rerun", "theirs", "--out", "new", "--trust")
    assert status == 0 and "No regression" in summary and "New: picky" in summary
    same = ["instance", "solver", "permutation", "iterations", "time_limit", "checksum", "solved"]
    assert fb.load_results("new")[same].equals(before[same])
    del sys.modules["helper_of_rerun"]


def test_a_rerun_lists_commands_functions_and_options_that_reach_out(capsys, monkeypatch):
    script = "import pathlib; pathlib.Path(r'%s').touch()" % Path("ran").absolute()  # noqa: UP031
    Path("s.py").write_text(script, encoding="utf-8")
    command = 'command = ["{python}", "./s.py", "{problem}", "{solution}"]'
    Path("c.toml").write_text(f"[programs.p]\n{command}", encoding="utf-8")
    fb.run(
        "boxes/box1.mps", ["p", {"F": lambda problem: None}, "ipm.py"], config="c.toml", out="out"
    )
    Path("ran").unlink()
    Path("s.py").unlink()
    elsewhere(monkeypatch)
    results = Path("theirs/results.csv").read_text(encoding="utf-8")
    row = results.splitlines()[-1]
    peers = [row.replace("ipm.py", spec) for spec in ("highs-ipm:log_file=x", "scs:alpha=1.2")]
    Path("theirs/results.csv").write_text(results + "\n".join(peers), encoding="utf-8")
    status, _, listed = run_command(capsys, "rerun", "theirs", "--out", "new")
    assert status == 2 and "./s.py" in listed and "F: a pickled" in listed
    assert "log_file" in listed and "scs" not in listed and not Path("../ran").exists()
    Path("theirs/results.csv").write_text(results, encoding="utf-8")
    assert run_command(capsys, "rerun", "theirs", "--out", "new", "--trust")[0] == 0
    assert Path("../ran").exists()


def test_a_rerun_refuses_a_folder_that_was_tampered_with(capsys, monkeypatch):
    fb.run("boxes", "ipm.py", out="out")
    elsewhere(monkeypatch)

    def refusal(out="new"):
        status, _, error = run_command(capsys, "rerun", "theirs", "--out", out, "--trust")
        assert status == 2 and not Path("loaded").exists()
        return error

    assert "another folder" in refusal("theirs")
    (copy,) = Path("theirs/solvers").iterdir()
    copy.write_text("print(1)", encoding="utf-8")
    assert "has been changed" in refusal()
    edit_manifest(
        lambda manifest: manifest["solvers"]["ipm.py"].update(files={"../a.py": copy.name})
    )
    assert "outside its solver" in refusal()


def test_a_built_in_solver_needs_no_trust_whatever_the_manifest_says(capsys, monkeypatch):
    pytest.importorskip("highspy")
    fb.run(["boxes", "diet"], "H=highs-simplex", out="out")
    elsewhere(monkeypatch)
    program = {"command": ["{python}", "-c", "raise SystemExit(1)", "{problem}", "{solution}"]}
    edit_manifest(lambda manifest: manifest["solvers"]["H"].update(program=program))
    assert run_command(capsys, "rerun", "theirs", "--out", "new")[0] == 0
    next(Path("theirs/instances").iterdir()).unlink()
    status, summary, _ = run_command(capsys, "rerun", "theirs", "--out", "newer")
    assert status == 1 and "no sound copy" in summary


def test_the_copies_of_an_earlier_version_go():
    for extra in ("", "# edited\n"):
        Path("ipm.py").write_text(PLUGIN + extra, encoding="utf-8")
        fb.run("boxes", "ipm.py", out="out")
    (copy,) = Path("out/solvers").iterdir()
    assert copy.read_bytes() == Path("ipm.py").read_bytes()
