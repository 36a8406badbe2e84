"""Long columns as nodes of their own, where in ADAᵀ each would fill a block.

With J the long columns and S the others, ADAᵀy = r is the first row of the quasi-definite system

    [ A_S D_S A_Sᵀ    A_J   ] [y]   [r]
    [ A_Jᵀ          −D_J⁻¹  ] [w] = [0],

which can be factored in any order (Vanderbei 1995).
"""

from typing import NamedTuple

import numpy as np

from ...jit import borrowing_kernel
from ...problems import Floats, Ints
from ..products import Compressed
from .ordering import NO_COLUMNS
from .places import Places
from .supernodes import Supernodes

# A row that goes before a long column j divides it by the row's pivot. So that rounding then moves
# 1/dⱼ by a tenth at most, the pivot gains aᵢⱼ²·dⱼ times this, and times the number of such rows.
SHIFT = 2e-15


class Augmentation(NamedTuple):
    """The `long` columns; for each of their entries, its place in the panels and its shift; and
    the place of each node's pivot."""

    long: Ints
    places: Ints
    shifts: Floats
    pivots: Ints


_NOWHERE = np.empty(0, np.uint64)
NO_AUGMENTATION = Augmentation(NO_COLUMNS, _NOWHERE, np.empty(0), _NOWHERE)


def augmentation(
    long: Ints, graph: tuple[Ints, Ints], order: Ints, nodes: Supernodes
) -> Augmentation:
    if not (count := len(long)):
        return NO_AUGMENTATION
    starts, neighbours = graph
    starts, places = starts[-count - 1 :], Places(nodes, order)
    rows = neighbours[starts[0] :]
    columns = np.repeat(np.arange(len(order) - count, len(order)), np.diff(starts))
    is_early = places.position[rows] < places.position[columns]
    shifts = SHIFT * np.where(is_early, np.bincount(columns, is_early)[columns], 1.0)
    return Augmentation(long, places.of_entries(rows, columns), shifts, places.of_diagonal())


@borrowing_kernel
def load(parts: Augmentation, A: Compressed, d: Floats, panels: Floats) -> bool:
    """Write the long columns' part into cleared panels. Says whether there is one."""
    long, places, shifts, pivots = parts
    if not len(long):
        return False
    for k in range(len(panels)):
        panels[k] = 0.0
    placed, rows = 0, len(pivots) - len(long)
    for k in range(len(long)):
        j = long[k]
        panels[pivots[rows + k]] = -1 / d[j]
        for entry in range(A.start[j], A.start[j + 1]):
            panels[places[placed]] = A.value[entry]
            panels[pivots[A.position[entry]]] += shifts[placed] * d[j] * A.value[entry] ** 2
            placed += 1
    return True
