"""An SDP with equations and second-order cones: how to state it, and its equivalent forms."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...errors import InputError
from ..arrays import as_csc, as_reals, as_vector
from ..semidefinite import SemidefiniteProgram
from .layout import Layout


def conic_program(
    c: ArrayLike,
    G: Any,
    h: ArrayLike,
    cones: Iterable[tuple[str, int]],
    *,
    offset: float = 0.0,
    maximize: bool = False,
) -> SemidefiniteProgram:
    """Minimise cᵀx + offset with Gx + h in the cones, each given as (name, n).

    A cone takes the next n rows, and is one block of the answer's Y. A "semidefinite" one takes
    n², for a matrix written in full, of which the symmetric part counts.
    """
    listed = list(cones)
    if not all(n >= 1 for _, n in listed):
        raise InputError("a cone's size must be at least 1")
    names = [name for name, _ in listed]
    layout = Layout([n if name == "semidefinite" else -n for name, n in listed], names)
    costs, terms = as_reals(c, "c"), as_csc(G, "G")
    if costs.ndim != 1 or terms.shape != (layout.size, len(costs)):
        raise InputError(f"G has shape {terms.shape}, expected {(layout.size, costs.size)}")
    F = sparse.hstack([-as_vector(h, layout.size, "h")[:, None], terms], format="coo")
    _, row, column = layout.places(F.row)
    value = np.where(row == column, 1.0, 0.5) * F.data
    made = layout.program(costs, F.col, F.row, value)
    return replace(made, cones=tuple(names), offset=offset, maximize=maximize)
