"""The benchmark's arithmetic and book-keeping. No test here depends on a measured time."""

import itertools

import pytest
from click.testing import CliRunner

from benchmarks import races
from benchmarks.__main__ import PARTS, main
from benchmarks.growth import linked_copies
from benchmarks.part import Figure
from fdipa_bench import Solution, load_results, verify_solution
from tests.made_up_runs import failed, solved
from tests.solver_kit import installed, small_program

SOLVERS = ("fdipa-centred", races.IPX, "highs-simplex")
TIMES = {
    "afiro": (0.16, 0.02, 0.01),
    "agg": (0.1, 0.8, 5.0),
    "agg2": (8.0, 4.0, 6.0),
    "agg3": (4.0, 2.0, 1.0),
}


@pytest.fixture
def calls(monkeypatch):
    """Stands in for the solvers. Ours fails on agg3, and only each side's second time is best."""
    made = []

    def solved_by(solver, target, time_limit):
        made.append((target, solver))
        slowness = 2 if target == "agg" and made.count(made[-1]) != 2 else 1
        row = failed if made[-1] == ("agg3", SOLVERS[0]) else solved
        return row(target, solver, seconds=slowness * TIMES[target][SOLVERS.index(solver)])

    monkeypatch.setattr(races, "solved_by", solved_by)
    return made


def bench(folder, *arguments):
    ended = CliRunner().invoke(main, ["highs", "--out", str(folder), *arguments])
    assert ended.exit_code == 0, ended.output
    lines = [line for line in ended.stdout.splitlines() if line.startswith("| highs")]
    return [[cell.strip() for cell in line.split("|")[3:6]] for line in lines], ended.stdout


def test_a_race_is_interleaved_repeated_where_it_matters_and_counts_failures(tmp_path, calls):
    figures, page = bench(tmp_path, "--only", "agg*", "--only", "afiro")
    assert figures == [
        ["2", "≤ 0.55", "no"],  # 16 · 1/8 · 2 · 4
        ["1.59", "≤ 0.55", "no"],  # without agg3
        ["16", "", "-"],
        ["1", "≤ 0.3", "no"],  # without afiro
        ["0.5", "≤ 0.3", "no"],
        ["4", "", "-"],
        ["3", "≥ 4", "no"],
        ["3", "≥ 4", "no"],
    ]
    assert "which alone solves agg3" in page
    assert "Incomplete: highs has 4 of" in page
    assert all(first[1] != second[1] for first, second in itertools.pairwise(calls))
    assert [calls.count((name, races.IPX)) for name in TIMES] == [3, 3, 1, 1]
    assert calls.count(("agg", "highs-simplex")) == 1
    assert load_results(tmp_path / "highs.csv").solved.sum() == 11


def test_saved_records_are_measured_again_unless_resumed(tmp_path, calls):
    first = bench(tmp_path, "--only", "agg2")
    assert bench(tmp_path, "--only", "agg2", "--resume") == bench(tmp_path, "--show") == first
    assert len(calls) == 3
    bench(tmp_path, "--only", "agg2")
    assert len(calls) == 6


@pytest.mark.parametrize("name", ["netlib", "reading", "growth", "memory"])
def test_a_part_measures_a_real_problem(name, mirror, monkeypatch):
    installed("highs-ipm")
    monkeypatch.setenv("FDIPA_BENCH_MIRROR", str(mirror))
    part = PARTS[name]
    record = part.measure("afiro", 1800)
    assert set(part.columns) <= set(record)
    assert all(figure.verified for figure in part.figures({"afiro": record}))
    assert False not in [value for value in record.values() if isinstance(value, bool)]


def test_an_unverified_answer_meets_no_target():
    assert Figure("memory", 1, at_most=4).met
    assert not Figure("memory", 1, at_most=4, verified=False).met


def test_linked_copies_keep_their_optimum():
    problem = small_program(c=[-3, -2, -1], maximize=False)
    verdict = verify_solution(
        *linked_copies(problem, Solution("optimal", [3, 1, 2], [-1.6, -0.8, -0.6]), 3)
    )
    assert verdict.verified
    assert verdict.objective == pytest.approx(-39)
