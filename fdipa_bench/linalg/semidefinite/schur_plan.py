"""Picks the cheapest formula for each piece's part of the Schur complement, through G = YFᵢS⁻¹.

F1 forms G by a dense product, F2 forms only the entries of G that later pieces read, and F3 sums
over pairs of entries without G. A piece of rank one, ffᵀ/f₀ for its first row f, needs only Yf
and S⁻¹f. Those can be tiny beside Y and S⁻¹, and the other formulas would lose them in rounding.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problems import Floats, Ints
from .constraint_map import ConstraintMap
from .schur_pieces import count_uses, edges_of, measure_rank_ones, ordered_pieces

_WIDEST_BATCH = 32
_BATCH_DOUBLES = 2**22
_BATCH_NANOSECONDS = 15_000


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
    """`batches` use F1 or F2, `runs` F2, the pieces in `singly` F1 and those in `entrywise` F3.
    The `rank_ones` have `supports`, the lengths of their f. `place` says, for each entry, where its
    block's batches and runs list its row and column."""

    def __init__(self, F: ConstraintMap, variable: Ints, slot: Ints, weight: Floats) -> None:
        """For these entries of `F.weights`."""
        self.pieces, slot = ordered_pieces(F, variable, slot, weight)
        edges, _, last, _, _, anchor, _, _ = self.pieces
        self._sizes, self._terms = edges[1:] - edges[:-1], np.zeros(len(last), np.int64)
        last_use = np.full(len(F.upper), -1)
        count_uses(edges, anchor, slot, self._terms, last_use)

        # By falling last use, the slots that a piece and its successors read come first.
        listed = np.argsort(-last_use, kind="stable")
        self._rows, self._columns = F.row[listed].astype(np.uint32), F.column[listed]
        self._columns = self._columns.astype(np.uint32)
        used_from = np.searchsorted(-last_use[listed], -np.arange(len(last) + 1), side="right")
        self._first_slot, self._slots = used_from[last], used_from[:-1] - used_from[last]
        rank = np.empty_like(listed)
        rank[listed] = np.arange(len(listed))
        self.place = (rank[slot] - self._first_slot.repeat(self._sizes)).astype(np.uint32)

        self.supports = np.zeros(len(last), np.int64)
        measure_rank_ones(self.pieces, self.supports)
        self.rank_ones, formula = np.flatnonzero(self.supports), self._cheapest()
        self.entrywise = np.flatnonzero(formula == 0)
        self.singly = np.flatnonzero(formula == 3)
        self.batches = [self._batch(group) for group in self._groups(formula == 1, _batch_class)]
        self.runs = [self._run(group) for group in self._groups(formula == 2, _padded)]

    def _cheapest(self) -> Ints:
        """0 for F3, 1 for a batch, 2 for a run and 3 for F1 singly; −1 for rank one.
        Costs are rough nanoseconds."""
        edges, _, last, _, k, *_ = self.pieces
        own, later = self._sizes, edges[last] - edges[:-1]
        forming = np.minimum(*_forming_costs(k, self._terms, self._slots, _WIDEST_BATCH))
        batched = k * (0.3 * own + 6 * self._terms) + forming + 0.15 * later + 50
        width = _padded(self._terms)
        alone = k * (0.3 * own + 0.4 * width) + self._slots * (2 + 0.08 * width) + 0.8 * later + 50
        entrywise = 1.5 * own * later
        singly = 0.5 * k * own + 0.12 * k * k * (self._terms + 2) + later + 200
        saving = np.maximum(np.minimum(entrywise, singly) - np.minimum(batched, alone), 0)
        saving[self.supports > 0] = 0
        pays = (saving > 0) & (np.bincount(last, saving)[last] > 2 * _BATCH_NANOSECONDS)
        formula = np.where(pays, 1 + (alone < batched), 3 * (singly < entrywise))
        return np.where(self.supports, -1, formula)

    def _groups(self, mask: NDArray[np.bool_], class_of: Callable[[Ints], Ints]) -> list[Ints]:
        """Pieces go together if their numbers of terms are alike, since all get the largest."""
        if not len(chosen := mask.nonzero()[0]):
            return []
        kind = (self.pieces.last[chosen] << 32) + class_of(self._terms[chosen])
        by_kind = np.argsort(kind, kind="stable")
        groups: list[Ints] = []
        for begin, end in pairwise(edges_of(kind[by_kind])):
            group = chosen[by_kind[begin:end]]
            first = group[0]
            doubles = self._slots[first] + 8 * self._terms[group].max() * self.pieces.order[first]
            width = min(max(_BATCH_DOUBLES // int(doubles), 1), _WIDEST_BATCH)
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
