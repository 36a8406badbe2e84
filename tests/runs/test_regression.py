import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench import InputError, Status
from fdipa_bench.runs.regression import Tolerances, compare
from tests.made_up_runs import failed, skipped, solved


def kinds(before, after, **tolerances):
    comparison = compare(before, after, Tolerances(**tolerances))
    found = [finding.kind for check in comparison.checks for finding in check.findings]
    assert comparison.passed == (not found)
    return found


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        (solved("p"), []),
        (solved("other"), ["missing"]),
        (skipped("p"), ["missing"]),
        (failed("p"), ["lost"]),
        (failed("p", status=Status.TIME_LIMIT), ["lost"]),
        (failed("p", status=Status.OPTIMAL), ["false claim"]),
        (solved("p", gap=1e-3), ["false claim"]),
        (solved("p", gap=1e-8, dual_residual=1e-7), []),
        (solved("p", gap=1e-7), ["accuracy"]),
        (solved("p", gap=1e-7, uncertainty=1e-6), []),
        (solved("p", dual_residual=9e-7), ["accuracy"]),
        (solved("p", iterations=29), []),
        (solved("p", iterations=30), ["iterations"]),
        (solved("p", iterations=15, phase1_iterations=15), ["iterations"]),
        (solved("p", iterations=None), ["iterations"]),
        (solved("p", seconds=99.0), []),
    ],
)
def test_what_counts_against_a_solved_problem(after, expected):
    assert kinds([solved("p")], [after]) == expected


def test_an_unsolved_problem_may_stay_so_but_not_become_a_false_claim():
    before, lie = [solved("p"), failed("q")], failed("q", status=Status.INFEASIBLE)
    assert kinds(before, [solved("p")]) == kinds(before, [solved("p"), solved("q")]) == []
    assert kinds(before, [solved("p"), lie]) == ["false claim"]
    assert kinds([solved("p"), lie], [solved("p"), lie]) == []


def test_a_row_skipped_both_times_is_no_passed_check():
    rows = [solved("p"), skipped("q")]
    assert [check.instance for check in compare(rows, rows, Tolerances()).checks] == ["p"]


def test_time_counts_only_when_asked_and_above_the_noise():
    assert kinds([solved("p")], [solved("p", seconds=1.6)], time=0.5) == ["seconds"]
    assert kinds([solved("p")], [solved("p", seconds=1.5)], time=0.5) == []
    assert kinds([solved("p", seconds=0.001)], [solved("p", seconds=0.02)], time=0.5) == []


def test_a_small_rise_everywhere_fails_in_the_mean():
    before, after = ([solved(name, iterations=n) for name in "pqrst"] for n in (20, 24))
    assert kinds(before, after) == ["mean iterations"]
    assert kinds(before, after, mean_iterations=0.2) == []


@given(st.lists(st.tuples(st.integers(2, 300), st.floats(0, 1e-8)), min_size=1, max_size=12))
def test_one_iteration_more_and_other_rounding_pass(problems):
    before = [solved(str(k), iterations=n, gap=0.0) for k, (n, _) in enumerate(problems)]
    after = [solved(str(k), iterations=n + 1, gap=gap) for k, (n, gap) in enumerate(problems)]
    assert kinds(before, after[::-1]) == []


def test_a_check_that_cannot_fail_is_refused():
    with pytest.raises(InputError, match="nothing to compare"):
        kinds([failed("p")], [failed("p")])
    with pytest.raises(InputError, match="0 or more"):
        Tolerances(iterations=float("nan"))
