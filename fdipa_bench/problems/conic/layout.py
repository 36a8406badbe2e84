"""A block-diagonal matrix as one flat vector: a matrix block in full, and a diagonal block as its
diagonal. Inner products are then plain dot products."""

from collections.abc import Sequence
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..semidefinite import CONES, SemidefiniteProgram

SEMIDEFINITE, NONNEGATIVE, SECOND_ORDER, ROTATED, ZERO = range(len(CONES))
_KINDS = {name: kind for kind, name in enumerate(CONES)}
Places = tuple[Ints, Ints, Ints]


class Layout:
    """Block b lies from `starts[b]` on, and has the rows of the whole matrix from `firsts[b]`."""

    def __init__(self, block_sizes: Sequence[int] | Ints, cones: Sequence[str] = ()) -> None:
        self.sizes, self.cones = np.asarray(block_sizes, dtype=np.int64), tuple(cones)
        self.orders, self._strides = np.abs(self.sizes), np.maximum(self.sizes, 0)
        self.kinds = np.where(self.sizes > 0, SEMIDEFINITE, NONNEGATIVE)
        if self.cones:
            self.kinds = _kinds(self.cones)
        self.starts = _starts(self.orders * np.maximum(self.sizes, 1))
        self.firsts = _starts(self.orders)
        self.size, self.order = int(self.starts[-1]), int(self.firsts[-1])

    @staticmethod
    def of(problem: SemidefiniteProgram) -> "Layout":
        return Layout(problem.block_sizes, problem.cones)

    @cached_property
    def owner(self) -> Ints:
        """Each row's block."""
        return np.repeat(np.arange(len(self.sizes)), self.orders)

    @cached_property
    def diagonal(self) -> Ints:
        local = np.arange(self.order) - self.firsts[self.owner]
        return self.position(self.owner, local, local)

    @cached_property
    def leaders(self) -> tuple[Ints, Ints]:
        """The two rows whose units each row's diagonal entry has. A second-order cone has one
        unit, and a rotated one has two, like a matrix of order 2 with a vector in its corner."""
        if not self.cones:
            return (rows := np.arange(self.order)), rows
        rows, first, kind = np.arange(self.order), self.firsts[self.owner], self.kinds[self.owner]
        tail = (kind == ROTATED) & (rows > first + 1)
        led = np.where(tail | (kind == SECOND_ORDER), first, rows)
        return led, led + tail

    def rows_of(self, problem: SemidefiniteProgram) -> tuple[Ints, Ints]:
        """For each entry, the two rows of the whole matrix whose units it has."""
        first = self.firsts[problem.block]
        row, column = first + problem.row, first + problem.column
        return (self.leaders[0][row], self.leaders[1][column]) if self.cones else (row, column)

    def position(self, block: Ints, row: Ints, column: Ints) -> Ints:
        return np.asarray(self.starts[block] + self._strides[block] * row + column, np.int64)

    def places(self, position: Ints) -> Places:
        """The block, row and column, in the upper triangle."""
        block = np.searchsorted(self.starts, position, side="right") - 1
        local, stride = position - self.starts[block], self._strides[block]
        row, column = np.divmod(local, np.maximum(stride, 1))
        column = np.where(stride > 0, column, row)
        return block, np.minimum(row, column), np.maximum(row, column)

    def triangles(self) -> Ints:
        """The positions on and above the diagonals."""
        upper = np.ones(self.size, dtype=bool)
        for _, block in self.matrices(upper):
            block[np.tri(len(block), k=-1, dtype=bool)] = False
        return np.flatnonzero(upper)

    def matrices(self, flat: Any) -> list[tuple[int, Any]]:
        """Each matrix block's first row, and a view of it."""
        (chosen,) = np.nonzero(self.sizes > 0)
        spans = np.column_stack([self.firsts[chosen], self.starts[chosen], self.sizes[chosen]])
        return [(first, flat[at : at + k * k].reshape(k, k)) for first, at, k in spans.tolist()]

    def rescaled(self, flat: Floats, factors: Floats) -> Floats:
        """DXD, for the diagonal D that holds `factors`."""
        result = flat.copy()
        for first, block in self.matrices(result):
            block *= factors[first : first + len(block)]
            block *= factors[first : first + len(block), None]
        left, right = self.leaders
        result[self.diagonal] = flat[self.diagonal] * factors[left] * factors[right]
        return result

    def program(
        self, c: Floats, matrix: Ints, position: Ints, value: Floats, **objective: Any
    ) -> SemidefiniteProgram:
        """Entries at one position, or at its mirror image, are added up."""
        upper = self.position(*self.places(position)) if self._strides.any() else position
        F = sparse.csc_array((value, (upper, matrix)), shape=(self.size, len(c) + 1))
        F.eliminate_zeros()
        block, row, column = self.places(F.indices)
        return SemidefiniteProgram.unchecked(
            c=c,
            block_sizes=tuple(self.sizes.tolist()),
            cones=self.cones if self.orders[self.kinds > NONNEGATIVE].any() else (),
            matrix=np.repeat(np.arange(len(c) + 1), np.diff(F.indptr)),
            block=block,
            row=row,
            column=column,
            value=F.data,
            **objective,
        )


def _kinds(cones: tuple[str, ...]) -> Ints:
    return np.fromiter(map(_KINDS.get, cones, repeat(NONNEGATIVE)), np.int64, len(cones))


class Blocks(Sequence[Floats]):
    """A flat vector as a solution's list of blocks, which costs nothing until one is asked for."""

    def __init__(self, layout: Layout, flat: Floats) -> None:
        self._layout, self.flat = layout, flat

    def __len__(self) -> int:
        return len(self._layout.sizes)

    def __getitem__(self, index: Any) -> Any:
        return self._views[index]

    def __iter__(self) -> Any:
        return iter(self._views)

    @cached_property
    def _views(self) -> list[Floats]:
        starts, sizes = self._layout.starts.tolist(), self._layout.sizes.tolist()
        spans = zip(starts, starts[1:], sizes, strict=False)
        return [self.flat[a:b].reshape(k, k) if k > 0 else self.flat[a:b] for a, b, k in spans]


def _starts(lengths: Ints) -> Ints:
    lengths.cumsum(out=(starts := np.zeros(len(lengths) + 1, np.int64))[1:])
    return starts


def flat_of(blocks: Sequence[Floats]) -> Floats:
    if isinstance(blocks, Blocks):
        return blocks.flat
    return np.concatenate([np.zeros(0), *map(np.ravel, blocks)])


def rotation(heads: Ints, size: int) -> sparse.csr_array:
    """The orthogonal map between rotated cones that begin at `heads` and plain ones, either way."""
    diagonal, beside = np.ones(size), np.full(2 * len(heads), 0.5**0.5)
    diagonal[heads], diagonal[heads + 1] = 0.5**0.5, -(0.5**0.5)
    rows, columns = np.r_[:size, heads, heads + 1], np.r_[:size, heads + 1, heads]
    return sparse.csr_array((np.append(diagonal, beside), (rows, columns)), shape=(size, size))
