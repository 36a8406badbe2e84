import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fdipa_bench
from fdipa_bench.cli import group
from fdipa_bench.shipped_files import shipped_folder
from tests.harness_kit import (
    BOX,
    IS_POSIX,
    TINY_SDP,
    run_command,
    start_command,
    write_boxes,
    write_plugin,
)

CONTRACT = """
    instance solver status objective reference gap verified iterations phase1_iterations
    cg_iterations seconds primal_residual dual_residual duality_gap
"""
COMMANDS = group.list_commands(None)
INTEGER_BOX = BOX.format(size=1).replace("UP bound a", "UI bound a")
SDP_PLUGIN = """\
import fdipa_bench
def solve(problem):
    return fdipa_bench.Solution("optimal", [1], Y=[[[1]]], message=fdipa_bench.__file__)
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FDIPA_BENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("FDIPA_BENCH_MIRROR", str(tmp_path))
    write_boxes(".", [4])
    write_plugin(".")
    Path("tiny.dat-s").write_text(TINY_SDP, encoding="utf-8")
    Path("bad.mps").write_text(BOX.format(size="four"), encoding="utf-8")


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example(capsys, command):
    status, output, _ = run_command(capsys, command, "--help")
    assert status == 0 and "fdipa-bench " in output.partition("Example")[2]


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "fdipa_bench", "--help"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert all(name in done.stdout for name in COMMANDS)
    assert not any(heavy in done.stderr for heavy in ("numpy", "rich", "tabulate"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("slove box4.mps", "did you mean 'solve'"),
        ("solve", "Missing argument"),
        ("solve box4.mps --jsno", "--json"),
        ("solve bad.mps --json", "bad.mps: line 11"),
        ("solve afirro", "did you mean 'afiro'"),
        ("solve netlib", "98 instances"),
        ("solve box4.mps --solver mehrota", "did you mean 'mehrotra'"),
        ("solve box4.mps --solution absent/x.json", "folder that exists"),
        ("solve box4.mps --solution box4.mps", "overwrite the problem"),
        ("solve box4.mps --solver mehrotra --solver fdipa", "one solver"),
        ("run demo --out=", "--out is empty"),
        ("run", "name a suite"),
        ("run demo --jobs 0", "jobs must be"),
        ("run demo --time-limit soon", "time limit"),
        ("run demo --memory-limit lots", "memory limit"),
        ("run demo --config absent.toml", "absent.toml"),
        ("list netlip", "did you mean 'netlib'"),
        ("info bad.mps", "bad.mps: line 11"),
        ("verify box4.mps bad.mps", "bad.mps"),
    ],
)
def test_bad_input_is_one_line_and_status_2(capsys, arguments, cause):
    status, output, errors = run_command(capsys, *arguments.split())
    (line,) = (line for line in errors.splitlines() if not line.startswith("Compiling"))
    assert (status, output) == (2, "") and cause in line
    assert not Path("runs").exists()


@pytest.mark.parametrize(("file", "optimum"), [("box4.mps", -4), ("tiny.dat-s", 1)])
def test_solve_then_verify(capsys, file, optimum):
    status, output, _ = run_command(capsys, "solve", file, "--json", "--trace", "--solution", "s")
    row = strict_json(output)
    assert status == 0 and list(row)[:14] == CONTRACT.split()
    assert row["verified"] is True and row["reference"] is None
    assert row["objective"] == pytest.approx(optimum, abs=1e-6)
    assert run_command(capsys, "verify", file, "s")[0] == 0

    Path(file).write_text(Path(file).read_text("utf-8").replace("a 4", "a 5"), "utf-8")
    Path(file).write_text(Path(file).read_text("utf-8").replace("1 1.0\n1", "1 2.0\n1"), "utf-8")
    status, output, _ = run_command(capsys, "verify", file, "s", "--json")
    assert status == 1 and strict_json(output)["verified"] is False


def test_a_failed_solve_leaves_a_solution_file_that_does_not_verify(capsys):
    Path("s").write_text('{"x": [4, 0], "y": [0]}', encoding="utf-8")
    assert run_command(capsys, "verify", "box4.mps", "s")[0] == 0
    run_command(capsys, "solve", "box4.mps", "--solver", "fdipa-sdp", "--solution", "s")
    status, output, _ = run_command(capsys, "verify", "box4.mps", "s")
    assert status == 1 and "does not take an LP" in output


def test_a_solution_file_follows_the_problems_order_and_names(capsys):
    run_command(capsys, "solve", "box4.mps", "--solution", "s")
    saved = strict_json(Path("s").read_text(encoding="utf-8"))
    assert (saved["column_names"], saved["row_names"]) == (["a", "b"], ["slack"])
    assert saved["x"] + saved["y"] == pytest.approx([4, 0, 0], abs=1e-7)


def test_pysmps_reads_a_plain_file_and_refuses_one_with_ranges(capsys):
    ranged = BOX.format(size=4).replace("BOUNDS", "RANGES\n range slack 95\nBOUNDS")
    Path("ranged.mps").write_text(ranged, encoding="utf-8")
    row = strict_json(run_command(capsys, "solve", "box4.mps", "--reader", "pysmps", "--json")[1])
    assert row["objective"] == pytest.approx(-4)
    status, _, errors = run_command(capsys, "solve", "ranged.mps", "--reader", "pysmps")
    assert status == 2 and "pysmps" in errors
    row = strict_json(run_command(capsys, "solve", "ranged.mps", "--json")[1])
    assert row["objective"] == pytest.approx(-2)


def test_json_stays_clean_when_a_solver_prints(capfd):
    solver = "mine.py:solve:fault=flood"
    status, output, errors = run_command(capfd, "solve", "box4.mps", "--json", "--solver", solver)
    assert status == 0 and strict_json(output)["solved"] and "last words" in errors


def test_a_solver_of_the_wrong_kind_is_skipped(capsys):
    status, output, _ = run_command(capsys, "solve", "tiny.dat-s", "--solver", "mehrotra", "--json")
    assert (status, strict_json(output)["status"]) == (0, "skipped")


def test_run_gives_a_row_for_each_file_and_solver(capsys):
    Path("integer.mps").write_text(INTEGER_BOX, encoding="utf-8")
    files = ["bad.mps", "integer.mps", "tiny.dat-s", "box4.mps"]
    solvers = ["--solver", "mine.py", "--solver", "mehrotra"]
    status, output, errors = run_command(capsys, "run", *files, *solvers, "--out", "o", "--jobs", 2)
    with Path("o/results.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert status == 0 and list(rows[0])[:14] == CONTRACT.split()
    assert [row["status"] for row in rows[::2]] == ["error", "optimal", "skipped", "optimal"]
    assert [row["verified"] for row in rows[1::2]] == ["false", "true", "false", "true"]
    assert rows[0]["message"].startswith("bad.mps: line 11")
    assert errors.count("warning: integer.mps") == 1 and rows[2]["warnings"] == rows[3]["warnings"]
    assert "mehrotra" in output and max(map(len, output.splitlines())) <= 100


def test_a_bad_solver_in_a_config_is_named_with_its_line(capsys):
    Path("c.toml").write_text('solvers = [\n"mine.py",\n"mine.py:falt=1"]', encoding="utf-8")
    status, _, errors = run_command(capsys, "run", "box4.mps", "--config", "c.toml")
    assert status == 2 and "c.toml: line 3" in errors and "did you mean 'fault'" in errors
    assert not Path("runs").exists()


def test_list_and_info(capsys):
    assert "netlib " in run_command(capsys, "list")[1]
    assert "-464.753" in run_command(capsys, "list", "netlib")[1]
    solvers = run_command(capsys, "list", "solvers")[1]
    assert "printed=false" in solvers and max(map(len, solvers.splitlines())) <= 100
    facts = strict_json(run_command(capsys, "info", "box4.mps", "--json")[1])
    assert (facts["rows"], facts["columns"], facts["boxed_columns"]) == (1, 2, 2)
    assert "1 of order 1" in run_command(capsys, "info", "tiny.dat-s")[1]


def test_list_says_how_to_install_what_is_missing(capsys, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "coinor-csdp" in run_command(capsys, "list", "solvers")[1]


def test_fetch_and_a_named_instance(capsys, mirror):
    assert run_command(capsys, "fetch", "afiro", "--mirror", mirror)[0] == 0
    row = strict_json(run_command(capsys, "solve", "afiro", "--json", "--mirror", mirror)[1])
    assert row["solved"] and row["gap"] < 1e-8


@pytest.mark.skipif(not IS_POSIX, reason="needs POSIX pipes")
def test_a_closed_pipe_is_silent_and_no_regression():
    reader, writer = os.pipe()
    os.close(reader)
    process = start_command("--help", stdout=writer)
    os.close(writer)
    assert process.communicate()[1] == "" and process.returncode == 141


def test_a_terminal_that_is_not_utf8():
    Path("box4.mps").rename("α.mps")
    process = start_command("info", "α.mps", env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert "\\u03b1" in process.communicate()[0] and process.returncode == 0


def test_an_install_where_nothing_can_be_written(tmp_path):
    """Files stand where the caches would go, since permission bits would not stop root."""
    package = tmp_path / "site" / "fdipa_bench"
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(fdipa_bench.__file__).parent, package, ignore=ignore)
    for name in ("configs", "instances"):
        shutil.copytree(shipped_folder(name), package / "shipped" / name, dirs_exist_ok=True)
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], f"{package}/py.typed/x")
    variables = {**os.environ, **nowhere, "PYTHONPATH": str(package.parent)}
    arguments = ["run", "tiny.dat-s", "--solver", "sdp.py", "--out", "o"]
    Path("sdp.py").write_text(SDP_PLUGIN, encoding="utf-8")
    process = start_command(*arguments, env=variables)
    assert process.communicate() and process.returncode == 0
    (row,) = fdipa_bench.load_results("o").itertuples()
    assert row.solved and row.message == str(package / "__init__.py")


@pytest.mark.parametrize(
    ("words", "offer"),
    [
        ("rep", "plain,report"),
        ("run --reu", "plain,--reuse"),
        ("solve afi", "plain,afiro"),
        ("run --solver mehr", "plain,mehrotra"),
        ("run ./mo", "file,./mo"),
        ("report ru", "file,ru"),
    ],
)
def test_a_shell_can_complete(words, offer):
    typed = {"COMP_WORDS": f"fdipa-bench {words}", "COMP_CWORD": str(len(words.split()))}
    process = start_command(env=os.environ | typed | {"_FDIPA_BENCH_COMPLETE": "bash_complete"})
    assert offer in process.communicate()[0].splitlines()
