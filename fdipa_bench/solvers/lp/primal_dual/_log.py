"""A compiled loop's stopping test. It lets routine iterates pass and keeps them for Python to read.

Coming back to Python costs more than an iteration on a small problem. So the loop returns only at
an iterate that may be optimal, may show a certificate or has broken down, or when its log is full.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....jit import record
from ....linalg.norms import plus
from ....problems import Floats
from ..driver._form_errors import GAP_WEIGHT, Errors, FormData

# Below this μ a feasible run has converged as far as rounding lets it.
SPENT_MU = 1e-14
_COUNT, _LEAST_ERROR = range(2)


class Iterate(NamedTuple):
    x: Floats
    y: Floats
    errors: Errors
    cost: float
    trace: dict[str, float]
    is_routine: bool


@record
class Log(NamedTuple):
    """With a row for each iterate. One that `resumes` a run begins with an iterate already read."""

    form: FormData
    near: float
    resumes: bool
    state: Floats
    x: Floats
    y: Floats
    figures: Floats

    def proceed(
        self, x: Floats, y: Floats, rp: Floats, z: Floats, mu: float, penalty: float
    ) -> bool:
        """Take an iterate with its residual b − Ax and its reduced costs c − Aᵀy."""
        state, k = self.state, int(self.state[_COUNT])
        state[_COUNT] += 1
        for j in range(len(x)):
            self.x[k, j] = x[j]
        for i in range(len(y)):
            self.y[k, i] = y[i]
        if k == 0 and self.resumes:
            return True
        primal, dual, gap, cost = self.form.residuals_and_gap(x, y, rp, z)
        row, error = self.figures[k], max(primal, dual, GAP_WEIGHT * gap)
        row[0], row[1], row[2], row[3], row[4], row[5] = primal, dual, gap, cost, mu, penalty
        is_routine = self.near < error and primal + dual + gap < np.inf and mu > SPENT_MU
        if is_routine and k > 0 and error >= 0.5 * state[_LEAST_ERROR]:
            dx, dy = plus(x, -1.0, self.x[k - 1]), plus(y, -1.0, self.y[k - 1])
            is_routine = not (self.form.suggests_ray(dx, dy) or self.form.suggests_ray(x, y))
        state[_LEAST_ERROR] = min(error, state[_LEAST_ERROR])
        return bool(is_routine) and k + 1 < len(self.figures)


def new_log(form: FormData, room: int, near: float, resumes: bool, least: float) -> Log:
    """For `room` new iterates. `least` is the least error so far."""
    rows, state = room + resumes, np.array([0.0, least])
    x, y = np.empty((rows, len(form.c))), np.empty((rows, len(form.b)))
    return Log(form, near, resumes, state, x, y, np.empty((rows, 6)))


def iterates(log: Log) -> Iterator[Iterate]:
    count = int(log.state[_COUNT])
    for k, row in enumerate(log.figures[log.resumes : count].tolist(), log.resumes):
        primal, dual, gap, cost, mu, penalty = row
        trace = {"mu": mu, "z": penalty} if penalty else {"mu": mu}
        yield Iterate(log.x[k], log.y[k], Errors(primal, dual, gap), cost, trace, k < count - 1)
