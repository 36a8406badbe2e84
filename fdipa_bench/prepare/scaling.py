"""Row and column scalings: the six of Ploskas and Samaras, a geometric one, and none."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy import sparse

from ..jit import kernel
from ..problems import Floats, Ints

Scaling = Literal[
    "geometric",
    "arithmetic",
    "buchet-1",
    "buchet-2",
    "buchet-inf",
    "entropy",
    "equilibration",
    "none",
]

# A rule maps the magnitudes of the nonzeros, the line each lies on and the number of lines to a
# factor per line.
Rule = Callable[[Floats, Ints, int], Floats]

MOST_GEOMETRIC_PASSES = 20
SETTLED_FACTOR = 2.0


def scale_factors(A: sparse.csc_array, scaling: Scaling) -> tuple[Floats, Floats]:
    """r and c for which diag(r)·A·diag(c) is the scaled matrix."""
    rows, columns = A.shape
    row_factor, column_factor = np.ones(rows), np.ones(columns)
    column_of = np.repeat(np.arange(columns, dtype=np.int32), np.diff(A.indptr))
    magnitudes = np.abs(A.data)

    def apply(rule: Rule) -> float:
        """One pass over the rows, then the columns. Returns the largest change of a row."""
        changes = []
        for line, total in ((A.indices, row_factor), (column_of, column_factor)):
            with np.errstate(all="ignore"):
                factor = rule(magnitudes, line, len(total))
            factor[~(np.isfinite(factor) & (factor > 0))] = 1.0  # an empty line
            _rescale(magnitudes, line, factor)
            total *= factor
            changes.append(max(factor.max(initial=1.0), 1 / factor.min(initial=1.0)))
        return float(changes[0])

    if scaling == "geometric":
        for _ in range(MOST_GEOMETRIC_PASSES):
            if apply(_buchet_infinity) < SETTLED_FACTOR:
                break
        apply(_equilibration)
    elif scaling != "none":
        apply(RULES[scaling])
    return row_factor, column_factor


def _arithmetic_mean(a: Floats, line: Ints, count: int) -> Floats:
    return np.bincount(line, minlength=count) / np.bincount(line, a, count)


def _buchet(p: int) -> Rule:
    def rule(a: Floats, line: Ints, count: int) -> Floats:
        return (np.bincount(line, a**-p, count) / np.bincount(line, a**p, count)) ** (0.5 / p)

    return rule


def _buchet_infinity(a: Floats, line: Ints, count: int) -> Floats:
    least, greatest = _extremes(a, line, count)
    return 1 / (np.sqrt(least) * np.sqrt(greatest))


def _equilibration(a: Floats, line: Ints, count: int) -> Floats:
    return 1 / _extremes(a, line, count)[1]


RULES: dict[str, Rule] = {
    "arithmetic": _arithmetic_mean,
    "buchet-1": _buchet(1),
    "buchet-2": _buchet(2),
    "buchet-inf": _buchet_infinity,
    "entropy": _arithmetic_mean,  # the book's entropy scaling reduces to this in one pass
    "equilibration": _equilibration,
}


def _extremes(a: Floats, line: Ints, count: int) -> tuple[Floats, Floats]:
    least, greatest = np.full(count, np.inf), np.zeros(count)
    _track_extremes(a, line.view(np.uint32), least, greatest)
    return least, greatest


@kernel
def _track_extremes(a: Floats, line: Ints, least: Floats, greatest: Floats) -> None:
    for k in range(len(a)):
        least[line[k]] = min(least[line[k]], a[k])
        greatest[line[k]] = max(greatest[line[k]], a[k])


@kernel
def _rescale(a: Floats, line: Ints, factor: Floats) -> None:
    for k in range(len(a)):
        a[k] *= factor[line[k]]
