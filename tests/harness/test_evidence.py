"""Kept solutions and proved references."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import fdipa_bench as fb
from fdipa_bench import proofs
from fdipa_bench.harness import runner
from fdipa_bench.runs.store import solution_path
from tests.harness_kit import BOX, InProcess, run_command, write_boxes, write_plugin


@pytest.fixture(autouse=True)
def _project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.setattr(runner, "LocalExecutor", InProcess)
    write_boxes(".", [1, 2])
    write_plugin(".")


def rechecked(capsys, folder="out"):
    status, output, _ = run_command(capsys, "verify", folder, "--json")
    return status, {row["instance"]: row["fault"] for row in json.loads(output)["rows"]}


def test_a_run_is_checked_again_wherever_it_is_moved(capsys):
    targets = ["box1.mps", "diet", "theta-cycle7"]
    fb.run(targets, out="out")
    status, _, errors = run_command(capsys, "verify", "out")
    assert status == 2 and "--keep-solutions" in errors
    assert run_command(capsys, "run", *targets, "--keep-solutions", "--out", "out")[0] == 0
    Path("box1.mps").unlink()
    shutil.move("out", "elsewhere")
    assert rechecked(capsys, "elsewhere") == (0, {"box1": "", "diet": "", "theta-cycle7": ""})


@pytest.mark.parametrize(
    ("spoilt", "old", "new", "fault"),
    [
        ("solution", "[2.0,", "[1.9,", "duality gap"),
        ("solution", "[2.0,", "[2.0", "not valid JSON"),
        ("solution", "optimal", "stalled", "status is optimal in the row"),
        ("results", "-2.0", "-2.5", "objective is -2.5 in the row"),
        ("instance", "slack 100", "slack 99", "not the one that was solved"),
    ],
)
def test_spoilt_evidence_is_rejected(capsys, spoilt, old, new, fault):
    fb.run("box2.mps", "mine.py", out="out", keep_solutions=True)
    file = {
        "solution": solution_path(Path("out"), "box2", "mine.py"),
        "results": Path("out/results.csv"),
        "instance": next(Path("out/instances").iterdir()),
    }[spoilt]
    file.write_text(file.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    status, faults = rechecked(capsys)
    assert status == 1 and fault in faults["box2"]


def edit_row(**cells):
    with Path("out/results.csv").open(encoding="utf-8", newline="") as file:
        (row,) = csv.DictReader(file)
    with Path("out/results.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([row, (row | cells).values()])


def test_an_edited_figure_is_rejected(capsys):
    edits = [
        {"gap": "1e-15"},
        {"duality_gap": "0"},
        {"primal_residual": "1e-7"},
        {"dual_residual": ""},
        {"details": '{"largest_error":1e-15}'},
        {"iterations": "1"},
        {"phase1_iterations": "2"},
        {"cg_iterations": "3"},
        {"nonzeros": "1000000"},
        {"reference": "", "gap": ""},
        {"reference_kind": "conventional"},
        {"uncertainty": "1e-7"},
        {"expected_status": ""},
    ]
    fb.run("diet", "mehrotra:tolerance=1e-7", out="out", keep_solutions=True)
    assert rechecked(capsys) == (0, {"diet": ""})
    honest = Path("out/results.csv").read_bytes()
    for cells in edits:
        edit_row(**cells)
        status, faults = rechecked(capsys)
        assert status == 1 and "in the row, but" in faults["diet"], cells
        Path("out/results.csv").write_bytes(honest)


def test_a_proved_reference_is_held_to_the_kept_proof(capsys):
    fb.run("box2.mps", "mine.py", out="out", keep_solutions=True, prove=True)
    assert rechecked(capsys) == (0, {"box2": ""})
    edit_row(reference="-2.0000003", gap="1e-7")
    assert "reference is -2.0000003 in the row, but -2.0" in rechecked(capsys)[1]["box2"]
    shutil.rmtree("out/proofs")
    assert "no proof was kept" in rechecked(capsys)[1]["box2"]


def test_an_earlier_release_may_have_measured_otherwise_but_not_counted_otherwise(capsys):
    fb.run("diet", "mehrotra:tolerance=1e-7", out="out", keep_solutions=True)
    edit_row(software="fdipa-bench 0.1.0, python 3.11.2", duality_gap="0")
    status, _, errors = run_command(capsys, "verify", "out")
    assert status == 0 and "another release made diet" in errors
    edit_row(iterations="1")
    assert rechecked(capsys)[0] == 1


def test_a_false_claim_and_a_row_without_its_solution_are_rejected(capsys):
    fb.run(["box1.mps", "box2.mps"], "mine.py:fault=lie,at=1", out="out", keep_solutions=True)
    fb.run("box2.mps", "mine.py:fault=lie,at=1", out="out")
    status, faults = rechecked(capsys)
    assert status == 1 and "exceeds" in faults["box1"] and faults["box2"] == "no solution was kept"


def test_own_files_get_proved_references_which_verify_accepts(capsys, monkeypatch):
    Path("none.mps").write_text(BOX.format(size=1).replace("slack 100", "slack -1"), "utf-8")
    Path("mine.csv").write_text(
        "name,file,reference\na,box1.mps,-3\nb,box2.mps,\nc,none.mps,", "utf-8"
    )
    frame = fb.run("mine.csv", out="out", prove=True)
    assert frame.reference_kind.tolist() == ["published", "proved", "proved"]
    assert frame.reference[:2].tolist() == [-3, -2] and frame.expected_status[2] == "infeasible"
    assert frame.solved.tolist() == [False, True, True] and frame.gap[1] < 1e-8

    proof = f"out/proofs/{frame.checksum[1][:16]}.json"
    assert [run_command(capsys, "verify", f"box{n}.mps", proof)[0] for n in (2, 1)] == [0, 1]
    monkeypatch.setattr(proofs, "prove", None)
    assert fb.run("mine.csv", out="out", prove=True).equals(frame)


@pytest.mark.parametrize(
    ("upper", "reference"), [(-2 + 2e-7, -2 + 1e-7), (-1.9, None), (None, None)]
)
def test_only_narrow_bounds_make_a_reference(monkeypatch, upper, reference):
    monkeypatch.setattr(proofs, "prove", lambda *_: fb.Outcome("bounds", -2.0, upper))
    (row,) = fb.run("box2.mps", "mine.py", out="out", prove=True).itertuples()
    assert row.solved and row.reference_kind == ("proved" if reference else "")
    if reference:
        assert (row.reference, row.uncertainty) == pytest.approx((reference, 1e-7 / 3), rel=1e-6)
