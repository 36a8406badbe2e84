"""Solves with a supernodal factor, in place and in elimination order."""

import numpy as np

from ...jit import vector_kernel
from ...problems import Floats
from ..blas import NO, TRANSPOSE, at, dgemv
from .kernels import Factor
from .supernodes import Supernodes

# A panel with fewer entries below its triangle is handled by plain loops.
SMALL_PANEL = 120

index = np.uint64


@vector_kernel
def solve_forward(nodes: Supernodes, factor: Factor, x: Floats, work: Floats) -> None:
    L, rows = factor.panels, nodes.rows
    for s in range(index(len(nodes.first_column) - 1)):
        first, listed = index(nodes.first_column[s]), index(nodes.row_start[s])
        width = index(nodes.first_column[s + index(1)]) - first
        height, panel = index(nodes.row_start[s + index(1)]) - listed, index(nodes.panel_start[s])
        small = width == 1 or width * (height - width) < SMALL_PANEL
        for j in range(width):
            value = x[first + j] = x[first + j] * factor.inverse_diagonal[first + j]
            column = panel + j * height
            for i in range(j + index(1), width):
                x[first + i] -= value * L[column + i]
            if small:
                for i in range(width, height):
                    x[rows[listed + i]] -= value * L[column + i]
        if not small:
            below, own, out = at(L, panel + width), at(x, first), at(work, width)
            dgemv(NO, height - width, width, 1.0, below, height, own, 1, 0.0, out, 1)
            for i in range(width, height):
                x[rows[listed + i]] -= work[i]


@vector_kernel
def solve_backward(nodes: Supernodes, factor: Factor, x: Floats, work: Floats) -> None:
    L, rows = factor.panels, nodes.rows
    count = index(len(nodes.first_column) - 1)
    for step in range(count):
        s = count - step - index(1)
        first, listed = index(nodes.first_column[s]), index(nodes.row_start[s])
        width = index(nodes.first_column[s + index(1)]) - first
        height, panel = index(nodes.row_start[s + index(1)]) - listed, index(nodes.panel_start[s])
        small = width == 1 or width * (height - width) < SMALL_PANEL
        if not small:
            for i in range(width, height):
                work[i] = x[rows[listed + i]]
            below, known, own = at(L, panel + width), at(work, width), at(x, first)
            dgemv(TRANSPOSE, height - width, width, -1.0, below, height, known, 1, 1.0, own, 1)
        for back in range(width):
            j = width - back - index(1)
            value, column = x[first + j], panel + j * height
            for i in range(j + index(1), width):
                value -= x[first + i] * L[column + i]
            if small:
                for i in range(width, height):
                    value -= x[rows[listed + i]] * L[column + i]
            x[first + j] = value * factor.inverse_diagonal[first + j]
