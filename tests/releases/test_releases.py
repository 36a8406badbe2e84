"""What users wrote for, or stored with, a release keeps working.

Commit fb0c907 made everything in `release_1`, and 6be4da6 everything in `release_2`.
Never edit or renew those files.
"""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

import fdipa_bench as fb
from fdipa_bench.cli import group
from fdipa_bench.runs.store import load_run
from tests.harness_kit import run_command

since_release_2 = pytest.mark.parametrize("release", ["release_2"], indirect=True)


@pytest.fixture(autouse=True, params=["release_1", "release_2"])
def release(request, tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / request.param, tmp_path / "stored")
    monkeypatch.chdir(tmp_path / "stored")


def stored_json(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def stored_rows():
    with Path("run/results.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_every_cell_of_the_run_folder_opens():
    loaded = fb.load_results("run").to_dict("records")
    for written, read in zip(stored_rows(), loaded, strict=True):
        for column, text in written.items():
            value = read[column]
            if column == "details":
                assert json.loads(text or "{}").items() <= value.items()
            elif isinstance(value, bool):
                assert str(value).lower() == text
            elif text and column != "format_version":
                assert value == type(value)(text), column


def test_its_traces_and_manifest_open():
    run = load_run("run")
    traces = [run.trace(*result.key) for result in run.results]
    assert sum(map(bool, traces)) == len(list(Path("run/traces").iterdir()))
    assert run.manifest["environment"] == stored_json("run/manifest.json")["environment"]


@pytest.mark.parametrize("suffix", ["md", "tex", "html"])
def test_it_is_reported(capsys, suffix):
    assert run_command(capsys, "report", "run", "--out", f"report.{suffix}")[0] == 0
    assert "theta-cycle7" in Path(f"report.{suffix}").read_text(encoding="utf-8")


def test_the_config_and_the_plugin_still_run_and_pass_the_stored_baseline(capsys):
    assert run_command(capsys, "run", "--config", "config.toml", "--out", "new")[0] == 0
    status, summary, _ = run_command(capsys, "compare", "run/results.csv", "new")
    assert status == 0, summary
    assert set(stored_rows()[0]) <= set(fb.load_results("new").columns)


def test_a_run_into_the_stored_folder_loses_no_row(capsys):
    before = fb.load_results("run")
    assert run_command(capsys, "run", "optimal.mps", "--out", "run")[0] == 0
    kept = ["instance", "solver", "status", "objective", "iterations", "seconds", "fingerprint"]
    assert fb.load_results("run")[kept][: len(before)].equals(before[kept])


@pytest.mark.parametrize("problem", ["optimal.mps", "infeasible.mps", "semidefinite.dat-s"])
def test_the_solution_files_verify(problem):
    assert fb.verify_solution(problem, Path(problem).with_suffix(".json")).verified


def test_the_script_prints_what_it_printed():
    output = subprocess.check_output([sys.executable, "script.py", "out"], encoding="utf-8")
    now, then = json.loads(output), stored_json("script-output.json")
    if "details" in then:  # lists of keys, which may grow
        assert set(now.pop("details")) >= set(then.pop("details"))
        assert set(now["verdict"].pop()) >= set(then["verdict"].pop())
    assert now == then


@pytest.mark.parametrize("command", ["solve", "verify", "info"])
def test_the_json_fields_stay(capsys, command):
    files = ["optimal.mps", "optimal.json"][: 1 + (command == "verify")]
    assert_same_fields(capsys, [command, *files], f"{command}-output.json")


@since_release_2
@pytest.mark.parametrize(
    ("command", "output"),
    [
        ("prove optimal.mps", "prove-output.json"),
        ("verify optimal.mps optimal.proof.json", "verify-proof-output.json"),
        ("verify semidefinite.dat-s semidefinite.json", "verify-sdp-output.json"),
        ("verify run", "recheck-output.json"),
    ],
)
def test_the_json_fields_of_proofs_and_kept_solutions_stay(capsys, command, output):
    assert_same_fields(capsys, command.split(), output)


def assert_same_fields(capsys, command, output):
    status, printed, _ = run_command(capsys, *command, "--json")
    now, then = json.loads(printed), stored_json(output)
    assert status == 0
    for field, value in then.items():
        assert type(now[field]) is type(value), field
    assert set(now.get("details", ())) >= set(then.get("details", ()))
    if "checked" in then:
        assert set(now["rows"][0]) >= set(then["rows"][0])


@since_release_2
@pytest.mark.parametrize(
    "problem", ["optimal.mps", "infeasible.mps", "unbounded.mps", "semidefinite.dat-s"]
)
def test_the_proof_files_hold(capsys, problem):
    proof = Path(problem).with_suffix(".proof.json")
    status, printed, _ = run_command(capsys, "verify", problem, str(proof), "--json")
    assert status == 0
    assert json.loads(printed)["proved"] == stored_json(proof)["proved"]


@since_release_2
def test_the_proofs_in_the_run_folder_serve_a_later_run(capsys):
    proofs = {file: file.read_bytes() for file in Path("run/proofs").iterdir()}
    assert run_command(capsys, "run", "--config", "config.toml", "--out", "run")[0] == 0
    assert {file: file.read_bytes() for file in Path("run/proofs").iterdir()} == proofs
    assert set(fb.load_results("run").query("instance == 'mine'").reference_kind) == {"proved"}


def test_the_flags_stay():
    context = click.Context(group)
    for name, flags in stored_json("flags.json").items():
        parameters = group.get_command(context, name).params
        assert set(flags) <= {flag for parameter in parameters for flag in parameter.opts}
