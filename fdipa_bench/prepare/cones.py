"""Leaves a solver fewer kinds of cone, and an interior: a rotated cone becomes a plain one, and two
opposite inequalities become one equation."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..problems import Floats, Ints, SemidefiniteProgram, Solution
from ..problems.conic.layout import (
    NONNEGATIVE,
    ROTATED,
    SECOND_ORDER,
    ZERO,
    Blocks,
    Layout,
    flat_of,
    rotation,
)
from ..problems.semidefinite import CONES


class PlainCones:
    """`problem` has the given blocks, and then one for the `merged` equations."""

    def __init__(self, given: SemidefiniteProgram, merge: bool = True) -> None:
        layout = self._layout = Layout.of(given)
        self._kept, self._opposite, self._ratio = _opposite_rows(given, layout, merge)
        self.merged, self._heads = len(self._kept), layout.starts[:-1][layout.kinds == ROTATED]
        self.problem = given
        if self.merged or len(self._heads):
            self.problem = self._rewritten(given)

    def undo(self, solution: Solution) -> Solution:
        if solution.Y is None or not (self.merged or len(self._heads)):
            return solution
        Y, y = np.split(flat_of(solution.Y), [self._layout.size])
        Y = rotation(self._heads, len(Y)) @ Y
        Y[self._kept], Y[self._opposite] = np.maximum(y, 0), np.maximum(-y, 0) * self._ratio
        return replace(solution, Y=Blocks(self._layout, Y))

    def _rewritten(self, given: SemidefiniteProgram) -> SemidefiniteProgram:
        old = self._layout
        kinds = np.append(np.where(old.kinds == ROTATED, SECOND_ORDER, old.kinds), ZERO)
        new = Layout(np.append(old.sizes, -self.merged), [CONES[kind] for kind in kinds.tolist()])
        moved = np.arange(old.size)
        moved[self._kept], moved[self._opposite] = old.size + np.arange(self.merged), -1
        at = moved[old.position(given.block, given.row, given.column)]
        places, shape = (at[at >= 0], given.matrix[at >= 0]), (new.size, given.variables + 1)
        F = sparse.coo_array((given.value[at >= 0], places), shape=shape)
        if len(self._heads):
            F = (rotation(self._heads, new.size) @ F).tocoo()
        return new.program(given.c, F.col, F.row, F.data, offset=given.offset)


def _opposite_rows(
    problem: SemidefiniteProgram, layout: Layout, wanted: bool
) -> tuple[Ints, Ints, Floats]:
    """The flat positions of pairs of linear rows, the first of which is −ratio times the second."""
    linear = ((layout.kinds == NONNEGATIVE) | (layout.sizes == 1)) & wanted
    own = np.flatnonzero(linear[problem.block] & (problem.value != 0))
    if not len(own):
        return own, own, np.zeros(0)
    at, row = np.unique(layout.starts[problem.block[own]] + problem.row[own], return_inverse=True)
    matrix, sizes = problem.matrix[own], np.zeros(len(at))
    np.maximum.at(sizes, row, np.abs(problem.value[own]) * (matrix > 0))
    scaled = problem.value[own] / np.where(sizes > 0, sizes, np.inf)[row]
    # Opposite rows have opposite sums, and all but surely no others do.
    weights = np.random.default_rng(0).uniform(1, 2, problem.variables + 1)
    by_matrix = np.argsort(matrix, kind="stable")
    sums = np.bincount(row[by_matrix], (scaled * weights[matrix])[by_matrix], len(at))
    rising, falling = np.flatnonzero(sums > 0), np.flatnonzero(sums < 0)
    _, first, second = np.intersect1d(sums[rising], -sums[falling], return_indices=True)
    first, second = rising[first], falling[second]
    if len(first):
        rows = sparse.csr_array((scaled, (row, matrix)), shape=(len(at), len(weights)))
        equal = abs(rows[first] + rows[second]).sum(axis=1) == 0
        first, second = first[equal], second[equal]
    return at[first], at[second], sizes[first] / sizes[second]
