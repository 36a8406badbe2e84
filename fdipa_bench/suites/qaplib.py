"""The LP relaxation of a quadratic assignment problem, and QAPLIB's data files."""

from os import PathLike

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..formats.text import read_text
from ..problems import Floats, LinearProgram


def read_qap(path: str | PathLike[str]) -> tuple[Floats, Floats]:
    """The flows and the distances. Of the file's two matrices, the sparser is the flows."""
    try:
        numbers = np.array(read_text(path).split(), dtype=np.float64)
        order = int(numbers[0])
        first, second = numbers[1:].reshape(2, order, order)
    except InputError:
        raise
    except (ValueError, IndexError, OverflowError):
        raise InputError("expected an order n and two n by n matrices", path) from None
    if not (np.array_equal(first, first.T) and np.array_equal(second, second.T)):
        raise InputError("both matrices must be symmetric", path)
    if np.count_nonzero(second) < np.count_nonzero(first):
        return second, first
    return first, second


def relaxation(flow: Floats, distance: Floats) -> LinearProgram:
    """A lower bound on the least Σ flow[i, k] distance[π(i), π(k)] over permutations π.

    x[i, j] puts facility i at place j. y[e, p] puts the edge e, two facilities with a flow between
    them, on the pair of places p. Both are laid out row by row, x first.
    """
    n = len(flow)
    edges, pairs = np.nonzero(np.triu(flow, 1)), np.triu_indices(n, 1)
    in_edge, in_pair = _incidence(edges, n), _incidence(pairs, n)
    identity, ones = sparse.eye_array(n, format="csr"), np.ones((1, n))
    busy = np.unique(np.concatenate(edges))
    each_edge, each_pair = sparse.eye_array(len(edges[0])), sparse.eye_array(len(pairs[0]))

    def kron(left: object, right: object) -> sparse.coo_array:
        return sparse.kron(left, right, format="coo")

    blocks = [
        [kron(identity, ones), None],  # each facility has one place
        [kron(ones, identity[:-1]), None],  # each place has one facility; the last is implied
        [-kron(in_edge.T, identity), kron(each_edge, in_pair)],  # Σ_{p ∋ j} y_ep = x_ij + x_kj
        [-kron(identity[busy], in_pair.T), kron(in_edge[busy], each_pair)],  # Σ_{e ∋ i} y_ep ≤ ...
    ]
    counts = [2 * n - 1, len(edges[0]) * n, len(busy) * len(pairs[0])]
    return LinearProgram(
        c=np.concatenate([np.zeros(n * n), 2 * np.kron(flow[edges], distance[pairs])]),
        A=sparse.block_array(blocks, format="csc"),
        row_lower=np.repeat([1.0, 0.0, -np.inf], counts),
        row_upper=np.repeat([1.0, 0.0, 0.0], counts),
        lower=np.zeros(n * n + len(edges[0]) * len(pairs[0])),
        upper=np.full(n * n + len(edges[0]) * len(pairs[0]), np.inf),
    )


def _incidence(ends: tuple[np.ndarray, ...], nodes: int) -> sparse.csr_array:
    """Entry (i, e) is 1 where node i is an end of link e."""
    links = np.tile(np.arange(len(ends[0])), 2)
    shape = (nodes, len(ends[0]))
    return sparse.csr_array((np.ones(len(links)), (np.concatenate(ends), links)), shape=shape)
