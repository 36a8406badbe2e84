import numpy as np
import pytest
from scipy import sparse

from fdipa_bench import InputError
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
        ({"c": [1, "two", 3]}, "c must be an array of real numbers"),
        ({"c": [1, [2], 3]}, "c must be an array of real numbers"),
        ({"lower": np.array([0, 1j, 0])}, "lower must be an array of real numbers"),
        ({"A": None}, "A must be a matrix"),
        ({"A": [1, 2, 3]}, "A must be a matrix"),
        ({"A": 1j * sparse.eye_array(3, format="csr")}, "complex"),
        ({"A": sparse.csc_array(([1.0], [3], [0, 1, 1, 1]), (3, 3))}, "indices"),
        ({"A": sparse.csr_array(([1.0], [-1], [0, 1, 1, 1]), (3, 3))}, "indices"),
        ({"offset": np.nan}, "offset"),
        ({"maximize": "no"}, "True or False"),
    ],
)
def test_bad_data_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        small_program(**change)


def test_a_solver_sees_no_names():
    named = small_program(row_names=("a", "b", "c"), column_names=("x", "y", "z"))
    assert named.anonymous().row_names == named.anonymous().column_names == ()
