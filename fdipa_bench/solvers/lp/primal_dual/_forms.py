"""Whether to solve a problem or its dual."""

from typing import Literal

import numpy as np

from ....problems import LinearProgram
from ..driver._preparation import PreparationOptions, Prepared, PreparedDual

Form = Literal["auto", "primal", "dual"]

TALL = 2.0


def chosen_form(
    prepared: Prepared, form: Form, options: PreparationOptions
) -> Prepared | PreparedDual:
    is_dual = form == "dual" or (form == "auto" and _prefers_dual(prepared.presolved.problem))
    if not is_dual or prepared.round.units is not None:
        return prepared
    dual = PreparedDual(prepared, options)
    return prepared if dual.settled else dual


def _prefers_dual(problem: LinearProgram) -> bool:
    """Whether it has far fewer rows, and AᵀA takes fewer products than AAᵀ."""
    starts = problem.A.indptr
    by_column = (starts[1:] - starts[:-1]) * 1.0
    # In the dual, a column with one entry is only a bound.
    if problem.rows < TALL * np.count_nonzero(by_column > 1):
        return False
    by_row = np.bincount(problem.A.indices) * 1.0
    return bool(by_row @ by_row < by_column @ by_column)
