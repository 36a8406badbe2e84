import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from fdipa_bench.linalg.cholesky import ordering
from fdipa_bench.linalg.cholesky.elimination_tree import elimination_tree
from fdipa_bench.linalg.cholesky.minimum_degree import minimum_degree_order
from fdipa_bench.linalg.cholesky.ordering import best_tree, nested_dissection_order, row_graph
from fdipa_bench.linalg.products import SparseOperator
from fdipa_bench.problems.arrays import as_csc


def grid_incidence(side):
    path = sparse.eye_array(side, side - 1) + sparse.eye_array(side, side - 1, k=-1)
    identity = sparse.eye_array(side)
    return as_csc(sparse.hstack([sparse.kron(path, identity), sparse.kron(identity, path)]))


@given(st.integers(0, 10**6), st.integers(1, 60), st.sampled_from([0.01, 0.05, 0.2]))
def test_the_counts_are_those_of_symbolic_elimination(seed, rows, density):
    A = as_csc(sparse.random_array((rows, rows), density=density, rng=seed))
    tree = best_tree(*row_graph(SparseOperator(A)))
    assert sorted(tree.order) == list(range(rows))
    pattern = ((A @ A.T).toarray() + np.eye(rows) != 0)[np.ix_(tree.order, tree.order)]
    for k in range(rows):
        pattern[k:, k:] |= np.outer(pattern[k:, k], pattern[k:, k])
    assert tree.counts.tolist() == np.tril(pattern).sum(axis=0).tolist()


def test_a_tree_is_ordered_without_fill():
    children = np.arange(1, 300)
    parents = np.random.default_rng(0).integers(0, children)
    entries = (np.concatenate([children, parents]), np.tile(children - 1, 2))
    A = as_csc(sparse.coo_array((np.ones(598), entries)))
    assert best_tree(*row_graph(SparseOperator(A))).counts.sum() == 300 + 299


@pytest.mark.parametrize("method", [minimum_degree_order, nested_dissection_order])
def test_a_grid_takes_far_fewer_flops_than_as_a_band(method):
    graph = row_graph(SparseOperator(grid_incidence(60)))
    banded = elimination_tree(*graph, np.arange(3600))
    assert elimination_tree(*graph, method(*graph)).flops < banded.flops / 3


def test_without_metis_minimum_degree_orders_alone(monkeypatch):
    graph = row_graph(SparseOperator(grid_incidence(30)))
    monkeypatch.setattr(ordering, "DISSECTIONS", [(200, 0.0)])
    monkeypatch.setitem(sys.modules, "pymetis", None)
    expected = elimination_tree(*graph, minimum_degree_order(*graph))
    assert best_tree(*graph).order.tolist() == expected.order.tolist()
