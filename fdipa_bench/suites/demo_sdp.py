"""Small SDPs whose optima are known in closed form."""

from collections.abc import Callable, Iterable
from functools import partial
from math import cos, pi

import numpy as np
from numpy.typing import ArrayLike

from ..problems import SemidefiniteProgram

Entry = tuple[int, int, int, float]  # matrix, row, column, value


def max_cut_of_cycle(n: int) -> SemidefiniteProgram:
    """Minimise Σ xᵢ with Diag(x) ⪰ L/4, where L is the Laplacian of the n-cycle."""
    entries = [(0, i, i, 0.5) for i in range(n)]
    entries += [(0, i, j, -0.25) for i, j in _cycle_edges(n)]
    entries += [(i + 1, i, i, 1.0) for i in range(n)]
    return _one_block(n, np.ones(n), entries)


def theta_of_cycle(n: int) -> SemidefiniteProgram:
    """Minimise the largest eigenvalue of a matrix of ones that is free on the n-cycle's edges."""
    entries = [(0, i, j, 1.0) for i in range(n) for j in range(i, n)]
    entries += [(1, i, i, 1.0) for i in range(n)]
    entries += [(k, i, j, 1.0) for k, (i, j) in enumerate(_cycle_edges(n), 2)]
    return _one_block(n, [1.0] + [0.0] * n, entries)


def largest_eigenvalue(n: int) -> SemidefiniteProgram:
    """Minimise t with tI ⪰ T, where T is the second-difference matrix of order n."""
    entries = [(0, i, i, 2.0) for i in range(n)]
    entries += [(0, i, i + 1, -1.0) for i in range(n - 1)]
    entries += [(1, i, i, 1.0) for i in range(n)]
    return _one_block(n, [1.0], entries)


def _cycle_edges(n: int) -> list[tuple[int, int]]:
    return [(i, i + 1) for i in range(n - 1)] + [(0, n - 1)]


def _one_block(order: int, c: ArrayLike, entries: Iterable[Entry]) -> SemidefiniteProgram:
    matrix, row, column, value = map(np.array, zip(*entries, strict=True))
    return SemidefiniteProgram(
        c=np.array(c),
        block_sizes=(order,),
        matrix=matrix,
        block=np.zeros_like(matrix),
        row=row,
        column=column,
        value=value,
    )


# Each name has its builder and its optimum. The cycles' formulas hold for an odd length.
GENERATED: dict[str, tuple[Callable[[], SemidefiniteProgram], float]] = {
    "maxcut-cycle15": (partial(max_cut_of_cycle, 15), 15 * (1 + cos(pi / 15)) / 2),
    "theta-cycle7": (partial(theta_of_cycle, 7), 7 * cos(pi / 7) / (1 + cos(pi / 7))),
    "eigenvalue20": (partial(largest_eigenvalue, 20), 2 + 2 * cos(pi / 21)),
}
