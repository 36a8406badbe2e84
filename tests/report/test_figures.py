"""Counts, means and profiles, against figures worked out on paper."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench.problems import Status
from fdipa_bench.report.costs import ITERATIONS, TIME
from fdipa_bench.report.lineup import Lineup, split_into_lineups
from fdipa_bench.report.plots import profile_figure
from fdipa_bench.report.profiles import performance_profiles
from fdipa_bench.report.sections.convergence import convergence_figure
from fdipa_bench.report.sections.instances import failure_table, instance_table
from fdipa_bench.report.sections.summary import summary_table
from fdipa_bench.report.terminal import terminal_table
from tests.made_up_runs import failed, skipped, solved

ROWS = [
    solved("p", "a", seconds=1.0, iterations=6),
    solved("p", "b", seconds=3.0, iterations=10, phase1_iterations=5),
    solved("q", "a", seconds=7.0, iterations=26, gap=1e-7),
    solved("q", "b", seconds=0.0, iterations=90),
    failed("r", "a", Status.OPTIMAL, seconds=0.001, message="it lied"),
    solved("r", "b", seconds=1.0),
    skipped("s", "a"),
    skipped("s", "b"),
]
FIELD = Lineup.of(ROWS)


def texts(table):
    return [[cell.text for cell in row] for row in table.cells(table.rows)]


def test_the_summary_counts_and_charges_a_quick_lie_the_time_limit():
    a, b = summary_table(FIELD).rows
    assert a == pytest.approx(["a", 3, 2, 1, 1, (2 * 8 * 101) ** (1 / 3) - 1, 3, 14])
    assert b == pytest.approx(["b", 3, 3, 3, 0, 1, 1, 40])


def test_means_cover_only_the_problems_that_all_were_given():
    a, _ = summary_table(Lineup.of([*ROWS[:2], solved("extra", "a", seconds=50.0)])).rows
    assert a == pytest.approx(["a", 2, 2, 2, 0, 1, 1, 6])


def test_profiles_add_phase_one_and_never_credit_a_false_claim():
    time, iterations = TIME.profiles(FIELD), ITERATIONS.profiles(FIELD)
    assert time["a"].points() == [(1, 1 / 3), (7000, 2 / 3)]
    assert time["b"].points() == [(1, 2 / 3), (3, 1)]
    assert iterations["b"].points() == [(1, 1 / 3), (2.5, 2 / 3), (90 / 26, 1)]


def test_a_solver_that_counts_no_iterations_has_no_such_profile():
    lineup = Lineup.of([solved("p", "a"), solved("p", "b", iterations=None), failed("p", "c")])
    assert list(ITERATIONS.profiles(lineup)) == ["a", "c"]


@given(
    st.lists(st.tuples(*[st.none() | st.integers(1, 40)] * 3), min_size=1, max_size=9),
    st.sampled_from([1, 1.5, 2, 8, 64]),
)
def test_a_profile_follows_the_definition(problems, tau):
    profiles = performance_profiles(dict(enumerate(zip(*problems, strict=True))), floor=1)
    for solver, profile in profiles.items():
        within = [p for p in problems if p[solver] and p[solver] <= tau * min(filter(None, p))]
        assert profile.share(tau) == len(within) / len(problems)


def test_the_plot_draws_the_profile_as_steps():
    line = profile_figure(TIME.profiles(FIELD), "time").axes[0].lines[1]
    assert line.get_drawstyle() == "steps-post"
    assert line.get_xydata()[:2].tolist() == [[1, 2 / 3], [3, 1]]


def test_a_line_per_problem_says_why_it_is_not_solved():
    certificate = solved("t", "a", status=Status.INFEASIBLE, reference=None, objective=None)
    table = instance_table(Lineup.of([*ROWS, certificate]))
    p, _, r, s, t = texts(table)
    assert p == ["p", "6", "1.0e-10", "1.000", "10", "5", "1.0e-10", "3.000"]
    assert (r[2], s[2], t[2], t[-1]) == ("false claim", "skipped", "infeasible", "-")
    fastest = [[cell.style == "best" for cell in row] for row in table.cells(table.rows[:3])]
    assert [row.index(True) for row in fastest] == [3, 7, 7]


def test_the_objective_is_shown_where_it_is_all_there_is():
    unknown = {"reference": None, "gap": None, "objective": 2.5}
    lineup = Lineup.of([solved("p", "a", **unknown), failed("p", "b", **unknown)])
    assert texts(instance_table(lineup)) == [
        ["p", "20", "2.50000000e+00", "-", "1.000", "20", "stalled", "1.000"]
    ]


def test_false_claims_head_the_failures():
    table = failure_table(Lineup.of([failed("o"), *ROWS]))
    assert [(row[0], row[3], row[5]) for row in texts(table)] == [
        ("r", "false claim", "it lied"),
        ("o", "-", ""),
    ]


def test_lp_and_sdp_solvers_are_not_compared_with_each_other():
    rows = [solved("p", "lp"), skipped("p", "sdp", kind="lp"), solved("p", "both")]
    rows += [skipped("s", "lp", kind="sdp"), *(solved("s", n, kind="sdp") for n in ("sdp", "both"))]
    lineups = [(lineup.instances, lineup.solvers) for lineup in split_into_lineups(rows)]
    assert lineups == [(["p"], ["lp", "both"]), (["s"], ["sdp", "both"])]


@pytest.mark.parametrize("sense", [1, -1])
def test_convergence_shows_the_error_in_the_files_own_sense(sense):
    optimum = {"objective": 9.0 * sense, "reference": 9.0 * sense}
    lineup = Lineup.of(
        [failed("p", "lost", **optimum | {"objective": None}), solved("p", **optimum)]
    )
    traces = {
        "lost": [{"objective": 19.0}, {"objective": -1.0}],
        "a": [{"phase": 1, "objective": 0.0}, {"objective": 10.0}, {"objective": 9.01}],
    }
    lost, a = convergence_figure(lineup, lambda _, solver: traces[solver]).axes[0].lines
    assert lost.get_xydata().tolist() == [[0, 1], [1, 1]]
    assert a.get_xydata().ravel() == pytest.approx([1, 0.1, 2, 0.001])


def test_with_no_trace_there_is_no_convergence_plot():
    assert convergence_figure(FIELD, lambda *_: []) is None


@pytest.mark.parametrize("width", [80, 100, 160])
def test_the_terminal_table_fits_and_shows_a_false_claim(width):
    label = "fdipa:linear=spcg,scaling=entropy,printed=true"
    text = terminal_table([*ROWS, solved("a-rather-long-name", label, gap=math.ulp(1))], width)
    assert max(map(len, text.splitlines())) <= width
    assert "a on r: false claim: it lied" in text
