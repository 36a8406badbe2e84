from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench.prepare.blocks import split_blocks
from tests.random_sdps import dense_matrices, from_blocks, full_matrix, sparse_sdp


def blocks_of(matrix, sizes):
    ends = np.cumsum(np.abs(sizes))
    squares = [
        matrix[end - abs(k) : end, end - abs(k) : end] for k, end in zip(sizes, ends, strict=True)
    ]
    return [np.diag(square) if k <= 0 else square for k, square in zip(sizes, squares, strict=True)]


def check_round_trip(problem):
    split = split_blocks(problem)
    assert (split.problem.row <= split.problem.column).all()
    for part, whole in zip(dense_matrices(split.problem), dense_matrices(problem), strict=True):
        joined = split.join(blocks_of(part, split.problem.block_sizes))
        assert [len(b) * (-1) ** b.ndim for b in joined] == list(problem.block_sizes)
        np.testing.assert_array_equal(full_matrix(joined), whole)


def test_components_become_blocks_and_lone_rows_a_diagonal():
    F0, F1 = np.zeros((2, 7, 7))
    F0[0, 4] = F1[4, 6] = F1[1, 3] = F1[2, 2] = 1  # row 5 is empty
    problem = from_blocks([1], [[F0, np.array([0, 1.0])], [F1, np.array([2.0, 0])]])
    split = split_blocks(problem)
    assert split.problem.block_sizes == (-3, 3, 2)
    assert [rows.tolist() for rows in split.rows] == [[2, 7, 8], [0, 4, 6], [1, 3]]


def test_a_stored_zero_links_nothing():
    problem = from_blocks([1], [[np.eye(2)], [np.ones((2, 2))]])
    problem = replace(problem, value=problem.value * (problem.row == problem.column))
    assert split_blocks(problem).problem.block_sizes == (-2,)


@given(st.integers(0, 10**6), st.lists(st.integers(-6, 12).filter(bool), min_size=1, max_size=4))
def test_joining_undoes_splitting(seed, sizes):
    check_round_trip(sparse_sdp(seed, sizes, [1, 2, 3]))


def test_a_large_sparse_block_is_ordered_against_fill():
    arrow = np.eye(150)
    arrow[0] = arrow[:, 0] = 1
    problem = from_blocks([1], [[-150 * np.eye(150)], [arrow]])
    check_round_trip(problem)
    F0, F1 = dense_matrices(split_blocks(problem).problem)
    assert np.count_nonzero(np.linalg.cholesky(F1 - F0)) == 2 * 150 - 1
