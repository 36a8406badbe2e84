"""Phase I as an exact penalty.

The dual constraints are relaxed to Aᵀy + s − w = c + z·r, and M·z is taken off the dual objective,
with r chosen to make the starting point strictly feasible. In the primal that is one more row,
rᵀx + x_z = M, and one more column x_z, whose dual slack is z. M grows whenever the row binds.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ....problems import Floats, StandardForm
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
        r = -residuals.rd * np.isinf(newton.form.u)
        r[n] = 0.0
        z = max(float(np.abs(r).max()), 1e-3 * float(S[n]))
        r /= z
        r[n] = 1.0
        M = 10 * max(float(np.abs(r[:n]) @ X[:n]), 1.0)
        # Dividing the row by M keeps its residual on the scale of the others.
        self._row, self._entry = r[:n] / M, 1 / M
        A = newton.form.A
        A.data[A.indptr[1:][np.isinf(newton.form.u)] - 1] = r[np.isinf(newton.form.u)] / M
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
    relaxed = np.append(np.isinf(form.u), True)
    ends = np.append(A.indptr[1:], A.nnz)
    data, indices = np.insert(A.data, ends[relaxed], 0.0), np.insert(A.indices, ends[relaxed], m)
    data[-1] = 1.0
    starts = np.append(0, ends + np.cumsum(relaxed)).astype(np.int32)
    return replace(
        form,
        c=np.append(form.c, 0.0),
        A=sparse.csc_array((data, indices, starts), (m + 1, n + 1)),
        b=np.append(form.b, 0.0),
        u=np.append(form.u, np.inf),
    )
