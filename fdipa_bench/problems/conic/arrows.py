"""A conic problem in SDPA's form, with the same x and the same feasible set.

An equation becomes two inequalities. A second-order cone (t, w) becomes the arrow matrix
[[t, wᵀ], [w, tI]], and a rotated one (u, v, w) becomes [[u, wᵀ], [w, 2vI]].
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..semidefinite import SemidefiniteProgram
from ..solution import Solution
from .dual import smaller_forms
from .layout import ROTATED, SECOND_ORDER, ZERO, Blocks, Layout, flat_of


class Arrows:
    """`problem` is plain. It is made from the smallest of the given minimisation and its duals,
    and its optimum v stands for `sign`·v + `offset`."""

    def __init__(self, given: SemidefiniteProgram) -> None:
        self._duals = smaller_forms(given)
        source = self._duals[-1].problem if self._duals else given
        self.sign = (-1) ** len(self._duals)
        self.offset = self.sign * source.offset
        old = self._layout = Layout.of(source)
        kinds, n = old.kinds, old.orders
        choices = [kinds == SECOND_ORDER, kinds == ROTATED, kinds == ZERO]
        new = Layout(np.select(choices, [n, np.maximum(n - 1, 2), -2 * n], old.sizes))
        self._map = _embedding(old, new)
        at = old.position(source.block, source.row, source.column)
        given_F = sparse.csc_array(
            (source.value, (at, source.matrix)), (old.size, len(source.c) + 1)
        )
        F = (self._map @ given_F).tocoo()
        # Programs refuse an empty block, and a problem with no block.
        self._new = Layout(new.sizes[new.sizes != 0] if new.size else [-1])
        self.problem = self._new.program(source.c, F.col, F.row, F.data)

    @property
    def description(self) -> str:
        return f"{'its dual' if self.sign < 0 else 'the problem'} in SDPA's form"

    def undo(self, solution: Solution) -> Solution:
        Y = None
        if solution.Y is not None:
            summed = flat_of(solution.Y)[: self._map.shape[0]]
            for _, block in self._new.matrices(summed):
                block += np.tril(block, -1).T
            Y = Blocks(self._layout, self._map.T @ summed)
            for _, block in self._layout.matrices(Y.flat):
                block[...] = (block + block.T) / 2
        solution = replace(solution, Y=Y, S=None)
        for dual in reversed(self._duals):
            solution = dual.undo(solution)
        return replace(solution, Y=None if solution.Y is None else list(solution.Y))


def _embedding(old: Layout, new: Layout) -> sparse.csc_array:
    """From the upper triangles of the old blocks to those of the new."""
    at = old.triangles()
    block, row, column = old.places(at)
    kind = old.kinds[block]
    rotated, cone = kind == ROTATED, np.isin(kind, (SECOND_ORDER, ROTATED))
    once = ~(rotated & (row == 1))
    place = new.position(block, np.where(cone, 0, row), column - (rotated & (row > 0)))
    negated = kind == ZERO
    owner = new.owner
    repeated = np.isin(old.kinds[owner], (SECOND_ORDER, ROTATED))
    repeated &= np.arange(new.order) > new.firsts[owner]
    is_v = old.kinds[owner[repeated]] == ROTATED
    targets = [place[once], (place + old.orders[block])[negated], new.diagonal[repeated]]
    sources = [at[once], at[negated], old.starts[owner[repeated]] + is_v]
    weights = [np.ones(once.sum()), -np.ones(negated.sum()), 1.0 + is_v]
    places = np.concatenate(targets), np.concatenate(sources)
    return sparse.csc_array((np.concatenate(weights), places), shape=(new.size, old.size))
