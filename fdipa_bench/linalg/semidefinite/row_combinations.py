"""A sparse matrix times a dense one. Done in place and in order, it is a triangular solve too."""

from typing import NamedTuple

import numpy as np

from ...jit import vector_kernel
from ...problems import Floats, Ints

# Roughly how many of BLAS's multiplications cost as much as one here.
SPARSE_COST = 3.0


class Combinations(NamedTuple):
    """For each i of `rows` in turn, out[i] = own[i]·base[i] + Σ weight[e]·source[picked[e]], over
    the e from starts[i] to starts[i + 1]."""

    rows: Ints
    starts: Ints
    picked: Ints
    weight: Floats
    own: Floats

    def apply(
        self, base: Floats, source: Floats, out: Floats, columns: range | None = None
    ) -> None:
        """Any of the three matrices may be the same one."""
        first, last = (0, out.shape[1]) if columns is None else (columns.start, columns.stop)
        _combine(*self, base, source, out, first, last, np.empty(last))


def group_by_row(row: Ints, order: int) -> tuple[Ints, Ints]:
    """`starts` for entries in the given rows, and the sequence in which to list them."""
    return np.bincount(row + 1, minlength=order + 1).cumsum(), row.argsort(kind="stable")


@vector_kernel
def _combine(
    rows: Ints,
    starts: Ints,
    picked: Ints,
    weight: Floats,
    own: Floats,
    base: Floats,
    source: Floats,
    out: Floats,
    first: int,
    last: int,
    sums: Floats,
) -> None:
    """Taking four rows at once saves stores. The first pass takes the odd ones, or repeats one with
    no weight."""
    left, right = np.uint64(first), np.uint64(last)
    for i in rows:
        e, end, scale = starts[i], starts[i + 1], own[i]
        odd = (end - e) % 4
        if odd:
            a, b, c = picked[e], picked[e + odd // 2], picked[e + odd - 1]
            wa, wb, wc = (
                weight[e],
                weight[e + odd // 2] * (odd > 1),
                weight[e + odd - 1] * (odd > 2),
            )
            for t in range(left, right):
                own_part = scale * base[i, t]
                sums[t] = own_part + wa * source[a, t] + wb * source[b, t] + wc * source[c, t]
        else:
            for t in range(left, right):
                sums[t] = scale * base[i, t]
        for f in range(e + odd, end, 4):
            a, b, c, d = picked[f], picked[f + 1], picked[f + 2], picked[f + 3]
            wa, wb, wc, wd = weight[f], weight[f + 1], weight[f + 2], weight[f + 3]
            for t in range(left, right):
                sums[t] += (
                    wa * source[a, t] + wb * source[b, t] + wc * source[c, t] + wd * source[d, t]
                )
        for t in range(left, right):
            out[i, t] = sums[t]
