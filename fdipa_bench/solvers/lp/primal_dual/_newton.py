"""Newton's equations for the optimality conditions of a standard form.

    A dx = rp      dx + dv = ru      Aᵀdy + ds − dw = rd      S·dX + X·dS = rc

Eliminating all but dy leaves the matrix ADAᵀ, with D = 1/(s/x + w/v).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....jit import vector_kernel
from ....linalg.normal.direct import DirectNormalEquations
from ....problems import Floats, Ints, StandardForm
from ._point import Point

REGULARISATION = 1e-16
# Raising the diagonal by this share keeps pivots that are mere rounding error from spoiling
# the later ones. Refinement takes it back.
SHIFT = 2e-15
REFINEMENT_STEPS = 20
# An error in A dx = rp is left alone below this share of rp, or below this size.
TOLERATED_SHARE, TOLERATED_ERROR = 0.05, 1e-11


class Residuals(NamedTuple):
    rp: Floats
    ru: Floats
    rd: Floats


class Newton:
    """The equations at the `point` last factored. `solves` counts the directions found."""

    def __init__(self, form: StandardForm, threads: int) -> None:
        self.form = form
        self.equations = DirectNormalEquations(form.A, threads)
        self.bounded = np.flatnonzero(np.isfinite(form.u)).astype(np.uint32)
        self.u = form.u[self.bounded]
        self.n, self.solves = len(form.c), 0
        self.no_residuals = Residuals(
            np.zeros(len(form.b)), np.zeros(len(self.u)), np.zeros(self.n)
        )

    def starting_point(self) -> Point:
        """Mehrotra's: the least-norm x and s, moved inside and then towards each other."""
        A, bounded = self.equations.A, self.bounded
        self.equations.factor(np.ones(self.n))
        x = A.transposed_times(self.equations.substitute(self.form.b))
        y = self.equations.substitute(A.times(self.form.c))
        s = self.form.c - A.transposed_times(y)
        s[bounded] /= 2
        X, S = np.concatenate([x, self.u - x[bounded]]), np.concatenate([s, -s[bounded]])
        X += max(-1.5 * X.min(), 0.01)
        S += max(-1.5 * S.min(), 0.01)
        gap = X @ S
        return Point(X + gap / (2 * S.sum()), y, S + gap / (2 * X.sum()))

    def residuals(self, point: Point) -> tuple[Residuals, Floats]:
        """The residuals, and the reduced costs c − Aᵀy."""
        x, n = point.X[: self.n], self.n
        reduced = self.form.c - self.equations.A.transposed_times(point.y)
        ru, rd = np.empty(len(self.u)), reduced - point.S[:n]
        _bound_residuals(self.bounded, self.u, point.X, point.S, ru, rd)
        return Residuals(self.form.b - self.equations.A.times(x), ru, rd), reduced

    def factor(self, point: Point) -> None:
        self.point, self._inverse_X = point, 1 / point.X
        inverse_D = point.S[: self.n] * self._inverse_X[: self.n] + REGULARISATION
        if len(self.form.free_pairs):
            # Both halves of a free variable would drift to infinity without this proximal term.
            pairs = self.form.free_pairs.T
            size = np.abs(point.X[pairs[0]] - point.X[pairs[1]])
            inverse_D[pairs] += point.mu / (1 + size) ** 2
        self.D = _weights(self.bounded, point.S, self._inverse_X, inverse_D)
        self._factor()

    def _factor(self) -> None:
        self.equations.factor(self.D, SHIFT)

    def direction(self, rc: Floats, residuals: Residuals | None = None) -> Point:
        self.solves += 1
        return self._direction(rc, *(residuals or self.no_residuals))

    def _direction(self, rc: Floats, rp: Floats, ru: Floats, rd: Floats) -> Point:
        A, known = self.equations.A, (self.D, self._inverse_X, self.point.S, rc, ru)
        shift = _eliminate(self.bounded, known, rd, np.empty(self.n))
        dy = self.equations.substitute(rp + A.times(shift))
        d = Point(np.empty(len(rc)), dy, np.empty(len(rc)))
        _recover(self.bounded, known, A.transposed_times(dy), shift, d.X, d.S)
        return d

    def refined(self, d: Point, rp: Floats) -> Point:
        """Mend the error in A dx = rp, the one equation that an inexact factor disturbs."""
        A = self.equations.A
        error = rp - A.times(d.X[: self.n])
        enough = max(TOLERATED_ERROR, TOLERATED_SHARE * float(np.linalg.norm(rp)))
        if np.linalg.norm(error) <= enough:
            return d
        dy, reach = self.equations.correction(error, enough, REFINEMENT_STEPS)
        zeros = np.zeros(len(d.X))
        known = (self.D, self._inverse_X, self.point.S, zeros, self.no_residuals.ru)
        change = Point(np.empty(len(zeros)), dy, np.empty(len(zeros)))
        _recover(self.bounded, known, reach, zeros, change.X, change.S)
        return d.plus(change)

    def gain(self, d: Point) -> float:
        """The change of the dual objective along d."""
        return float(self.form.b @ d.y - self.u @ d.S[self.n :])


NewtonFactory = Callable[[StandardForm], Newton]


@vector_kernel
def _bound_residuals(
    bounded: Ints, u: Floats, X: Floats, S: Floats, ru: Floats, rd: Floats
) -> None:
    v, w = X[len(rd) :], S[len(rd) :]
    for k in range(len(bounded)):
        ru[k] = u[k] - X[bounded[k]] - v[k]
        rd[bounded[k]] += w[k]


@vector_kernel
def _weights(bounded: Ints, S: Floats, inverse_X: Floats, D: Floats) -> Floats:
    """Complete 1/D by w/v, and invert it in place."""
    w, inverse_v = S[len(D) :], inverse_X[len(D) :]
    for k in range(len(bounded)):
        D[bounded[k]] += w[k] * inverse_v[k]
    for j in range(len(D)):
        D[j] = 1 / D[j]
    return D


@vector_kernel
def _eliminate(bounded: Ints, known: tuple[Floats, ...], rd: Floats, shift: Floats) -> Floats:
    """The `shift` for which dx = D·Aᵀdy − shift."""
    D, inverse_X, S, rc, ru = known
    n = len(D)
    for j in range(n):
        shift[j] = D[j] * (rd[j] - rc[j] * inverse_X[j])
    w, inverse_v, rw = S[n:], inverse_X[n:], rc[n:]
    for k in range(len(bounded)):
        shift[bounded[k]] += D[bounded[k]] * (rw[k] - w[k] * ru[k]) * inverse_v[k]
    return shift


@vector_kernel
def _recover(
    bounded: Ints, known: tuple[Floats, ...], reach: Floats, shift: Floats, dX: Floats, dS: Floats
) -> None:
    D, inverse_X, S, rc, ru = known
    for j in range(len(D)):
        dX[j] = D[j] * reach[j] - shift[j]
    dv = dX[len(D) :]
    for k in range(len(bounded)):
        dv[k] = ru[k] - dX[bounded[k]]
    for j in range(len(dX)):
        dS[j] = (rc[j] - S[j] * dX[j]) * inverse_X[j]
