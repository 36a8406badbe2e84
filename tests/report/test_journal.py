"""Published figures, marks on references, and tables for a journal."""

import csv
import io
from pathlib import Path

import pytest

from fdipa_bench import Status
from fdipa_bench.report.lineup import Lineup
from fdipa_bench.report.sections.instances import instance_table
from fdipa_bench.report.sections.summary import summary_data, summary_table
from fdipa_bench.report.terminal import terminal_table
from tests.harness_kit import run_command
from tests.made_up_runs import solved, write_run

PUBLISHED = """\
Table 2;;;;
Instance;Solver;Iterations;Objective;Seconds
P;PCx;1.234;1,0000001;0,5
AFIRO;PCx;8;-4,6475D+02;-
sc50b;PCx;;-70,1;
qap8;PCx;9;203,5;
galenet;PCx;3;0;
sc205;PCx;10;-52,202061;
p;Other;7;;
"""


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    counts = {"phase1_iterations": 3, "cg_iterations": 44, "rows": 27, "columns": 32}
    write_run(Path("run"), [solved("p", "a_b"), solved("p", "c:linear=spcg-t", **counts)])
    Path("paper.csv").write_text(PUBLISHED, encoding="utf-8")


def report(capsys, *arguments):
    status, output, errors = run_command(capsys, "report", "run", *arguments)
    assert status == 0, errors
    return output


def test_published_objectives_are_judged_but_nothing_is_verified(capsys):
    output = report(capsys, "--published", "paper.csv", "--format", "csv")
    rows = [row for row in csv.DictReader(io.StringIO(output)) if row["status"] == "published"]
    assert [(row["instance"], row["iterations"], row["verdict"]) for row in rows] == [
        ("p", "1234", "agrees"),
        ("afiro", "8", "agrees as printed"),
        ("sc50b", "", "differs"),
        ("qap8", "9", "no reference"),
        ("galenet", "3", "differs"),
        ("sc205", "10", "agrees"),  # Netlib's, though a later suite has a namesake
        ("p", "7", ""),
    ]
    assert {(row["verified"], row["solved"]) for row in rows} == {("false", "false")}


def test_published_figures_stand_apart_from_the_measured(capsys):
    alone, beside = report(capsys), report(capsys, "--published", "paper.csv")
    assert beside.startswith(alone) and "PCx (not verified)" in beside
    assert "not verified" in run_command(capsys, "report", "--published", "paper.csv")[1]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Other", "PCx", "line 9: a second row for p and PCx"),
        ("Other", "", "line 9: solver is empty"),
        (";7;", ";many;", "line 9: iterations is 'many'"),
        (";0,5", ";-0,5", "line 3: seconds is '-0,5', which is negative"),
        ("Iterations;Objective;Seconds", "a;b;c", "no rows with 'iterations'"),
    ],
)
def test_a_fault_in_the_file_is_named(capsys, old, new, cause):
    Path("paper.csv").write_text(PUBLISHED.replace(old, new), encoding="utf-8")
    status, _, errors = run_command(capsys, "report", "run", "--published", "paper.csv")
    assert status == 2 and cause in errors


def test_sizes_counts_and_only_the_explicit_label_are_typeset(capsys):
    names = ["--rename", "a_b", "$x$", "--latex-label", "c:linear=spcg-t", r"$\alpha$-IPM"]
    source = report(capsys, "--format", "latex", "--sizes", *names)
    assert r"\multicolumn{5}{c}{$\alpha$-IPM}" in source and "\n$\\alpha$-IPM & 1 & 1" in source
    assert r"\$x\$" in source and "linear" not in source
    assert "iter & phase I & SPCG-T & gap" in source and "p & 27 & 32 & 20 &" in source
    assert "alpha" not in report(capsys, *names)


@pytest.mark.parametrize("label", ["$a", "}a{", "a & b", "50%", r"a\\b", "a\\", ""])
def test_a_label_that_would_break_the_table_is_refused(capsys, label):
    flags = ["--format", "latex", "--latex-label", "a_b", label]
    assert run_command(capsys, "report", "run", *flags)[0] == 2


def test_references_are_marked_and_csv_counts_only_good_ones_to_1e_8():
    kinds = {"proved": 1e-15, "published": 1e-7, "conventional": 1e-9}
    lineup = Lineup.of(solved(k, reference_kind=k, uncertainty=u) for k, u in kinds.items())
    assert summary_data(lineup, 1.0).rows[0][1:4] == [3, 3, 1]
    assert "1 proved, 1 published, 1 conventional" in summary_table(lineup).notes[-1]
    assert [row[1] for row in instance_table(lineup).rows] == list(kinds)


def test_crossover_pivots_are_shown_but_not_a_simplex_methods_own():
    steps = {"ipm_iterations": 9, "crossover_iterations": 700, "simplex_iterations": 77}
    rows = [solved("p", "ipm", details=steps), solved("p", "lp", details={"simplex_iterations": 5})]
    table = instance_table(Lineup.of(rows))
    (place,) = [n for n, column in enumerate(table.columns) if column.heading == "crossover"]
    assert (table.columns[place].group, table.rows[0][place].value) == ("ipm", 777)
    assert "crossover" in terminal_table(rows) and " 777 " in terminal_table(rows)
    assert "crossover" not in terminal_table(rows[1:])


def test_a_solver_that_skipped_everything_is_reported_with_its_reason(capsys):
    skip = {"status": Status.SKIPPED, "verified": False, "message": "no licence"}
    write_run(Path("other"), [solved("p", "paid", **skip), solved("q", "paid", **skip)])
    lines = report(capsys, "other", "--section", "failures").splitlines()
    assert ["paid", "p,", "q", "no", "licence"] in [line.split() for line in lines]


@pytest.mark.parametrize(
    ("changes", "mark", "meaning"),
    [
        ({"status": Status.ITERATION_LIMIT}, "*", "iteration limit"),
        ({"details": {"doubtful": True}}, "?", "ill-conditioned"),
    ],
)
def test_a_solve_with_a_reservation_is_marked_wherever_it_counts(changes, mark, meaning):
    plain = [solved("p"), solved("q", verified=False, **changes)]
    assert meaning not in terminal_table(plain) + str(summary_table(Lineup.of(plain)).notes)
    rows = [*plain, solved("r", **changes)]
    instances, summary = instance_table(Lineup.of(rows)), summary_table(Lineup.of(rows))
    assert [line[1].text for line in instances.cells(instances.rows)] == ["20", "20", f"20{mark}"]
    (line,) = summary.cells(summary.rows)
    assert (line[2].text, line[2].value, line[-1].text) == (f"2{mark}", 2, f"20.0{mark}")
    for note in (instances.notes[-1], summary.notes[-1]):
        assert note.startswith(f"({mark})") and meaning in note and note.endswith(": r (a).")
    assert f"yes{mark}" in terminal_table(rows) and f"({mark})" in terminal_table(rows)
