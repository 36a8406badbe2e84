"""Scales an SDP's rows: every matrix becomes DFD, for one diagonal D of powers of two.

x, both objectives and F*(Y) − c stay as they are. D ≥ I, so that a violation of the scaled
constraint is no larger in the original one.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..problems import Floats, Ints, SemidefiniteProgram
from .blocks import first_rows

_PASSES = 3
_LARGEST_SCALE = 2.0**20


def equilibrate(problem: SemidefiniteProgram) -> tuple[SemidefiniteProgram, Floats]:
    """The scaled problem and D's diagonal. Each row's largest entry, over all Fᵢ/max|Fᵢ| with
    i ≥ 1, comes near to 1."""
    first = first_rows(problem.block_sizes)[problem.block]
    row, column = first + problem.row, first + problem.column
    scale, value = np.ones(problem.order), problem.value
    for _ in range(_PASSES):
        sizes = np.abs(value)
        largest = _maxima(problem.matrix, sizes, problem.variables + 1)
        largest[0] = np.inf
        sizes /= largest[problem.matrix]
        row_sizes = np.maximum(*(_maxima(index, sizes, problem.order) for index in (row, column)))
        change = 2.0 ** np.round(-0.5 * np.log2(np.where(row_sizes > 0, row_sizes, 1.0)))
        if (change == 1).all():
            break
        scale = np.minimum(scale * change, _LARGEST_SCALE)
        value = problem.value * scale[row] * scale[column]
    return replace(problem, value=value), scale


def unscale_dual(Y: Sequence[Floats], scale: Floats) -> list[Floats]:
    """DYD, block by block."""
    parts = np.split(scale, np.cumsum([len(block) for block in Y])[:-1])
    return [
        block * d * (d if block.ndim == 1 else d[:, None])
        for block, d in zip(Y, parts, strict=True)
    ]


def _maxima(index: Ints, values: Floats, length: int) -> Floats:
    maxima = np.zeros(length)
    np.maximum.at(maxima, index, values)
    return maxima
