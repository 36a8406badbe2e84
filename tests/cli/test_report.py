import csv
import io
import json
import re
from pathlib import Path

import pytest

from tests.harness_kit import run_command
from tests.made_up_runs import failed, skipped, solved, write_run

FORMATS = ["text", "markdown", "latex", "csv", "html"]


@pytest.fixture(autouse=True)
def _runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [solved("p", "a"), solved("p", "b", seconds=2.0), solved("q", "a"), failed("q", "b")]
    write_run(Path("old"), rows, {("p", "a"): [{"objective": 3}, {"objective": 1}]})
    write_run(Path("new"), [solved("p", "a", seconds=0.5), failed("q", "a")])


def table(capsys, *arguments):
    status, output, errors = run_command(capsys, "report", *arguments, "--format", "csv")
    assert (status, errors) == (0, "")
    return list(csv.DictReader(io.StringIO(output)))


def solved_counts(capsys, *arguments):
    rows = table(capsys, *arguments, "--section", "summary")
    return [(row["solver"], int(row["solved"])) for row in rows]


def test_csv_is_one_table_with_a_row_per_result(capsys):
    rows = [(row["instance"], row["solver"], row["solved"]) for row in table(capsys, "old")]
    assert rows == [("p", "a", "true"), ("p", "b", "true"), ("q", "a", "true"), ("q", "b", "false")]


def test_a_solver_in_two_runs_gets_their_names(capsys):
    assert solved_counts(capsys, "old", "new") == [("a (old)", 2), ("b", 1), ("a (new)", 1)]


def test_runs_on_different_problems_add_up(capsys):
    write_run(Path("more"), [solved("r", "a"), solved("r", "b")])
    assert solved_counts(capsys, "old", "more/results.csv") == [("a", 3), ("b", 2)]


def test_different_files_of_one_name_are_not_compared(capsys):
    for solver in "ab":
        write_run(Path(solver), [solved("p", solver, checksum=solver * 64)])
    assert [row["instance"] for row in table(capsys, "a", "b")] == ["p", "p (bbbbbbbb)"]


def test_rows_can_be_chosen_ordered_and_renamed(capsys):
    choices = ["--solver", "b", "--solver", "a", "--only", "Q*", "--rename", "a", "Ours"]
    assert solved_counts(capsys, "old", *choices) == [("b", 0), ("Ours", 1)]


@pytest.mark.parametrize(
    ("out", "reference"), [("my paper.tex", r"\]\{(.*?\.pdf)\}"), ("a.md", r"\]\((.*?)\)")]
)
def test_the_suffix_gives_the_format_and_plots_lie_beside_the_file(capsys, out, reference):
    options = ["--rename", "a", "$a_{", "--out", Path("paper", out)]
    assert run_command(capsys, "report", "old", *options)[:2] == (0, "")
    plots = re.findall(reference, Path("paper", out).read_text(encoding="utf-8"))
    assert len(plots) == 4
    assert all(Path("paper", plot).stat().st_size for plot in plots)
    (points,) = Path("paper").glob("*-profile-time.csv")
    lines = points.read_text(encoding="utf-8").splitlines()
    assert lines == ["solver,tau,share", "$a_{,1.0,1.0", "b,1.0,0.0", "b,2.0,0.5"]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("row", [failed("odd-one", seconds=None), skipped("odd-one")])
def test_a_run_that_solved_nothing_can_be_reported(capsys, format, row):
    write_run(Path("poor"), [row])
    status, output, _ = run_command(capsys, "report", "poor", "--format", format)
    assert status == 0
    assert "odd-one" in output


def test_runs_from_different_machines_are_flagged(capsys):
    for name in ("old", "new"):
        facts = {"format": "fdipa-bench run", "format_version": 1, "environment": {"cpu": name}}
        Path(name, "manifest.json").write_text(json.dumps(facts), encoding="utf-8")
    assert "do not compare" in run_command(capsys, "report", "old", "new")[1]
    assert "do not compare" not in run_command(capsys, "report", "old")[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent", "absent: no such run"),
        (".", "not a run folder"),
        ("old --solver c", "unknown solver 'c'"),
        ("old --rename c d", "unknown solver 'c'"),
        ("old --rename a b", "two solvers the name 'b'"),
        ("old --only z*", "matches nothing"),
        ("old --shift 0", "positive"),
        ("old --format csv --section profiles", "needs --out"),
        ("old --section summary --out old/results.csv", "belongs to a run"),
        ("old --section summary --out new", "cannot write"),
    ],
)
def test_bad_usage_is_one_line_and_harms_no_run(capsys, arguments, cause):
    before = Path("old/results.csv").read_bytes()
    status, output, errors = run_command(capsys, "report", *arguments.split())
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors
    assert Path("old/results.csv").read_bytes() == before
