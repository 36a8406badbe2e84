"""Whether to solve a problem or its dual: by counts, or by symbolic factors in a close case."""

from collections.abc import Callable
from functools import cache
from typing import Literal

import numpy as np

from ....linalg.normal.direct import estimated_flops
from ....problems import LinearProgram
from ..driver._preparation import PreparationOptions, Prepared, PreparedDual

Form = Literal["auto", "primal", "dual"]

# With fewer rows, or fewer flops, a factorisation costs less than a second opinion.
FEWEST_ROWS, FEWEST_FLOPS = 1000, 1e8
# Analysing a matrix costs about this many flops for each product in its assembly.
ANALYSIS = 50.0
CLEARLY_CHEAPER = 3.0


def chosen_form(
    prepared: Prepared, form: Form, options: PreparationOptions
) -> Prepared | PreparedDual:
    dual = cache(lambda: PreparedDual(prepared, options))
    is_dual = form == "dual" or (form == "auto" and _prefers_dual(prepared, dual))
    return dual() if is_dual and prepared.round.units is None and not dual().settled else prepared


class _Counts:
    """The rows of each form's normal equations, and the products in AAᵀ and in AᵀA."""

    def __init__(self, problem: LinearProgram) -> None:
        starts = problem.A.indptr
        by_column, by_row = (starts[1:] - starts[:-1]) * 1.0, np.bincount(problem.A.indices) * 1.0
        # In the dual, a column with one entry is only a bound.
        self.primal_rows, self.dual_rows = problem.rows, np.count_nonzero(by_column > 1)
        self.primal_products, self.dual_products = by_column @ by_column, by_row @ by_row


def _prefers_dual(primal: Prepared, dual: Callable[[], PreparedDual]) -> bool:
    counts = _Counts(primal.presolved.problem)
    is_sparser = counts.dual_products < counts.primal_products
    guess = bool(is_sparser and counts.primal_rows >= 1.5 * counts.dual_rows)
    has_a_chance = is_sparser or counts.dual_rows < counts.primal_rows
    if counts.primal_rows < FEWEST_ROWS or not has_a_chance or (guess and dual().settled):
        return guess
    flops = estimated_flops((dual() if guess else primal).form.A)
    other_products = counts.primal_products if guess else counts.dual_products
    if flops < max(FEWEST_FLOPS, ANALYSIS * other_products) or dual().settled:
        return guess
    other_flops = estimated_flops((primal if guess else dual()).form.A)
    return guess != (CLEARLY_CHEAPER * other_flops < flops)
