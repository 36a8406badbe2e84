"""The examples, and the way from a user's solver to a table and a CI gate, as the docs give it."""

import csv
import shutil
import tomllib
from pathlib import Path

import pytest

from fdipa_bench import InputError, load_results
from fdipa_bench.solvers.registry import find_solver, solver_names
from fdipa_bench.suites.demo_lp import transport
from tests.harness_kit import run_command
from tests.random_programs import highs_answer
from tests.solver_kit import installed, judged

EXAMPLES = Path(__file__).parents[1] / "examples"
PROBLEMS = ["transport", "assignment", "diet", "max-flow", "degenerate"]
SOLVER = "my_solver.py:solve"


@pytest.fixture
def my_solver(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path(shutil.copy(EXAMPLES / "my_solver.py", tmp_path))


def edit(path, old, new):
    source = path.read_text(encoding="utf-8")
    assert old in source
    path.write_text(source.replace(old, new), encoding="utf-8")


def test_the_examples_stay_short():
    files = [file for file in EXAMPLES.rglob("*") if file.suffix in (".py", ".toml", ".yml")]
    lengths = {file.name: len(file.read_bytes().splitlines()) for file in files}
    assert lengths["my_solver.py"] <= 30
    assert max(lengths.values()) < 40


def test_three_commands_give_a_table_and_a_profile_against_highs(my_solver, mirror, capsys):
    installed("highs-ipm")
    only = ["--only", "sc50*", "--only", "afiro", "--mirror", mirror]
    solvers = ["--solver", SOLVER, "--solver", "highs-ipm"]
    assert run_command(capsys, "fetch", "afiro", *only[-2:])[0] == 0
    assert (
        run_command(capsys, "run", "netlib", *solvers, *only, "--jobs", 1, "--out", "mine")[0] == 0
    )
    assert run_command(capsys, "report", "mine", "--out", "paper/netlib.tex")[0] == 0
    table = Path("paper/netlib.tex").read_text(encoding="utf-8")
    assert r"my\_solver.py:solve & 3 & 3 & 3 & 0 &" in table
    assert "highs-ipm & 3 & 3 & 3 & 0 &" in table
    assert Path("paper/netlib-profile-time.pdf").read_bytes().startswith(b"%PDF")
    assert Path("paper/netlib-convergence.pdf").exists()
    with Path("paper/netlib-profile-time.csv").open(encoding="utf-8") as file:
        shares = {point["solver"]: point["share"] for point in csv.DictReader(file)}
    assert shares == {SOLVER: "1.0", "highs-ipm": "1.0"}


def test_a_solver_made_worse_fails_the_gate_and_a_liar_is_caught(my_solver, capsys):
    def gate():
        options = ["--solver", SOLVER, "--jobs", 1, "--out", "new"]
        assert run_command(capsys, "run", *PROBLEMS, *options)[0] == 0
        if not Path("baseline.csv").exists():
            shutil.copy("new/results.csv", "baseline.csv")
        return run_command(capsys, "compare", "baseline.csv", "new")[:2]

    assert gate()[0] == 0

    edit(my_solver, "0.9995", "0.5")  # timid steps
    status, summary = gate()
    assert load_results("new").solved.all()
    assert status == 1
    assert summary.count("past the limit") == len(PROBLEMS) + 1

    edit(my_solver, "< tolerance", "< tolerance or iteration == 3")
    status, summary = gate()
    rows = load_results("new")
    assert set(rows.status) == {"optimal"}
    assert not rows.verified.any()
    assert (status, summary.count("false claim")) == (1, len(PROBLEMS))


def test_the_external_program(tmp_path, capsys):
    config = EXAMPLES / "external" / "program.toml"
    assert run_command(capsys, "run", "diet", "--config", config, "--out", tmp_path)[0] == 0
    (row,) = load_results(tmp_path).itertuples()
    assert (row.solver, row.solved) == ("my-program", True)
    assert row.seconds < row.details["process_seconds"]


def register(folder, monkeypatch, entry_points):
    """Leaves in `folder` the metadata that installing a package leaves."""
    info = folder / "mine-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: mine\nVersion: 1.0\n", encoding="utf-8")
    lines = [
        line
        for group, points in entry_points.items()
        for line in (f"[{group}]", *(f"{name} = {value}" for name, value in points.items()))
    ]
    (info / "entry_points.txt").write_text("\n".join(lines), encoding="utf-8")
    monkeypatch.syspath_prepend(folder)


def test_the_packaged_solver(tmp_path, monkeypatch):
    project = tomllib.loads((EXAMPLES / "packaged/pyproject.toml").read_text(encoding="utf-8"))
    shutil.copy(EXAMPLES / "packaged/scipy_linprog.py", tmp_path)
    register(tmp_path, monkeypatch, project["project"]["entry-points"])
    problem = transport(4, 6, seed=1)
    _, verdict = judged("scipy-linprog:method=highs-ipm", problem)
    assert verdict.verified
    assert verdict.objective == pytest.approx(highs_answer(problem)[1])
    assert find_solver("scipy-linprog").version() == "1.0"


def test_a_broken_package_is_named_and_harms_no_other_solver(tmp_path, monkeypatch):
    register(tmp_path, monkeypatch, {"fdipa_bench.solvers": {"broken": "not_a_module:solve"}})
    assert {"broken", "mehrotra"} <= set(solver_names())
    with pytest.raises(InputError, match=r"broken \(not_a_module:solve\) does not load"):
        find_solver("broken")
