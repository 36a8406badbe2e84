"""Phase I as an exact penalty.

The dual constraints are relaxed to Aᵀy + s − w = c + z·r, and M·z is taken off the dual objective,
with r chosen to make the starting point strictly feasible. In the primal that is one more row,
rᵀx + x_z = M, and one more column x_z, whose dual slack is z. M grows whenever the row binds.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....jit import kernel, record
from ....linalg.norms import plus
from ....problems import Floats, Ints, StandardForm
from ....problems.arrays import unchecked_csc
from ._newton import Equations, EquationsFactory
from ._point import Point
from ._start import starting_point

LARGEST_PENALTY = 1e14
_ZERO, _INFINITY = np.zeros(1), np.full(1, np.inf)


@record
class Penalty(NamedTuple):
    """The new row is (r, 1)/M for the first M, and `b` the right side that holds M since."""

    row: Floats
    entry: float
    b: Floats

    def raise_if_binding(self, point: Point) -> None:
        """Raise M tenfold, and x_z with it. The dual point is not touched."""
        M, n = self.b[-1] / self.entry, len(self.row)
        if point.X[n] < M / 10 and M < LARGEST_PENALTY:
            point.X[n] += 9 * M
            self.b[-1] *= 10

    def taken_out(
        self, point: Point, rp: Floats, reduced: Floats
    ) -> tuple[Floats, Floats, Floats, Floats, float]:
        """x, y, b − Ax and c − Aᵀy of the problem without the penalty; and z."""
        (X, y, S), n = point, len(self.row)
        return X[:n], y[:-1], rp[:-1], plus(reduced[:n], y[-1], self.row), S[n]


def penalised(form: StandardForm, make: EquationsFactory) -> tuple[Penalty, Equations, Point]:
    """With the penalised problem's equations, and a strictly feasible start for its dual."""
    equations = make(form := _bordered(form))
    start = starting_point(equations, reflects=True)
    rd = equations.newton.residuals_at(start)[0].rd
    row, entry = _relax(form.A.indptr, form.A.data, form.u, rd, start)
    equations.normal.set_values(form.A)
    form.b[-1] = 1.0
    return Penalty(row, entry, form.b), equations, start


@kernel
def _relax(starts: Ints, data: Floats, u: Floats, rd: Floats, start: Point) -> tuple[Floats, float]:
    """Write r/M into A, and complete the start. Returns r/M and 1/M.

    Dividing the row by M keeps its residual on the scale of the others.
    """
    (X, y, S), n = start, len(u) - 1
    row, z, size, activity = np.zeros(n), 1e-3 * S[n], 0.0, 0.0
    for j in range(n):
        if u[j] == np.inf:  # on a bounded column s − w can take any value, so it needs no penalty
            row[j], z = -rd[j], max(z, abs(rd[j]))
            size, activity = size + abs(row[j]) * X[j], activity + row[j] * X[j]
    M = 10 * max(size / z, 1.0)
    for j in range(n):
        if u[j] == np.inf:
            data[starts[j + 1] - 1] = row[j] = row[j] / (z * M)
    data[-1], X[n], y[-1], S[n] = 1 / M, M - activity / z, -z * M, z
    return row, 1 / M


def _bordered(form: StandardForm) -> StandardForm:
    """The form with x_z, and with stored zeros where r will go."""
    c, b, u = (
        np.concatenate([part, end])
        for part, end in ((form.c, _ZERO), (form.b, _ZERO), (form.u, _INFINITY))
    )
    A = _spread_out(form.A.data, form.A.indices, form.A.indptr, u, len(form.b))
    return replace(form, c=c, A=unchecked_csc(*A, len(b)), b=b, u=u)


@kernel
def _spread_out(
    data: Floats, indices: Ints, starts: Ints, u: Floats, last_row: int
) -> tuple[Floats, Ints, Ints]:
    """Copy the columns, with an entry in the last row for each that has no upper bound."""
    values, rows = np.empty(len(data) + len(u)), np.empty(len(data) + len(u), np.int32)
    ends, used = np.zeros(len(u) + 1, np.int32), 0
    for j in range(len(u)):
        is_last = j == len(u) - 1
        for k in range(starts[j], starts[j] if is_last else starts[j + 1]):
            values[used], rows[used], used = data[k], indices[k], used + 1
        if u[j] == np.inf:
            values[used], rows[used], used = is_last, last_row, used + 1
        ends[j + 1] = used
    return values[:used], rows[:used], ends
