"""Phase I as an exact penalty.

The dual constraints are relaxed to Aᵀy + s − w = c + z·r, and M·z is taken off the dual objective,
with r chosen to make the starting point strictly feasible. In the primal that is one more row,
rᵀx + x_z = M, and one more column x_z, whose dual slack is z. M grows whenever the row binds.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ....jit import borrowing_kernel
from ....problems import Floats, Ints, StandardForm
from ._newton import NewtonFactory
from ._point import Point

LARGEST_PENALTY = 1e14


class Penalty:
    """The penalised problem's Newton equations, and a strictly feasible start for its dual."""

    def __init__(self, form: StandardForm, make_newton: NewtonFactory) -> None:
        self._n = n = len(form.c)
        self.newton = newton = make_newton(_bordered(form))
        X, y, S = newton.starting_point()
        residuals, _ = newton.residuals(Point(X, y, S))
        # On a bounded column, s − w can take any value, so no penalty is needed.
        relaxed = np.isinf(newton.form.u)
        r = -residuals.rd * relaxed
        r[n] = 0.0
        z = max(float(np.abs(r).max()), 1e-3 * float(S[n]))
        r /= z
        r[n] = 1.0
        M = 10 * max(float(np.abs(r[:n]) @ X[:n]), 1.0)
        # Dividing the row by M keeps its residual on the scale of the others.
        self._row, self._entry = r[:n] / M, 1 / M
        A = newton.form.A
        A.data[A.indptr[1:][relaxed] - 1] = r[relaxed] / M
        newton.equations.set_values(A)
        newton.form.b[-1] = 1.0
        X[n], y[-1], S[n] = M - r[:n] @ X[:n], -z * M, z
        self.start = Point(X, y, S)

    def raise_if_binding(self, point: Point) -> None:
        """Raise M tenfold, and x_z with it. The dual point is not touched."""
        b = self.newton.form.b
        M = b[-1] / self._entry
        if point.X[self._n] < M / 10 and M < LARGEST_PENALTY:
            point.X[self._n] += 9 * M
            b[-1] *= 10

    def z(self, point: Point) -> float:
        return float(point.S[self._n])

    def original(
        self, point: Point, rp: Floats, reduced: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """x, y, b − Ax and c − Aᵀy of the problem without the penalty."""
        n = self._n
        return point.X[:n], point.y[:-1], rp[:-1], reduced[:n] + point.y[-1] * self._row


def _bordered(form: StandardForm) -> StandardForm:
    """The form with x_z, and with stored zeros where r will go."""
    A, (m, n) = form.A, form.A.shape
    c, b = np.concatenate([form.c, [0.0]]), np.concatenate([form.b, [0.0]])
    u = np.concatenate([form.u, [np.inf]])
    count = len(A.data) + np.count_nonzero(np.isinf(u))
    data, indices, starts = np.zeros(count), np.full(count, m, np.int32), np.empty(n + 2, np.int32)
    _spread_out(A.data, A.indices, A.indptr, u, data, indices, starts)
    data[-1], starts[-1] = 1.0, count
    return replace(form, c=c, A=sparse.csc_array((data, indices, starts), (m + 1, n + 1)), b=b, u=u)


@borrowing_kernel
def _spread_out(
    data: Floats,
    indices: Ints,
    starts: Ints,
    u: Floats,
    new_data: Floats,
    new_indices: Ints,
    new_starts: Ints,
) -> None:
    """Copy the columns, passing over one entry after each that has no upper bound."""
    new_starts[0] = gaps = 0
    for j in range(len(starts) - 1):
        for k in range(starts[j], starts[j + 1]):
            new_data[k + gaps], new_indices[k + gaps] = data[k], indices[k]
        gaps += u[j] == np.inf
        new_starts[j + 1] = starts[j + 1] + gaps
