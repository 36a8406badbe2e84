"""Each reduction on a small example, and the names that switch them."""

from dataclasses import replace

import numpy as np
import pytest

from fdipa_bench.prepare.presolve import ALL, Reduction, parse_reductions, presolve
from fdipa_bench.problems import LinearProgram, Status
from tests.prepare.presolve.oracle import INF, round_trip, solve


def program(c, rows, lower=0.0, upper=INF):
    """Each row is its lower bound, its coefficients and its upper bound."""
    rows = np.array(rows, dtype=float)
    sides = {"row_lower": rows[:, 0], "row_upper": rows[:, -1]}
    return LinearProgram(c=c, A=rows[:, 1:-1], lower=lower, upper=upper, **sides)


# A problem, and the rows and columns that are left when only this reduction is on.
EXAMPLES = {
    "empty_rows": (program([1, 1], [[-1, 0, 0, 1], [1, 1, 2, INF]]), (1, 2)),
    "empty_columns": (program([1, 1, -1], [[1, 1, 2, 0, INF]], upper=4), (1, 2)),
    "singleton_equalities": (program([1, 1], [[6, 2, 0, 6], [5, 1, 2, INF]]), (1, 1)),
    "doubleton_equalities": (
        program([1, 2, 3], [[4, 1, 2, 0, 4], [5, 1, 1, 1, INF]]),
        (1, 2),
    ),
    "singleton_inequalities": (program([-1, 1], [[-INF, 2, 0, 0], [5, 1, 2, INF]]), (1, 1)),
    "dual_singletons": (program([1, -1, -1], [[-INF, 1, 2, 3, 6]]), (1, 2)),
    "free_singletons": (
        program([1, 2, 3], [[4, 2, -1, -1, 4], [1, 0, 1, 2, INF]]),
        (1, 2),
    ),
    "forced_zeros": (program([-1, -1, 1], [[0, 1, 2, 0, 0], [1, 1, 1, 1, INF]]), (1, 1)),
    "implied_rows": (program([1, 1], [[-INF, 1, 1, 4], [1, 1, 2, INF]], upper=2), (1, 2)),
    "dependent_rows": (program([1, 1], [[3, 1, 2, 3], [3, 2, 1, 3], [2, 1, 1, 2]]), (2, 2)),
    "duplicate_rows": (program([1, 1], [[1, 1, 2, INF], [-INF, -2, -4, -6]]), (1, 2)),
    "singleton_bounds": (program([-1, 1], [[-INF, 2, 0, 3], [5, 1, 2, INF]]), (1, 2)),
    "fixed_columns": (program([1, 1], [[5, 1, 2, INF]], [3, 0], [3, INF]), (1, 1)),
    "forcing_rows": (
        program([1, 1, 1], [[6, 1, 2, 0, INF], [5, 1, 1, 1, INF]], upper=2),
        (1, 1),
    ),
    "slack_columns": (program([-1, -1, 0], [[4, 1, 2, 1, 4]]), (1, 2)),
    "tight_rows": (program([-1, -1], [[-INF, 1, 2, 4], [1, 1, 1, INF]]), (2, 2)),
    "fixed_charges": (program([1, 5], [[-INF, 1, -10, 0], [2, 1, 0, 9]]), (2, 2)),
    "aggregation": (
        program([1, 2, 3], [[1, 1, -1, -2, 1], [9, 1, 1, 1, 9]]),
        (1, 2),
    ),
    "dominated_columns": (
        program([1, 1, 5], [[1, 1, 0, 1, INF], [1, 0, 1, 2, INF]]),
        (2, 2),
    ),
    "parallel_columns": (
        program([1, 2, 1], [[5, 1, 2, 1, 5], [1, 1, 2, -1, INF]], upper=[1, 3, INF]),
        (2, 2),
    ),
    "dominated_rows": (program([-1, -1], [[-INF, 1, 1, 2], [-INF, 1, 2, 7]]), (1, 2)),
}


@pytest.mark.parametrize("rule", Reduction, ids=lambda rule: rule.label)
def test_a_reduction_fires_on_its_example_and_is_undone(rule):
    problem, shape = EXAMPLES[rule.label]
    reductions = parse_reductions(rule.label)
    presolved = presolve(problem, reductions)
    assert list(presolved.counts) == [rule.label]
    assert presolved.problem.A.shape == shape
    answer = round_trip(problem, reductions, interior=True)
    assert answer.status == Status.OPTIMAL
    assert problem.c @ answer.x == pytest.approx(problem.c @ solve(problem).x)


@pytest.mark.parametrize("rule", Reduction, ids=lambda rule: rule.label)
def test_a_reduction_that_is_off_does_not_fire(rule):
    assert rule.label not in presolve(EXAMPLES[rule.label][0], ALL - {rule}).counts


def test_a_tight_row_becomes_an_equality():
    reduced = presolve(EXAMPLES["tight_rows"][0], parse_reductions("tight_rows")).problem
    assert (reduced.row_lower.tolist(), reduced.row_upper.tolist()) == ([4, 1], [4, INF])


def test_a_fixed_charge_is_spread_over_its_flow():
    """x₁ + x₂ ≥ 4, where each flow needs its share of a switch that costs 10 and opens it to 3."""
    rows = [[4, 1, 1, 0, 0, INF], [-INF, 1, 0, -3, 0, 0], [-INF, 0, 1, 0, -3, 0]]
    problem = replace(program([1, 2, 10, 10], rows), upper=[INF, INF, 1, 1])
    reductions = parse_reductions("fixed_charges+doubleton_equalities")
    assert presolve(problem, reductions).problem.A.shape[0] <= 1
    assert round_trip(problem, reductions).x == pytest.approx([3, 1, 1, 1 / 3])


def test_two_rows_that_imply_each_other_do_not_both_go():
    problem = program([-1, -1], [[-INF, 1, 0, 2], [-INF, 1, -1, 0], [-INF, 0, 1, 2]])
    answer = round_trip(problem, parse_reductions("dominated_rows"))
    assert answer.x == pytest.approx([2, 2])


def test_dependent_rows_that_disagree_stay():
    problem = program([1, 1], [[3, 1, 2, 3], [3, 2, 1, 3], [2.5, 1, 1, 2.5]])
    assert presolve(problem, parse_reductions("dependent_rows")).problem.rows == 3


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        (program([1, 1], [[5, 1, 1, INF]], upper=2), Status.INFEASIBLE),
        (program([1, 1], [[1, 1, -1, 1], [3, 2, -2, 3]]), Status.INFEASIBLE),
        (program([-1, 1], [[1, 1, -1, INF]]), Status.UNBOUNDED),
        (program([-1, 0, 1], [[1, 1, -2, 0, 1], [3, 0, 1, 1, INF]]), Status.UNBOUNDED),
        # The first column is a ray, but there is no point for it to start from.
        (program([-1, 1, 1], [[1, 0, 1, -1, 1], [3, 0, 2, -2, 3]]), Status.INFEASIBLE),
    ],
)
def test_presolve_certifies_what_it_finds(problem, status):
    assert presolve(problem).certificate.status == status
    assert round_trip(problem).status == status


@pytest.mark.parametrize(
    "problem",
    [
        program([1, 1], [[1, 1, 0, 1]], lower=[0, 2], upper=1),
        program([1, 1], [[INF, 1, 0, INF]]),
        program([1, 1], [[1, 1e-300, 1e20, 1]]),
        program([1, 1], [[1, 10, -10, 1]], lower=1e308),
    ],
)
def test_crossed_bounds_and_data_that_could_overflow_pass_unchanged(problem):
    presolved = presolve(problem)
    assert presolved.problem is problem
    assert presolved.certificate is None


def test_a_maximisation_is_refused():
    sides = {"row_lower": 0, "row_upper": 1, "lower": 0, "upper": 1}
    with pytest.raises(ValueError, match="minimisation"):
        presolve(LinearProgram(c=[1], A=[[1]], maximize=True, **sides))


def test_names_add_and_subtract_from_left_to_right():
    assert parse_reductions("all") == set(Reduction)
    assert parse_reductions("off") == set()
    assert parse_reductions("paper") < parse_reductions("book") < ALL
    assert ALL - parse_reductions("All - aggregation") == {Reduction.AGGREGATION}
    assert parse_reductions("book-all+empty_rows") == {Reduction.EMPTY_ROWS}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [("all-agregation", "aggregation"), ("book+", "missing"), ("", "missing")],
)
def test_a_bad_name_is_explained(text, complaint):
    with pytest.raises(ValueError, match=complaint):
        parse_reductions(text)
