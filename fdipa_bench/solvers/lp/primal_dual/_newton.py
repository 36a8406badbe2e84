"""Newton's equations for the optimality conditions of a standard form.

    A dx = rp      dx + dv = ru      Aᵀdy + ds − dw = rd      S·dX + X·dS = rc

Eliminating all but dy leaves the matrix ADAᵀ, with D = 1/(s/x + w/v).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....jit import vector_kernel
from ....linalg.normal.ladder import LadderNormalEquations
from ....linalg.norms import norm
from ....problems import Floats, Ints, StandardForm
from ._point import Point

REGULARISATION = 1e-16
REFINEMENT_STEPS = 20
# An error in A dx = rp is left alone below this share of rp, or below this size.
TOLERATED_SHARE, TOLERATED_ERROR = 0.05, 1e-11
# A truncated solve may keep this share of the first infeasibility, scaled down as μ has fallen,
# but at most this share of its right side. The start needs less.
LAGGING_SHARE, TRUNCATED_SHARE, STARTING_SHARE = 0.03, 0.2, 0.01


class Residuals(NamedTuple):
    rp: Floats
    ru: Floats
    rd: Floats


class Newton:
    """The equations at the `point` last factored. `solves` counts the directions found."""

    def __init__(self, form: StandardForm, threads: int, truncating: bool = True) -> None:
        self.form = form
        self.equations = LadderNormalEquations(form.A, threads, truncating)
        self.bounded = np.flatnonzero(np.isfinite(form.u)).astype(np.uint32)
        self.u = form.u[self.bounded]
        self.n, self.solves = len(form.c), 0
        self._enough = self._rp_per_mu = 0.0
        self.no_residuals = Residuals(
            np.zeros(len(form.b)), np.zeros(len(self.u)), np.zeros(self.n)
        )

    def starting_point(self) -> Point:
        """Mehrotra's: the least-norm x and s, moved inside and then towards each other."""
        A, bounded = self.equations.A, self.bounded
        self.equations.factor(np.ones(self.n), shift=0.0)
        _, x = self.equations.truncated(self.form.b, STARTING_SHARE * norm(self.form.b))
        y, reach = self.equations.truncated(
            costs := A.times(self.form.c), STARTING_SHARE * norm(costs)
        )
        s = self.form.c - reach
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
            _hold_pairs(self.form.free_pairs, point.X, point.mu, inverse_D)
        _weights(self.bounded, point.S, self._inverse_X, inverse_D)
        self.D = inverse_D
        self._known = (self.D, self._inverse_X, point.S)
        if not self.equations.is_exact:
            self._enough = self._tolerated_truncation(point)
        self._factor()

    def _tolerated_truncation(self, point: Point) -> float:
        """An infeasibility that falls as fast as μ does no harm, so early steps may be rough."""
        rp = norm(self.form.b - self.equations.A.times(point.X[: self.n]))
        self._rp_per_mu = self._rp_per_mu or rp / point.mu
        lagging = LAGGING_SHARE * self._rp_per_mu * point.mu
        return max(TOLERATED_ERROR, TOLERATED_SHARE * rp / 2, lagging)

    def _factor(self) -> None:
        self.equations.factor(self.D)

    def direction(self, rc: Floats, residuals: Residuals | None = None) -> Point:
        self.solves += 1
        return self._direction(rc, *(residuals or self.no_residuals))

    def _direction(self, rc: Floats, rp: Floats, ru: Floats, rd: Floats) -> Point:
        _eliminate(self.bounded, *self._known, rc, ru, rd, shift := np.empty(self.n))
        rhs = self.equations.A.times(shift)
        rhs += rp
        enough = (
            self._enough
            if self.equations.is_exact
            else min(self._enough, TRUNCATED_SHARE * norm(rhs))
        )
        return self._recovered(rc, ru, shift, *self.equations.truncated(rhs, enough))

    def _recovered(self, rc: Floats, ru: Floats, shift: Floats, dy: Floats, reach: Floats) -> Point:
        dX, dS = np.empty(len(rc)), np.empty(len(rc))
        _recover(self.bounded, *self._known, rc, ru, reach, shift, dX, dS)
        return Point(dX, dy, dS)

    def refined(self, d: Point, rp: Floats) -> Point:
        """Mend the error in A dx = rp, the one equation that an inexact factor disturbs."""
        A = self.equations.A
        error = rp - A.times(d.X[: self.n])
        enough = max(TOLERATED_ERROR, TOLERATED_SHARE * norm(rp))
        if norm(error) <= enough or not self.equations.is_exact:
            return d
        found, zeros = (
            self.equations.correction(error, enough, REFINEMENT_STEPS),
            np.zeros(len(d.X)),
        )
        return d.plus(self._recovered(zeros, self.no_residuals.ru, zeros, found.y, found.reach))

    def gain(self, d: Point) -> float:
        """The change of the dual objective along d."""
        return _gain(self.form.b, d.y, self.u, d.S)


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
def _hold_pairs(pairs: Ints, X: Floats, mu: float, inverse_D: Floats) -> None:
    for k in range(len(pairs)):
        plus, minus = pairs[k, 0], pairs[k, 1]
        term = mu / (1 + abs(X[plus] - X[minus])) ** 2
        inverse_D[plus] += term
        inverse_D[minus] += term


@vector_kernel
def _weights(bounded: Ints, S: Floats, inverse_X: Floats, D: Floats) -> None:
    """Complete 1/D by w/v, and invert it in place."""
    w, inverse_v = S[len(D) :], inverse_X[len(D) :]
    for k in range(len(bounded)):
        D[bounded[k]] += w[k] * inverse_v[k]
    for j in range(len(D)):
        D[j] = 1 / D[j]


@vector_kernel
def _eliminate(
    bounded: Ints,
    D: Floats,
    inverse_X: Floats,
    S: Floats,
    rc: Floats,
    ru: Floats,
    rd: Floats,
    shift: Floats,
) -> None:
    """The `shift` for which dx = D·Aᵀdy − shift."""
    n = len(D)
    for j in range(n):
        shift[j] = D[j] * (rd[j] - rc[j] * inverse_X[j])
    w, inverse_v, rw = S[n:], inverse_X[n:], rc[n:]
    for k in range(len(bounded)):
        shift[bounded[k]] += D[bounded[k]] * (rw[k] - w[k] * ru[k]) * inverse_v[k]


@vector_kernel
def _recover(
    bounded: Ints,
    D: Floats,
    inverse_X: Floats,
    S: Floats,
    rc: Floats,
    ru: Floats,
    reach: Floats,
    shift: Floats,
    dX: Floats,
    dS: Floats,
) -> None:
    for j in range(len(D)):
        dX[j] = D[j] * reach[j] - shift[j]
    dv = dX[len(D) :]
    for k in range(len(bounded)):
        dv[k] = ru[k] - dX[bounded[k]]
    for j in range(len(dX)):
        dS[j] = (rc[j] - S[j] * dX[j]) * inverse_X[j]


@vector_kernel
def _gain(b: Floats, dy: Floats, u: Floats, dS: Floats) -> float:
    total, dw = 0.0, dS[len(dS) - len(u) :]
    for i in range(len(b)):
        total += b[i] * dy[i]
    for k in range(len(u)):
        total -= u[k] * dw[k]
    return total
