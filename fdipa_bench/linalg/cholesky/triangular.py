"""Solves with a supernodal factor."""

from ...jit import borrowing_kernel, inner_kernel, inner_vector_kernel
from ...problems import Floats, Ints
from ..blas import NO, TRANSPOSE, at, gemv
from .kernels import ONE, Factor, add_multiple, index
from .supernodes import Supernodes

# A panel with fewer entries is handled by plain loops.
SMALL_PANEL = 160


@borrowing_kernel
def substitute(
    nodes: Supernodes, factor: Factor, order: Ints, rhs: Floats, found: Floats, work: Floats
) -> None:
    """Forwards and backwards. A short `rhs` goes on with zeros."""
    x, spare = work[0], work[1]
    for i in range(len(x)):
        x[i] = rhs[index(order[i])] if order[i] < len(rhs) else 0.0
    _forward(nodes, factor, x, spare)
    for i in range(len(x)):
        x[i] *= factor.kept[i]
    _backward(nodes, factor, x, spare)
    for i in range(len(x)):
        found[index(order[i])] = x[i]


@inner_kernel
def _forward(nodes: Supernodes, factor: Factor, x: Floats, spare: Floats) -> None:
    L, rows = factor.panels, nodes.rows
    for s in range(index(len(nodes.first_column) - 1)):
        first, listed = index(nodes.first_column[s]), index(nodes.row_start[s])
        width = index(nodes.first_column[s + ONE]) - first
        height, panel = index(nodes.row_start[s + ONE]) - listed, index(nodes.panel_start[s])
        small = width == ONE or width * height < SMALL_PANEL
        for j in range(width):
            value = x[first + j] = x[first + j] * factor.inverse_diagonal[first + j]
            column, i = panel + j * height, j + ONE
            if not small:
                add_multiple(at(x, first + i), -value, at(L, column + i), width - i)
                continue
            while i < height:
                x[rows[listed + i]] -= value * L[column + i]
                i += ONE
        if not small and height > width:
            below, own, out = at(L, panel + width), at(x, first), at(spare, width)
            gemv(NO, height - width, width, 1.0, below, height, own, 1, 0.0, out, 1)
            for k in range(width, height):
                x[rows[listed + k]] -= spare[k]


@inner_kernel
def _backward(nodes: Supernodes, factor: Factor, x: Floats, spare: Floats) -> None:
    L, rows = factor.panels, nodes.rows
    count = index(len(nodes.first_column) - 1)
    for step in range(count):
        s = count - step - ONE
        first, listed = index(nodes.first_column[s]), index(nodes.row_start[s])
        width = index(nodes.first_column[s + ONE]) - first
        height, panel = index(nodes.row_start[s + ONE]) - listed, index(nodes.panel_start[s])
        small = width == ONE or width * height < SMALL_PANEL
        if not small and height > width:
            for k in range(width, height):
                spare[k] = x[rows[listed + k]]
            below, known, own = at(L, panel + width), at(spare, width), at(x, first)
            gemv(TRANSPOSE, height - width, width, -1.0, below, height, known, 1, 1.0, own, 1)
        for back in range(width):
            j = width - back - ONE
            value, column, i = x[first + j], panel + j * height, height - ONE
            if small:
                while i > j:  # the nearest rows last, since they were only just solved
                    value -= x[rows[listed + i]] * L[column + i]
                    i -= ONE
            else:
                value = _less_dot(value, at(x, first + j + ONE), at(L, column + j + ONE), back)
            x[first + j] = value * factor.inverse_diagonal[first + j]


@inner_vector_kernel
def _less_dot(value: float, left: Floats, right: Floats, length: int) -> float:
    for i in range(length):
        value -= left[i] * right[i]
    return value
