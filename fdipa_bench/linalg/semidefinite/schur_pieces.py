"""Orders an SDP's entries for the Schur complement.

A piece is one Fᵢ within one block, and a row of the diagonal part is a block of order 1. Within
a block the pieces stand by falling size, and each is paired with itself and those after it.

Every entry is anchored at whichever of its two rows is the fuller. A piece is then a sum of terms
eₐuᵀ + ueₐᵀ, one per anchor a, and G = YFᵢS⁻¹ has rank at most twice the number of terms.
"""

from typing import NamedTuple

import numpy as np

from ...jit import borrowing_kernel
from ...problems import Floats, Ints
from .constraint_map import ConstraintMap

_RANK_ONE_ERROR = 1e-9  # files print ten digits or so, and refinement makes up for the rest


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


def ordered_pieces(
    F: ConstraintMap, variable: Ints, slot: Ints, weight: Floats
) -> tuple[Pieces, Ints]:
    """The pieces, and each of their entries' slot."""
    space, in_block = F.space, F.block > 0
    slot_start = np.where(in_block, np.concatenate([[0], space.starts])[F.block], F.upper)
    # A variable's entries are sorted by slot, so each piece's are already together.
    start = slot_start[slot]
    edges = edges_of(variable * space.size + start)
    heads, sizes = edges[:-1], edges[1:] - edges[:-1]
    sequence = np.lexsort((-sizes, start[heads]))
    anchor, other = ((index * in_block).view(np.uint32)[slot] for index in (F.row, F.column))
    degree, keys = np.zeros(space.largest_order + 1, np.int64), np.empty(len(slot), np.int64)
    _choose_anchors(edges, sequence, anchor, other, degree, keys)
    entries, heads = keys.argsort(kind="stable"), heads[sequence]
    start = start[heads]
    pieces = Pieces(
        edges=np.concatenate([[0], sizes[sequence].cumsum()]),
        variable=variable[heads],
        last=start.searchsorted(start, side="right"),
        start=start,
        order=np.concatenate([[1], space.orders])[F.block[slot[heads]]],
        anchor=anchor[entries],
        other=other[entries],
        weight=weight[entries],
    )
    return pieces, slot[entries]


def edges_of(keys: Ints) -> Ints:
    """Where each run of equal keys begins, and where the last ends."""
    is_edge = np.ones(len(keys) + 1, dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=is_edge[1:-1])
    return is_edge.nonzero()[0]


@borrowing_kernel
def _choose_anchors(
    edges: Ints, sequence: Ints, anchor: Ints, other: Ints, degree: Ints, keys: Ints
) -> None:
    """Swaps an entry's rows if the other is the fuller. The keys sort by piece and then anchor."""
    for rank in range(len(sequence)):
        first, end = edges[sequence[rank]], edges[sequence[rank] + 1]
        for e in range(first, end):
            degree[anchor[e]] += 1
            degree[other[e]] += 1
        for e in range(first, end):
            if degree[anchor[e]] < degree[other[e]]:
                anchor[e], other[e] = other[e], anchor[e]
            keys[e] = rank * len(degree) + anchor[e]
        for e in range(first, end):
            degree[anchor[e]] = degree[other[e]] = 0


@borrowing_kernel
def measure_rank_ones(pieces: Pieces, supports: Ints) -> None:
    """The length of f, for each piece that fills a triangle with ffᵀ/f₀ up to rounding."""
    edges, _, _, _, _, anchor, other, weight = pieces
    for p in range(len(supports)):
        first, size = edges[p], edges[p + 1] - edges[p]
        e, r = first, int(np.sqrt(2.0 * size))
        fits = size > 1 and 2 * size == r * (r + 1)
        for i in range(first, first + r * fits):
            for j in range(i, first + r):
                product = weight[i] * weight[j] * (1 + (i == first)) * (1 + (j == first))
                missed = weight[e] * (1 + (i == j)) * 2 * weight[first] - product
                fits &= anchor[e] == other[i] and other[e] == other[j]
                fits &= abs(missed) < _RANK_ONE_ERROR * abs(product)
                e += 1
        supports[p] = r * fits


@borrowing_kernel
def count_uses(edges: Ints, anchor: Ints, slot: Ints, terms: Ints, last_use: Ints) -> None:
    """Each piece's terms, and the last piece that uses each slot."""
    for p in range(len(terms)):
        for e in range(edges[p], edges[p + 1]):
            terms[p] += e == edges[p] or anchor[e] != anchor[e - 1]
            last_use[slot[e]] = p
