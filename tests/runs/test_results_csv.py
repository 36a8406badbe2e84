import csv
import io
import json
import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench import InputError, Result, Status, load_results
from fdipa_bench.runs.result import CONTRACT_COLUMNS
from fdipa_bench.runs.results_csv import header_line, result_line
from fdipa_bench.runs.store import load_run, trace_path
from tests.made_up_runs import solved, write_run

VERSION_1 = Path(__file__).parent / "version1"
ROW = Result(
    instance="afiro",
    solver="fdipa:linear=spcg,printed=true",
    status=Status.OPTIMAL,
    objective=-4647.53125,
    reference=-4647.53,
    gap=2.5e-07,
    verified=True,
    iterations=12,
    cg_iterations=1234,
    seconds=1.125,
    message="-1 is odd; α",
    details={"tried": 3},
)
TEXT = header_line() + result_line(ROW)


def load(tmp_path, content):
    path = tmp_path / "baseline.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_run(path).results


def resaved(delimiter=",", **cells):
    (record,) = csv.DictReader(io.StringIO(TEXT))
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([record, (record | cells).values()])
    return text.getvalue()


words = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1)
numbers = st.none() | st.floats(allow_nan=False, allow_infinity=False)


@given(words, words, numbers, numbers, st.none() | st.integers(0, 10**9), st.sampled_from(Status))
def test_round_trip(tmp_path, name, message, objective, seconds, count, status):
    measured = {"objective": objective, "seconds": seconds, "iterations": count}
    row = replace(ROW, instance=name, message=message, status=status, **measured)
    assert load(tmp_path, header_line() + result_line(row)) == [row]


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@x", "'=x"])
def test_no_name_is_a_formula(tmp_path, name):
    line = result_line(replace(ROW, instance=name))
    assert line.startswith("'" + name)
    assert load(tmp_path, header_line() + line)[0].instance == name


GERMAN = {"objective": "-4.647,53125", "reference": "-4647,53", "gap": "2,50E-07"}
GERMAN |= {"seconds": "1,125", "cg_iterations": "1.234", "verified": "WAHR"}


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        resaved("\t").encode("utf-16"),
        resaved(";", **GERMAN),
        resaved(verified="TRUE", iterations="12.0", cg_iterations="1,234", status=" Optimal "),
        resaved(";", objective="-4647,53125", reference="-4647,53"),
        resaved(phase1_iterations="NA", duality_gap="#N/A", expected_status="NA"),
        "sep=;\n" + resaved(";"),
        "Baseline of March,,\n\n" + TEXT + ",,,\n\n",
        TEXT.replace("\n", "\r"),
        TEXT.replace("instance,solver", "Instance, Solver"),
    ],
)
def test_a_spreadsheets_copy_gives_the_same_rows(tmp_path, content):
    assert load(tmp_path, content) == [ROW]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "not a results file"),
        (TEXT.replace("verified,", ""), "line 1: the column 'verified' is missing"),
        (TEXT[:-40], "line 2"),
        (TEXT + result_line(ROW), "line 3: a second row for afiro"),
        (resaved(status="optimum"), "line 2: unknown status 'optimum'; did you mean 'optimal'"),
        (resaved(verified="perhaps"), "line 2: verified is 'perhaps'"),
        (resaved(iterations="12.5"), "not a whole number"),
        (resaved(seconds="1,2,5"), "seconds is '1,2,5', which is not a number"),
        (resaved(";", **GERMAN, duality_gap="3,04E+04"), "dropped the decimal points"),
        (resaved(gap="2,5e-07", seconds="1,125"), "ambiguous"),
        (resaved(details="[1]"), "details is not a JSON object"),
        (resaved(format_version="4"), "format version 4 is from a newer"),
        (resaved(objective="", reference="", gap="", seconds="1,125"), "ambiguous"),
    ],
)
def test_a_damaged_file_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, content)


def test_the_contracts_columns_are_enough(tmp_path):
    (row,) = load(tmp_path, ",".join(CONTRACT_COLUMNS) + "\nx,s,optimal,1,1,0,true,3,2,,0.5,,,\n")
    assert row.solved and row.total_iterations == 5


def test_a_frame_that_pandas_saved_gives_the_same_rows(tmp_path):
    load(tmp_path, TEXT)
    assert load(tmp_path, load_results(tmp_path / "baseline.csv").to_csv()) == [ROW]


def test_a_version_1_folder_opens():
    run = load_run(VERSION_1)
    first = run.results[0]
    assert (first.instance, first.solver, first.solved) == ("afiro", "fdipa-centred", True)
    assert first.objective == pytest.approx(-464.753142857)
    assert run.trace("afiro", "fdipa-centred")[-1]["objective"] == pytest.approx(first.objective)
    assert run.manifest["limits"]["threads"] == 1


def test_a_newer_folder_and_a_broken_trace_are_refused(tmp_path):
    run = load_run(shutil.copytree(VERSION_1, tmp_path / "run"))
    trace_path(run.path, "afiro", "fdipa-centred").write_text('[{"gap": "x"}]', encoding="utf-8")
    with pytest.raises(InputError, match="not a trace"):
        run.trace("afiro", "fdipa-centred")
    newer = json.dumps(run.manifest | {"format_version": 4})
    (run.path / "manifest.json").write_text(newer, encoding="utf-8")
    with pytest.raises(InputError, match="format version 4 is from a newer"):
        load_run(run.path)


class Trap:
    def __init__(self, marker):
        self.marker = marker

    def __reduce__(self):
        return Path.touch, (self.marker,)


def test_loading_a_folder_executes_nothing(tmp_path):
    trace = trace_path(Path(), "afiro", "fdipa-centred")
    for number, name in enumerate(["manifest.json", "results.csv", trace]):
        folder = shutil.copytree(VERSION_1, tmp_path / str(number))
        (folder / name).write_bytes(pickle.dumps(Trap(tmp_path / "sprung"), protocol=0))
        with pytest.raises(InputError, match=Path(name).name):
            load_run(folder).trace("afiro", "fdipa-centred")
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("changes", "solved", "accurate", "false_claim"),
    [
        ({}, True, False, False),
        ({"gap": 1e-9}, True, True, False),
        ({"gap": 1e-5}, False, False, True),
        ({"gap": 1e-5, "uncertainty": 1e-4}, True, True, False),
        ({"verified": False}, False, False, True),
        ({"status": Status.STALLED}, True, False, False),
        ({"status": Status.STALLED, "verified": False}, False, False, False),
        ({"status": Status.INFEASIBLE, "gap": None}, False, False, True),
        ({"reference": None, "expected_status": Status.INFEASIBLE}, False, False, True),
        ({"reference": None, "status": Status.INFEASIBLE}, True, True, False),
    ],
)
def test_what_counts_as_solved(changes, solved, accurate, false_claim):
    row = replace(ROW, **changes)
    assert (row.solved, row.accurate, row.false_claim) == (solved, accurate, false_claim)


def test_a_manifest_with_an_endless_number_is_refused_by_name(tmp_path):
    (tmp_path / "results.csv").write_text("", encoding="utf-8")
    (tmp_path / "manifest.json").write_text(f'{{"jobs": {"1" * 5000}}}', encoding="utf-8")
    with pytest.raises(InputError, match=r"manifest\.json.*too large"):
        load_run(tmp_path)


@pytest.mark.parametrize("depth", [33, 600, 20_000])
def test_json_that_is_nested_too_deep_is_refused(tmp_path, depth):
    nested = "[" * (depth - 1) + "]" * (depth - 1)
    folder = write_run(tmp_path / "run", [solved("p", details={"a": 12345})])
    manifest = f'{{"format": "fdipa-bench run", "format_version": 2, "a": {nested}}}'
    (folder / "manifest.json").write_text(manifest, encoding="utf-8")
    with pytest.raises(InputError, match=r"manifest\.json: .*nested"):
        load_run(folder)
    file = folder / "results.csv"
    file.write_text(file.read_text(encoding="utf-8").replace("12345", nested), encoding="utf-8")
    with pytest.raises(InputError, match=r"line 2: details .* at most 32 deep"):
        load_run(file)
