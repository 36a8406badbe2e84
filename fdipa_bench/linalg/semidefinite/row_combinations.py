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
    return np.append(0, np.cumsum(np.bincount(row, minlength=order))), np.argsort(
        row, kind="stable"
    )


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
    """Taking four rows at once saves stores."""
    left, right = np.uint64(first), np.uint64(last)
    for i in rows:
        e, end, scale = starts[i], starts[i + 1], own[i]
        for t in range(left, right):
            sums[t] = scale * base[i, t]
        while e + 4 <= end:
            a, b, c, d = picked[e], picked[e + 1], picked[e + 2], picked[e + 3]
            wa, wb, wc, wd = weight[e], weight[e + 1], weight[e + 2], weight[e + 3]
            for t in range(left, right):
                sums[t] += (
                    wa * source[a, t] + wb * source[b, t] + wc * source[c, t] + wd * source[d, t]
                )
            e += 4
        for f in range(e, end):
            a, wa = picked[f], weight[f]
            for t in range(left, right):
                sums[t] += wa * source[a, t]
        for t in range(left, right):
            out[i, t] = sums[t]
