"""Splits an SDP's blocks into their connected components, and joins a solution's again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..linalg.cholesky.elimination_tree import ROOT
from ..linalg.cholesky.ordering import best_tree
from ..linalg.semidefinite.slack_space import may_have_head
from ..problems import Floats, Ints, SemidefiniteProgram


@dataclass(frozen=True, eq=False)
class SplitProgram:
    """`problem` has one diagonal block, which may be empty, then a dense block per component.

    `rows` gives, for each of those blocks, its rows' places in the whole original matrix.
    """

    problem: SemidefiniteProgram
    original_sizes: tuple[int, ...]
    rows: list[Ints]

    def join(self, blocks: Sequence[Floats]) -> list[Floats]:
        """A matrix in the original blocks, zero between components."""
        firsts = first_rows(self.original_sizes)
        diagonal = np.zeros(firsts[-1])
        diagonal[self.rows[0]] = blocks[0]
        joined = [
            np.diag(diagonal[first : first + size]) if size >= 0 else diagonal[first : first - size]
            for first, size in zip(firsts, self.original_sizes, strict=False)
        ]
        for rows, block in zip(self.rows[1:], blocks[1:], strict=True):
            owner = np.searchsorted(firsts, rows[0], side="right") - 1
            local = rows - firsts[owner]
            joined[owner][np.ix_(local, local)] = block
        return joined


def split_blocks(problem: SemidefiniteProgram) -> SplitProgram:
    """Rows that no entry links are independent blocks. A row with no entry at all only says
    0 ≥ 0, and would leave the problem without an interior, so it is dropped. The rows of
    a large sparse block are ordered for its Cholesky factor."""
    kept = slice(None) if problem.value.all() else problem.value != 0
    first = first_rows(problem.block_sizes)[problem.block[kept]]
    row, column = first + problem.row[kept], first + problem.column[kept]
    is_used = np.zeros(problem.order, dtype=bool)
    is_used[row] = is_used[column] = True
    used, renumbered = np.flatnonzero(is_used), np.cumsum(is_used) - 1
    row, column = renumbered[row], renumbered[column]

    graph = sparse.coo_array((np.ones(len(row)), (row, column)), shape=(len(used),) * 2).tocsr()
    block = _block_of_each_row(graph)
    sizes = np.bincount(block, minlength=1)
    by_block = np.argsort(block, kind="stable")
    members = np.split(by_block, np.cumsum(sizes)[:-1])
    positions = np.bincount(block, np.diff(graph.indptr), len(sizes))
    for b in 1 + np.flatnonzero(may_have_head(sizes, positions)[1:]):
        members[b][:] = members[b][_sparse_columns_first(graph[members[b]][:, members[b]])]
    place = np.empty_like(by_block)
    place[by_block] = np.arange(len(used)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    split = replace(
        problem,
        block_sizes=(-sizes[0], *sizes[1:]),
        matrix=problem.matrix[kept],
        block=block[row],
        row=np.minimum(place[row], place[column]),
        column=np.maximum(place[row], place[column]),
        value=problem.value[kept],
    )
    return SplitProgram(split, problem.block_sizes, [used[rows] for rows in members])


def first_rows(block_sizes: Sequence[int]) -> Ints:
    """Where each block begins in the whole matrix, and where the last one ends."""
    return np.append(0, np.cumsum(np.abs(block_sizes), dtype=np.int64))


def _block_of_each_row(graph: sparse.csr_array) -> Ints:
    """0 for a row that stands alone; the other components count from 1."""
    count, component = connected_components(graph, directed=False)
    dense = np.bincount(component, minlength=count) > 1
    return (np.cumsum(dense) * dense)[component]


def _sparse_columns_first(upper: sparse.csr_array) -> Ints:
    """A fill-reducing order, rearranged within its elimination tree to put long columns last."""
    edges = sparse.triu(upper, 1)
    graph = sparse.csr_array(edges + edges.T)
    tree = best_tree(graph.indptr.astype(np.int64), graph.indices.astype(np.int32))
    longest = tree.counts.tolist()  # in each node's subtree
    for child, parent in enumerate(tree.parent.tolist()):
        if parent != ROOT:
            longest[parent] = max(longest[parent], longest[child])
    return tree.order[np.argsort(longest, kind="stable")]
