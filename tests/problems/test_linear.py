import numpy as np
import pytest
from scipy import sparse

from tests.solver_kit import small_program


def test_a_scalar_bound_stands_for_a_vector():
    assert small_program(lower=-1).lower.tolist() == [-1, -1, -1]


def test_repeated_entries_add_up_and_the_callers_matrix_is_left_alone():
    given = sparse.csc_array(([1.0, 2.0, 0.0], [0, 0, 1], [0, 2, 3, 3]), (3, 3))
    A = small_program(A=given).A
    assert (A.nnz, A[0, 0], given.nnz) == (1, 3, 3)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"c": [1, 2]}, "c has shape"),
        ({"upper": [1, np.nan, 1]}, "upper holds NaN"),
        ({"c": [1, np.inf, 1]}, "must be finite"),
        ({"A": np.full((3, 3), np.inf)}, "must be finite"),
    ],
)
def test_bad_data_is_refused(change, cause):
    with pytest.raises(ValueError, match=cause):
        small_program(**change)


def test_a_solver_sees_no_names():
    named = small_program(row_names=("a", "b", "c"), column_names=("x", "y", "z"))
    assert named.anonymous().row_names == named.anonymous().column_names == ()
