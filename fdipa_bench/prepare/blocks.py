"""Splits an SDP's blocks into their connected components, and joins a solution's again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..jit import borrowing_kernel
from ..linalg.cholesky.elimination_tree import ROOT
from ..linalg.cholesky.ordering import best_tree
from ..linalg.semidefinite.slack_space import may_have_head
from ..problems import Floats, Ints, SemidefiniteProgram, Solution
from ..problems.conic.layout import (
    NONNEGATIVE,
    SECOND_ORDER,
    SEMIDEFINITE,
    ZERO,
    Blocks,
    Layout,
    flat_of,
)
from ..problems.semidefinite import CONES


@dataclass(frozen=True, eq=False)
class SplitProgram:
    """`problem` has one diagonal block, which may be empty, then a dense block per component, then
    any second-order cones, then any equations. `places` gives each of its rows in the `given`."""

    problem: SemidefiniteProgram
    given: Layout
    places: Ints

    @property
    def rows(self) -> list[Ints]:
        """`places`, block by block."""
        return np.split(self.places, Layout.of(self.problem).firsts[1:-1])

    def join(self, blocks: Sequence[Floats]) -> Blocks:
        """A matrix in the given blocks, zero between components."""
        own, given, flat = Layout.of(self.problem), self.given, flat_of(blocks)
        joined, diagonal = np.zeros(given.size), given.diagonal[self.places]
        joined[diagonal] = flat[own.diagonal]
        for first, block in own.matrices(flat):
            rows = self.places[first : first + len(block)]
            joined[(diagonal[first : first + len(block)] - rows)[:, None] + rows] = block
        return Blocks(given, joined)

    def undo(self, solution: Solution) -> Solution:
        return solution if solution.Y is None else replace(solution, Y=self.join(solution.Y))


def split_blocks(problem: SemidefiniteProgram) -> SplitProgram:
    """Rows that no entry links are independent blocks. A row with no entry at all only says
    0 ≥ 0, and would leave the problem without an interior, so it is dropped. The rows of
    a large sparse block are ordered for its Cholesky factor. No cone may be rotated."""
    problem = problem if problem.value.all() else problem.with_entries(problem.value != 0)
    layout = Layout.of(problem)
    first = layout.firsts[problem.block]
    row, column = first + problem.row, first + problem.column
    is_used = np.zeros(problem.order, dtype=bool)
    is_used[row] = is_used[column] = True
    if problem.cones:
        is_used[layout.leaders[0][is_used]] = True
        is_used = is_used[layout.leaders[0]]
    used, renumbered = np.flatnonzero(is_used), np.cumsum(is_used) - 1
    row, column = renumbered[row], renumbered[column]

    block = _block_of_each_row(row, column, len(used))
    cones = [CONES[NONNEGATIVE], *[CONES[SEMIDEFINITE]] * (dense := int(block.max(initial=0)))]
    if problem.cones:
        owner = np.searchsorted(layout.firsts, used, side="right") - 1
        in_cone, in_equation = (layout.kinds[owner] == kind for kind in (SECOND_ORDER, ZERO))
        kept, number = np.unique(owner[in_cone], return_inverse=True)
        block[in_cone], block[in_equation] = dense + 1 + number, dense + 1 + len(kept)
        cones += [CONES[SECOND_ORDER]] * len(kept) + [CONES[ZERO]] * bool(in_equation.any())
    sizes = np.bincount(block, minlength=1)
    by_block, ends = np.argsort(block, kind="stable"), np.cumsum(sizes)
    if may_have_head(sizes, sizes)[1 : dense + 1].any():
        linked = row != column
        edges = np.ones(np.count_nonzero(linked)), (row[linked], column[linked])
        graph = sparse.csr_array(edges, shape=(len(used),) * 2)
        positions = np.bincount(block, np.diff(graph.indptr) + 1, len(sizes))
        for b in 1 + np.flatnonzero(may_have_head(sizes, positions)[1 : dense + 1]):
            members = by_block[ends[b - 1] : ends[b]]
            members[:] = members[_sparse_columns_first(graph[members][:, members])]
    place = np.empty_like(by_block)
    place[by_block] = np.arange(len(used)) - np.repeat(ends - sizes, sizes)
    sizes[0], sizes[dense + 1 :] = -sizes[0], -sizes[dense + 1 :]
    split = problem.changed(
        block_sizes=tuple(sizes.tolist()),
        cones=tuple(cones) if len(cones) > dense + 1 else (),
        block=block[row],
        row=np.minimum(place[row], place[column]),
        column=np.maximum(place[row], place[column]),
    )
    return SplitProgram(split, layout, used[by_block])


def _block_of_each_row(row: Ints, column: Ints, order: int) -> Ints:
    """0 for a row that stands alone; the other components count from 1."""
    _find_first_rows(row, column, component := np.arange(order))
    dense = np.bincount(component, minlength=order) > 1
    return np.where(dense, dense.cumsum(), 0)[component]


@borrowing_kernel
def _find_first_rows(row: Ints, column: Ints, first: Ints) -> None:
    """Of each row's component, by union and find. `first` starts as each row itself."""
    for k in range(len(row)):
        a, b = row[k], column[k]
        while first[a] != first[b]:
            a, b = (a, b) if first[a] > first[b] else (b, a)
            above = first[a]
            first[a], a = first[b], above
    for i in range(len(first)):
        first[i] = first[first[i]]


def _sparse_columns_first(upper: sparse.csr_array) -> Ints:
    """A fill-reducing order, rearranged within its elimination tree to put long columns last."""
    graph = sparse.csr_array(upper + upper.T)
    tree = best_tree(graph.indptr.astype(np.int64), graph.indices.astype(np.int32))
    longest = tree.counts.tolist()  # in each node's subtree
    for child, parent in enumerate(tree.parent.tolist()):
        if parent != ROOT:
            longest[parent] = max(longest[parent], longest[child])
    return tree.order[np.argsort(longest, kind="stable")]
