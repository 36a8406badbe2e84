"""Orders an SDP's entries for the Schur complement, and picks the cheapest formula for each part.

A piece is one Fᵢ within one block, and a row of the diagonal part is a block of order 1. Within
a block the pieces stand by falling size, and each is paired with itself and those after it.

Every entry is anchored at whichever of its two rows is the fuller. A piece is then a sum of terms
eₐuᵀ + ueₐᵀ, one per anchor a, and G = YFᵢS⁻¹ has rank at most twice the number of terms.

F1 forms G by a dense product, F2 forms only the entries of G that later pieces read, and F3 sums
over pairs of entries without G.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...problems import Floats, Ints
from .constraint_map import ConstraintMap

_WIDEST_BATCH = 32
_BATCH_DOUBLES = 2**22
_BATCH_NANOSECONDS = 15_000


class Pieces(NamedTuple):
    """Piece p has the entries from `edges[p]` to `edges[p + 1]`. Its block ends before piece
    `last[p]`, has `order[p]` rows and lies at `start[p]` in a flat matrix."""

    edges: Ints
    variable: Ints
    last: Ints
    start: Ints
    order: Ints
    anchor: Ints
    other: Ints
    weight: Floats


@dataclass(frozen=True, eq=False)
class Batch:
    """Pieces of one block whose G are formed side by side, at the given rows and columns."""

    pieces: Ints
    terms: int
    rows: Ints
    columns: Ints
    by_dense_product: bool


class Run(NamedTuple):
    """Pieces of one block whose G are formed one by one, from `width` columns of terms. `slots` is
    as `add_by_rows` takes it."""

    pieces: Ints
    width: int
    slots: Ints


class SchurPlan:
    """`batches` use F1 or F2, `runs` F2, and the pieces in `entrywise` F3. `place` says, for each
    entry, where its block's batches and runs list its row and column."""

    def __init__(self, F: ConstraintMap, weights: sparse.csr_array) -> None:
        self.pieces, slot = _ordered_pieces(F, weights)
        edges, _, last, _, order, anchor, _, _ = self.pieces
        owner = np.repeat(np.arange(len(last)), np.diff(edges))
        new_term = np.diff(owner * (int(order.max(initial=0)) + 1) + anchor, prepend=-1) != 0
        self._terms = np.bincount(owner[new_term], minlength=len(last))

        # By falling last use, the slots that a piece and its successors read come first.
        last_use = np.full(weights.shape[1], -1)
        np.maximum.at(last_use, slot, owner)
        listed = np.argsort(-last_use, kind="stable")
        self._rows, self._columns = F.row[listed].astype(np.uint32), F.column[listed]
        self._columns = self._columns.astype(np.uint32)
        used_from = np.searchsorted(-last_use[listed], -np.arange(len(last) + 1), side="right")
        self._first_slot, self._slots = used_from[last], used_from[:-1] - used_from[last]
        rank = np.empty_like(listed)
        rank[listed] = np.arange(len(listed))
        self.place = (rank[slot] - self._first_slot[owner]).astype(np.uint32)

        formula = self._cheapest()
        self.entrywise = np.flatnonzero(formula == 0)
        self.batches = [self._batch(group) for group in self._groups(formula == 1, _batch_class)]
        self.runs = [self._run(group) for group in self._groups(formula == 2, _padded)]

    def _cheapest(self) -> Ints:
        """0 for F3, 1 for a batch and 2 for a run. Costs are rough nanoseconds."""
        edges, _, last, _, k, *_ = self.pieces
        own, later = np.diff(edges).astype(float), edges[last] - edges[:-1]
        forming = np.minimum(*_forming_costs(k, self._terms, self._slots, _WIDEST_BATCH))
        batched = k * (0.3 * own + 6 * self._terms) + forming + 0.15 * later + 50
        width = _padded(self._terms)
        alone = k * (0.3 * own + 0.4 * width) + self._slots * (2 + 0.08 * width) + 0.8 * later + 50
        saving = np.maximum(1.5 * own * later - np.minimum(batched, alone), 0)
        pays = (saving > 0) & (np.bincount(last, saving)[last] > 2 * _BATCH_NANOSECONDS)
        return pays * (1 + (alone < batched))

    def _groups(self, mask: NDArray[np.bool_], class_of: Callable[[Ints], Ints]) -> list[Ints]:
        """Pieces go together if their numbers of terms are alike, since all get the largest."""
        chosen = np.flatnonzero(mask)
        kind = (self.pieces.last[chosen] << 32) + class_of(self._terms[chosen])
        by_kind = np.argsort(kind, kind="stable")
        groups: list[Ints] = []
        for begin, end in pairwise(np.flatnonzero(np.diff(kind[by_kind], prepend=-1, append=-1))):
            group = chosen[by_kind[begin:end]]
            first = group[0]
            doubles = self._slots[first] + 8 * self._terms[group].max() * self.pieces.order[first]
            width = int(np.clip(_BATCH_DOUBLES // doubles, 1, _WIDEST_BATCH))
            groups += [group[at : at + width] for at in range(0, len(group), width)]
        return groups

    def _batch(self, pieces: Ints) -> Batch:
        first, terms = pieces[0], int(self._terms[pieces].max())
        begin, count = self._first_slot[first], self._slots[first]
        dense, sampled = _forming_costs(self.pieces.order[first], terms, count, len(pieces))
        slots = slice(begin, begin + count)
        return Batch(pieces, terms, self._rows[slots], self._columns[slots], bool(dense < sampled))

    def _run(self, pieces: Ints) -> Run:
        first = pieces[0]
        own = slice(self._first_slot[first], self._first_slot[first] + self._slots[first])
        rows, columns = self._rows[own], self._columns[own]
        by_row = np.argsort(
            rows.astype(np.min_scalar_type(self.pieces.order[first])), kind="stable"
        )
        slots = np.array([rows[by_row], columns[by_row], by_row], dtype=np.uint32)
        return Run(pieces, int(_padded(self._terms[first])), slots)


def _batch_class(terms: Ints) -> Ints:
    return np.ceil(np.log2(terms)).astype(int)


def _padded(terms: Ints) -> Ints:
    """Four columns a term, up to a length that vector loops take with no remainder."""
    return 16 * ((terms + 3) // 4)


def _forming_costs(k: Ints, terms: Ints | int, slots: Ints, width: int) -> tuple[Floats, Floats]:
    """Per piece, by F1 and by F2."""
    dense = k * k * (0.05 * terms + 0.2) + 2.0 * slots + 3000
    return dense, slots * (0.3 + 8 / width) * terms


def _ordered_pieces(F: ConstraintMap, weights: sparse.csr_array) -> tuple[Pieces, Ints]:
    """The pieces, and each of their entries' slot."""
    space = F.space
    in_diagonal = F.block == 0
    slot_start = np.where(in_diagonal, F.upper, np.append(0, space.starts)[F.block])
    slot_order = np.append(1, space.orders)[F.block]
    # Rows of `weights` are sorted by slot, so each piece's entries are already together.
    variable = np.repeat(np.arange(F.variables), np.diff(weights.indptr))
    slot, start = weights.indices, slot_start[weights.indices]
    edges = np.flatnonzero(np.diff(variable * space.size + start, prepend=-1, append=-1))
    heads, sizes = edges[:-1], np.diff(edges)
    sequence = np.lexsort((-sizes, start[heads]))
    rank = np.empty_like(sequence)
    rank[sequence] = np.arange(len(sequence))

    row, column = (np.where(in_diagonal, 0, index)[slot] for index in (F.row, F.column))
    base = np.repeat(rank, sizes) * int(slot_order.max(initial=1))
    _, node, degree = np.unique(
        np.append(base + row, base + column), return_inverse=True, return_counts=True
    )
    at_row = degree[node[: len(slot)]] >= degree[node[len(slot) :]]
    anchor, other = np.where(at_row, row, column), np.where(at_row, column, row)
    entries = np.argsort(base + anchor, kind="stable")

    heads = heads[sequence]
    pieces = Pieces(
        edges=np.append(0, np.cumsum(sizes[sequence])),
        variable=variable[heads],
        last=np.searchsorted(start[heads], start[heads], side="right"),
        start=start[heads],
        order=slot_order[slot[heads]],
        anchor=anchor[entries].astype(np.uint32),
        other=other[entries].astype(np.uint32),
        weight=weights.data[entries],
    )
    return pieces, slot[entries]
