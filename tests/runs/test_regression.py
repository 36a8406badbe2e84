import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench import InputError, Status
from fdipa_bench.runs.findings import Tolerances
from fdipa_bench.runs.regression import compare
from tests.made_up_runs import failed, skipped, solved


def kinds(before, after, at=1e-6, **tolerances):
    comparison = compare(before, after, Tolerances(**tolerances), at)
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


def unreferenced(objective=None, status=Status.OPTIMAL, **changes):
    return solved("p", objective=objective, status=status, reference=None, gap=None, **changes)


PROVED = solved("p", objective=564.0, reference=564.0, expected_status=Status.OPTIMAL)
INFEASIBLE = unreferenced(status=Status.INFEASIBLE)


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (PROVED, unreferenced(480.0), ["false claim"]),
        (PROVED, unreferenced(564.0), []),
        (PROVED, INFEASIBLE, ["false claim"]),
        (PROVED, solved("p", objective=480.0, reference=480.0), ["answer"]),
        (unreferenced(480.0), PROVED, []),
        (unreferenced(564.0), unreferenced(480.0), ["answer"]),
        (unreferenced(564.0), unreferenced(564.0005, Status.STALLED), []),
        (unreferenced(564.0, checksum="a"), unreferenced(480.0, checksum="b"), []),
        (INFEASIBLE, unreferenced(1.0), ["answer"]),
        (INFEASIBLE, unreferenced(status=Status.UNBOUNDED), ["answer"]),
        (INFEASIBLE, INFEASIBLE, []),
    ],
)
def test_the_two_answers_must_agree(before, after, expected):
    assert kinds([before], [after]) == expected


def test_cg_steps_count_on_each_problem_and_in_the_mean():
    def rows(steps, names="p"):
        return [solved(name, cg_iterations=steps) for name in names]

    assert kinds(rows(100), rows(100_000)) == ["CG steps"]
    assert kinds(rows(100), rows(190)) == kinds(rows(100), rows(None)) == []
    assert kinds(rows(100, "pqrst"), rows(150, "pqrst")) == ["mean CG steps"]
    assert kinds(rows(100), rows(100_000), iterations=float("inf")) == []


def holding_to(error, status=Status.OPTIMAL, iterations=20):
    details, verified = {"largest_error": error}, error <= 1e-6
    return solved("p", status=status, details=details, verified=verified, iterations=iterations)


CRASH = failed("p", status=Status.ERROR, gap=None)
ROWS = st.just(CRASH) | st.builds(
    holding_to,
    st.integers(-24, -4).map(lambda k: 10 ** (k / 2)),
    st.sampled_from([Status.OPTIMAL, Status.STALLED]),
    st.sampled_from([20, 40]),
)


@given(ROWS, ROWS)
def test_a_stricter_gate_fails_all_that_a_looser_one_does(before, after):
    anchor = solved("q", gap=0.0, details={"largest_error": 0.0})
    gates = (1e-6, 1e-7, 1e-8, 1e-10)
    fails = [bool(kinds([anchor, before], [anchor, after], at)) for at in gates]
    assert fails == sorted(fails)


@pytest.mark.parametrize("at", [1e-4, 1e-6, 1e-8])
@pytest.mark.parametrize("error", [1e-5, 1e-7])
def test_no_gate_passes_a_new_crash(at, error):
    assert kinds([solved("q"), holding_to(error)], [solved("q"), CRASH], at) == ["lost"]
