"""The two studies that use linprog, on problems whose answers are known by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fdipa_bench.formats import read_problem
from fdipa_bench.papers.celis.interior import dual_depth
from fdipa_bench.papers.exact_centres import Centre, Polytope, returning, study
from fdipa_bench.papers.radius_pieces import check_results, corners
from fdipa_bench.papers.random_lps import random_program, write_instances
from fdipa_bench.problems import LinearProgram

# The triangle with corners (0, -1) and (±3, 2); minimise the height.
TRIANGLE = np.array([0.0, 1.0]), np.array([[1.0, 1], [-1, 1], [0, -1]]), np.array([-1.0, -1, -2])


def test_a_triangles_centres_lie_on_its_axis():
    low, high = (Polytope(*TRIANGLE).centre(t) for t in (0.0, 1.5))
    assert low.x == pytest.approx([0, 0]) and (low.inside, low.outside) == ({0, 1}, {2})
    assert high.inside == {2}


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_the_centre_of_a_turned_box_is_its_middle(seed):
    """Only the narrowest side binds the ball, so each further side needs the recursion."""
    random = np.random.default_rng(seed)
    Q = np.linalg.qr(random.normal(size=(5, 5)))[0]
    lower, upper = -random.uniform(0.1, 1, 5) - np.arange(5), random.uniform(0.1, 1, 5)
    centre = Polytope(Q[4], np.vstack([Q, -Q]), np.append(lower, -upper)).centre(-2.0)
    assert Q @ centre.x == pytest.approx([*(lower + upper)[:4] / 2, -2.0], abs=1e-7)
    assert centre.tied


def test_ties_that_form_a_triangle_have_its_incentre():
    # A thin slab over the triangle with sides 3, 4 and 5, whose inradius is 1.
    A = np.array([[1.0, 0, 0, 0], [0, 1, 0, 0], [-3, -4, 0, 0], [0, 0, 1, 0], [0, 0, -1, 0]])
    polytope = Polytope(np.array([0.0, 0, 0, 1]), A, np.array([0, 0, -12, -0.1, -0.1]))
    assert polytope.centre(7.0).x == pytest.approx([1, 1, 0, 7])


def test_only_the_boxed_problems_have_ties():
    assert study(*random_program("boxed-30x10-0")).ties > 0
    assert not Polytope(*random_program("random-50x10-0")[:3]).centre(0.0).tied


def test_each_step_down_a_triangle_leaves_a_hundredth():
    assert study(*TRIANGLE, optimum=-1.0) == (3, 0, 0, 0)


def test_only_a_clear_absence_between_two_presences_is_a_return():
    def history(*states):
        sets = {"in": ({0}, set()), "out": (set(), {0}), "unclear": (set(), set())}
        return [Centre(np.zeros(1), *map(frozenset, sets[state])) for state in states]

    assert returning(history("in", "out", "unclear", "in")) == 1
    assert returning(history("in", "unclear", "in")) == 0
    assert returning(history("out", "in", "out")) == 0


def test_a_triangles_radius_has_one_corner_at_its_incentre():
    """The height h solves (h + 1)/√2 = 2 − h."""
    triangle, height = Polytope(*TRIANGLE), (2 * 2**0.5 - 1) / (1 + 2**0.5)
    assert [corner.t for corner in corners(triangle)] == pytest.approx([-1, height, 2])
    assert check_results(triangle) == (1, 0, 0, 0, 0, 0)


def test_result_3_has_a_counterexample():
    """In the slab |x₂| ≤ 0.1, with 0 ≤ x₁ ≤ min(2, 1 + t), the slab alone touches the ball while
    the middle of x₁'s range first moves and then rests."""
    A = np.array(
        [[0.0, 1, 0], [0, -1, 0], [1, 0, 0], [-1, 0, 0], [-1, 0, 1], [0, 0, 1], [0, 0, -1]]
    )
    slab = Polytope(np.array([0.0, 0, 1]), A, np.array([-0.1, -0.1, 0, -2, -1, 0, -3]))
    assert [slab.centre(t).x[0] for t in (1.5, 2.5)] == pytest.approx([1, 1])
    assert slab.centre(0.5).x[0] < 0.75 and check_results(slab).not_linear == 1


def test_results_2_to_6_hold_where_no_centre_is_tied():
    found = check_results(Polytope(*random_program("random-50x10-0")[:3]))
    assert found.slope_changes > 10 and not any(found[1:])


def test_result_7_has_a_counterexample():
    found = study(*random_program("random-50x10-0"))
    assert found.returns_on_grid > 0 and found.iterations < 20


def test_a_random_program_is_written_exactly(tmp_path):
    instance = write_instances(tmp_path)[0]
    c, A, b, optimum = random_program(instance.name)
    problem = read_problem(instance.path)
    assert np.array_equal(problem.A.toarray(), A) and np.array_equal(problem.c, c)
    assert np.array_equal(problem.row_lower, b) and np.all(np.isinf(problem.lower))
    assert instance.reference == optimum < 0


@pytest.mark.parametrize(
    ("row", "c", "upper", "depth"),
    [
        ([1, -1], [1, -1], np.inf, 0.0),  # a split free variable: y ≤ 1 and y ≥ 1
        ([1, -1], [3, -1], np.inf, 1.0),  # 1 ≤ y ≤ 3
        ([1, 1], [1, 1], np.inf, np.inf),
        ([1, -1], [1, -1], 5.0, np.inf),
    ],
)
def test_the_depth_of_the_dual(row, c, upper, depth):
    problem = LinearProgram(c=c, A=np.array([row]), row_lower=1, row_upper=1, lower=0, upper=upper)
    assert dual_depth(problem) == pytest.approx(depth, abs=1e-12)
