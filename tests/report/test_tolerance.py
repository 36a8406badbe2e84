"""Stored rows judged again, and what a claim that misses is called."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench import Solution, Status
from fdipa_bench.harness.job import Job, SolverSource
from fdipa_bench.harness.worker.judging import judge
from fdipa_bench.report.lineup import Lineup
from fdipa_bench.report.sections.summary import summary_table
from fdipa_bench.report.sections.tolerances import (
    tolerance_figure,
    tolerance_profiles,
    tolerance_table,
)
from fdipa_bench.runs.tolerance import claim_fault, judged_at
from fdipa_bench.suites import Instance
from fdipa_bench.verify import verify
from tests.harness_kit import run_command
from tests.made_up_runs import solved, write_run
from tests.solver_kit import small_program


def off_by(error, name="p", **changes):
    holds = error is not None and error <= 1e-6
    return solved(name, **{"verified": holds, "details": {"largest_error": error}} | changes)


ROWS = [off_by(e, f"p{n}") for n, e in enumerate([1e-9, 1e-7, 1e-5, 1e-3, None])]


@pytest.fixture(autouse=True)
def _run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_run(Path("run"), ROWS)


@given(st.integers(-12, -1), st.integers(-11, -2), st.sampled_from(["optimal", "infeasible"]))
def test_judging_again_agrees_with_the_verifier(noise, exponent, status):
    problem, tolerance = small_program(), 10.0**exponent
    solution = Solution(Status(status), np.array([3, 1, 2]) + 10.0**noise, [1.6, 0.8, 0.6])
    row = judge(Job(instance=Instance(name="p"), source=SolverSource("a")), problem, solution)
    assert judged_at([row], tolerance)[0].solved == verify(problem, solution, tolerance).verified


@pytest.mark.parametrize(
    ("tolerance", "counts"), [(1e-4, "3 2 1"), (1e-6, "2 3 1"), (1e-8, "1 4 2")]
)
def test_one_run_gives_a_table_at_each_tolerance(capsys, tolerance, counts):
    flags = ["--tolerance", tolerance, "--section", "summary", "--format", "csv"]
    (row,) = csv.DictReader(io.StringIO(run_command(capsys, "report", "run", *flags)[1]))
    assert [row["solved"], row["false claims"], row["inaccurate"]] == counts.split()


def test_the_reference_counts_too():
    rows = [off_by(0.0, gap=1e-7), off_by(0.0, gap=1e-7, uncertainty=1e-6)]
    rows.append(off_by(0.0, expected_status=Status.INFEASIBLE))
    assert [row.solved for row in judged_at(rows, 1e-8)] == [False, True, False]
    assert claim_fault(rows[2]) == "false claim"


def test_a_narrow_miss_is_inaccurate_for_people_and_still_a_false_claim_for_programs():
    assert list(map(claim_fault, ROWS)) == ["", "", "inaccurate", "false claim", "false claim"]
    assert ROWS[2].false_claim
    table = summary_table(Lineup.of(ROWS))
    cells = dict(zip((column.heading for column in table.columns), table.rows[0], strict=True))
    assert (cells["inaccurate"], cells["false claims"]) == (1, 2)


def test_early_rows_are_judged_by_their_residuals_and_the_report_says_so(capsys):
    rows = [solved("p"), solved("q", dual_residual=1e-7), solved("r", dual_residual=None)]
    assert [row.solved for row in judged_at(rows, 1e-8)] == [True, False, False]
    assert all(row.solved for row in judged_at(rows, 1e-4))
    write_run(Path("early"), rows)
    report = run_command(capsys, "report", "early", "--tolerance", 1e-8, "--format", "markdown")[1]
    assert "not stored for 2 rows" in report and "stored for 1 verified row" in report


@pytest.mark.parametrize(
    ("error", "tolerance", "status"),
    [
        (1e-7, 1e-6, 0),
        (1e-7, 1e-8, 1),
        (1e-5, 1e-6, 1),
        (1e-5, 1e-4, 0),
        (1e-3, 1e-4, 1),
        (0, 0, 2),
    ],
)
def test_compare_judges_both_sides_again(capsys, error, tolerance, status):
    write_run(Path("old"), [off_by(1e-10)])
    write_run(Path("new"), [off_by(error, duality_gap=error)])
    assert run_command(capsys, "compare", "old", "new", "--tolerance", tolerance)[0] == status


def test_the_plot_steps_at_each_rows_error():
    line = tolerance_figure(tolerance_profiles(Lineup.of(ROWS))).axes[0].lines[0]
    assert line.get_xydata()[1:-1].tolist() == [[1e-9, 0.2], [1e-7, 0.4], [1e-5, 0.6], [1e-3, 0.8]]


def test_the_summary_and_the_table_by_tolerance_count_1e_8_alike():
    lineup = Lineup.of([*ROWS, off_by(1e-9, "q", gap=1e-7, uncertainty=1e-6), off_by(1e-7, "r")])
    tables = summary_table(lineup), tolerance_table(lineup, tolerance_profiles(lineup))
    for table in tables:
        (place,) = [n for n, column in enumerate(table.columns) if "1e-8" in column.heading]
        assert table.rows[0][place] == 2
