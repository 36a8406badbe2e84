import csv
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.harness_kit import run_command
from tests.made_up_runs import failed, solved, write_run

ODD = "<q> & \x01|"


@pytest.fixture(autouse=True)
def _runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_run(Path("old"), [solved("p", seconds=0.25), solved(ODD), failed("r"), solved("p", "b")])
    rows = [solved("p"), failed(ODD, message="no step"), solved("r"), solved("p", "b2")]
    write_run(Path("new"), rows)


def test_regressions_go_to_markdown_junit_and_the_exit_status(capsys):
    status, summary, _ = run_command(capsys, "compare", "old", "new", "--junit", "out/junit.xml")
    assert status == 1
    assert summary.startswith("## 2 regressions")
    assert r"\<q\> \& \\x01\|" in summary
    assert "Newly solved: r (a)." in summary
    assert "not checked: p (b2)." in summary
    root = ElementTree.parse("out/junit.xml").getroot()
    assert (root.get("tests"), root.get("failures")) == ("4", "2")
    cases = root.findall("testsuite/testcase[failure]")
    assert [(case.get("classname"), case.get("name"), case[0].text) for case in cases] == [
        ("a", r"<q> & \x01|", "lost: stalled: no step"),
        ("b", "p", "missing: not in the run"),
    ]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("old old", 0),
        ("old new --only p", 1),
        ("old new --only p --solver a", 0),
        ("old new --only p --subset", 0),
        ("old new --only p --rename b b2", 0),
        ("old new --only p --subset --time-tolerance 1", 1),
        ("old new --only z", 2),
        ("old new --only r", 2),
        ("old new --solver b --subset", 2),
        ("old new --iteration-tolerance -1", 2),
        ("old absent", 2),
        ("old new --junit old/results.csv", 2),
    ],
)
def test_the_exit_status(capsys, arguments, expected):
    assert run_command(capsys, "compare", *arguments.split())[0] == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_baseline_saved_again_by_a_spreadsheet_gives_the_same_summary(capsys, encoding):
    with Path("old/results.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))
    spelled = {"true": "WAHR", "false": "FALSCH", "1e-10": "1,00E-10", "1.0": "1"}
    with Path("saved.csv").open("w", encoding=encoding, newline="") as file:
        cells = [[spelled.get(cell, cell.replace(".", ",")) for cell in row] for row in rows]
        csv.writer(file, delimiter=";").writerows([*cells, [""] * len(rows[0])])
    original, saved = (run_command(capsys, "compare", name, "new") for name in ("old", "saved.csv"))
    assert saved == original
