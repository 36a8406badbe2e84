"""Row and column scalings: seven of Ploskas and Samaras, a geometric one, and none."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy import sparse

from ..jit import borrowing_kernel, kernel
from ..problems import Floats, Ints

Scaling = Literal[
    "geometric",
    "arithmetic",
    "buchet-1",
    "buchet-2",
    "buchet-inf",
    "entropy",
    "equilibration",
    "mpsx",
    "none",
]

# A rule takes the magnitudes of the nonzeros and the line each lies on, and writes a factor for
# each line.
Rule = Callable[[Floats, Ints, Floats], None]

MOST_GEOMETRIC_PASSES = 20
SETTLED_FACTOR = 2.0
MPSX_PASSES, MPSX_VARIANCE = 4, 10.0


def scale_factors(A: sparse.csc_array, scaling: Scaling) -> tuple[Floats, Floats]:
    """r and c for which diag(r)·A·diag(c) is the scaled matrix."""
    rows, columns = A.shape
    row_factor, column_factor, magnitudes = np.ones(rows), np.ones(columns), np.abs(A.data)
    if scaling == "geometric":
        _geometric(A.indptr, A.indices, magnitudes, row_factor, column_factor)
        return row_factor, column_factor
    row_of = A.indices.astype(np.uint32)
    column_of = np.arange(columns, dtype=np.uint32).repeat(A.indptr[1:] - A.indptr[:-1])

    def apply(rule: Rule) -> None:
        """One pass over the rows, then the columns."""
        for line, total in ((row_of, row_factor), (column_of, column_factor)):
            rule(magnitudes, line, factor := np.empty(len(total)))
            _rescale(magnitudes, line, factor, total)

    if scaling == "mpsx":
        for _ in range(MPSX_PASSES if A.nnz else 0):
            apply(_buchet_infinity)
            with np.errstate(all="ignore"):
                if magnitudes.var() < MPSX_VARIANCE:
                    break
        apply(_equilibration)
    elif scaling != "none":
        with np.errstate(all="ignore"):
            apply(RULES[scaling])
    return row_factor, column_factor


def _arithmetic_mean(a: Floats, line: Ints, factor: Floats) -> None:
    factor[:] = np.bincount(line, minlength=len(factor)) / np.bincount(line, a, len(factor))


def _buchet(p: int) -> Rule:
    def rule(a: Floats, line: Ints, factor: Floats) -> None:
        small, large = (np.bincount(line, a**power, len(factor)) for power in (-p, p))
        factor[:] = (small / large) ** (0.5 / p)

    return rule


def _buchet_infinity(a: Floats, line: Ints, factor: Floats) -> None:
    _from_extremes(a, line, np.empty(len(factor)), factor, True)


def _equilibration(a: Floats, line: Ints, factor: Floats) -> None:
    _from_extremes(a, line, np.empty(len(factor)), factor, False)


RULES: dict[str, Rule] = {
    "arithmetic": _arithmetic_mean,
    "buchet-1": _buchet(1),
    "buchet-2": _buchet(2),
    "buchet-inf": _buchet_infinity,
    "entropy": _arithmetic_mean,  # the book's entropy scaling reduces to this in one pass
    "equilibration": _equilibration,
}


@kernel
def _geometric(indptr: Ints, indices: Ints, a: Floats, by_row: Floats, by_column: Floats) -> None:
    """`_buchet_infinity` until the rows settle, and then `_equilibration`."""
    row_of, column_of = np.empty(len(a), np.uint32), np.empty(len(a), np.uint32)
    for j in range(len(by_column)):
        for k in range(indptr[j], indptr[j + 1]):
            row_of[k], column_of[k] = indices[k], j
    least, factor = np.empty(len(by_row) + len(by_column)), np.empty(len(by_row) + len(by_column))
    rows, columns, uses_least = factor[: len(by_row)], factor[len(by_row) :], len(a) > 0
    for passes in range(1, MOST_GEOMETRIC_PASSES + 2):
        _from_extremes(a, row_of, least, rows, uses_least)
        change = _rescale(a, row_of, rows, by_row)
        _from_extremes(a, column_of, least, columns, uses_least)
        _rescale(a, column_of, columns, by_column)
        if not uses_least:
            return
        uses_least = change >= SETTLED_FACTOR and passes < MOST_GEOMETRIC_PASSES


@borrowing_kernel
def _from_extremes(a: Floats, line: Ints, least: Floats, factor: Floats, uses_least: bool) -> None:
    """One over each line's greatest entry, or over its geometric mean with the least."""
    for i in range(len(factor)):
        least[i], factor[i] = np.inf, 0.0
    for k in range(len(a)):
        least[line[k]] = min(least[line[k]], a[k])
        factor[line[k]] = max(factor[line[k]], a[k])
    for i in range(len(factor)):
        factor[i] = 1 / (np.sqrt(least[i]) * np.sqrt(factor[i]) if uses_least else factor[i])


@borrowing_kernel
def _rescale(a: Floats, line: Ints, factor: Floats, total: Floats) -> float:
    """Returns the largest change, up or down."""
    change = 1.0
    for i in range(len(factor)):
        if not 0 < factor[i] < np.inf:  # an empty line
            factor[i] = 1.0
        total[i] *= factor[i]
        change = max(change, factor[i], 1 / factor[i])
    for k in range(len(a)):
        a[k] *= factor[line[k]]
    return change
