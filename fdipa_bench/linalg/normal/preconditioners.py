"""The preconditioners that are cheaper than a double-precision factor, and what each costs.

Costs are counted from sizes, so that a run can be repeated exactly. Their unit is about a
nanosecond on the machine where the weights were fitted; only their ratios matter.
"""

from typing import NamedTuple, Protocol

import numpy as np

from ...problems import Floats
from ..cholesky.factor import Cholesky
from ..cholesky.single import SingleCholesky
from ..products import SparseOperator

SOLVES = 4  # for each factorisation
# The steps per solve that a stage must be able to afford, if it is to be worth trying.
SINGLE_STEPS, DIAGONAL_STEPS = 2.0, 15.0


class Preconditioner(Protocol):
    def factor(self, d: Floats, diagonal: Floats) -> None: ...

    def solve(self, rhs: Floats) -> Floats: ...


class Diagonal:
    def factor(self, d: Floats, diagonal: Floats) -> None:
        self._inverse = 1 / np.where(diagonal > 0, diagonal, np.inf)

    def solve(self, rhs: Floats) -> Floats:
        return rhs * self._inverse


class Stage(NamedTuple):
    """With `even` steps per factorisation it costs as much as the next stage does. `most` steps
    cost that much by themselves."""

    preconditioner: Preconditioner
    even: float
    most: float


def cheaper_stages(double: Cholesky, A: SparseOperator) -> list[Stage]:
    """Those worth trying, the cheapest first."""
    product = 1.6 * A.nonzeros + 2 * A.columns + 5 * A.rows + 15e3
    substitution = double.nonzeros + 20 * len(double.order)
    assembly = double.multiplications + 10 * double.nonzeros
    above = assembly + double.flops / 38 + SOLVES * (product + substitution)
    stages = []

    factor = assembly + double.flops / 72 + 5 * A.nonzeros
    step = product + 0.6 * substitution
    if not len(double.augmentation.long) and factor + SOLVES * SINGLE_STEPS * step < above:
        stages.append(Stage(SingleCholesky(double), (above - factor) / step, above / step))
        above = factor + SOLVES * step

    if SOLVES * DIAGONAL_STEPS * product < above:
        stages.insert(0, Stage(Diagonal(), above / product, above / product))
    return stages
