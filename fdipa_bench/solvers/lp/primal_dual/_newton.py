"""Newton's equations for the optimality conditions of a standard form.

    A dx = rp      dx + dv = ru      Aᵀdy + ds − dw = rd      S·dX + X·dS = rc

Eliminating all but dy leaves the matrix ADAᵀ, with D = 1/(s/x + w/v + ρ).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ....jit import record, vector_kernel
from ....linalg.normal.direct import Factoriser
from ....linalg.normal.switching import SHIFT, SwitchingNormalEquations
from ....linalg.norms import dot, norm, plus
from ....linalg.products import Matrix
from ....problems import Floats, Ints, StandardForm
from ._point import Point

# The proximal term ρ in 1/D is this share of μ, up to a limit. A run that cannot refine its
# directions raises it a hundredfold, and one that can lowers it tenfold.
PROXIMAL_SHARE, PROXIMAL_LIMIT, MOST_PROXIMAL = 1e-6, 1e-16, 1e-10
REFINEMENT_STEPS, HARD_REFINEMENT = 20, 10
# An error in A dx = rp is left alone below this share of rp, or below this size.
TOLERATED_SHARE, TOLERATED_ERROR = 0.05, 1e-11
# A truncated solve may keep this share of the first infeasibility, scaled down as μ has fallen,
# but at most this share of its right side.
LAGGING_SHARE, TRUNCATED_SHARE = 0.03, 0.2
# From this length a column may be a node of the augmented system.
SHORTEST_LONG = 8
# A compiled loop reports its iterates after about this much work.
BATCH_FLOPS = 5e8


class Residuals(NamedTuple):
    rp: Floats
    ru: Floats
    rd: Floats


class Problem(NamedTuple):
    """The standard form, with `u` for the `bounded` columns alone."""

    b: Floats
    c: Floats
    bounded: Ints
    u: Floats
    free_pairs: Ints


@record
class System(NamedTuple):
    """The equations, factored at `point`. `counts` has the directions found in the run, and the
    steps of the last refinement.

    `equations` is a `Factored`, or the switching equations while they truncate at `enough`.
    """

    equations: Any
    problem: Problem
    point: Point
    D: Floats
    inverse_X: Floats
    no_residuals: Residuals
    enough: float
    counts: Ints

    def direction(self, rc: Floats, residuals: Residuals) -> Point:
        self.counts[0] += 1
        bounded, S = self.problem.bounded, self.point.S
        shift = _eliminated(bounded, self.D, self.inverse_X, S, rc, residuals.ru, residuals.rd)
        rhs = plus(self.equations.A.times(shift), 1.0, residuals.rp)
        dy, reach = self.equations.truncated(rhs, min(self.enough, TRUNCATED_SHARE * norm(rhs)))
        dX, dS = _recovered(bounded, self.D, self.inverse_X, S, rc, residuals.ru, reach, shift)
        return Point(dX, dy, dS)

    def refined(self, d: Point, rp: Floats) -> Point:
        """Mend the error in A dx = rp, the one equation that an inexact factor disturbs."""
        if not self.equations.is_exact:
            return d
        error = plus(rp, -1.0, self.equations.A.times(d.X))
        enough = max(TOLERATED_ERROR, TOLERATED_SHARE * norm(rp))
        if norm(error) <= enough:
            return d
        dy, reach, _, self.counts[1] = self.equations.correction(error, enough, REFINEMENT_STEPS)
        bounded, S, zero = self.problem.bounded, self.point.S, np.zeros(len(d.X))
        dX, dS = _recovered(bounded, self.D, self.inverse_X, S, zero, zero, reach, zero)
        return d.added(Point(dX, dy, dS), 1.0)

    def gain(self, d: Point) -> float:
        """The change of the dual objective along d."""
        return dot(self.problem.b, d.y) - dot(self.problem.u, d.S[len(self.D) :])


@record
class Newton(NamedTuple):
    """Sets up the equations at one point after another. `equations` is a `Factoriser`, or the
    switching equations. `state` holds the raised ρ, and the first infeasibility over μ."""

    equations: Any
    problem: Problem
    no_residuals: Residuals
    counts: Ints
    state: Floats

    def residuals_at(self, point: Point) -> tuple[Residuals, Floats]:
        """With the reduced costs c − Aᵀy."""
        rp, ru, rd, reduced = _residuals(self.equations.matrix, self.problem, point)
        return Residuals(rp, ru, rd), reduced

    def factored_at(self, point: Point, mu: float, rp: Floats) -> System:
        problem, state, enough = self.problem, self.state, 0.0
        # A small ρ lets x travel far, and a large one keeps ADAᵀ well conditioned.
        if self.counts[1] >= HARD_REFINEMENT:
            state[0] = min(100 * max(state[0], PROXIMAL_LIMIT), MOST_PROXIMAL)
        elif self.counts[1] <= 1:
            state[0] /= 10
        self.counts[1], rho = 0, max(state[0], min(PROXIMAL_SHARE * mu, PROXIMAL_LIMIT))
        D, inverse_X = _weights(problem.bounded, problem.free_pairs, point.X, point.S, mu, rho)
        if not self.equations.is_exact:
            # An infeasibility that falls as fast as μ does no harm, so early steps may be rough.
            state[1] = state[1] if state[1] else norm(rp) / mu
            lagging = LAGGING_SHARE * state[1] * mu
            enough = max(TOLERATED_ERROR, TOLERATED_SHARE * norm(rp) / 2, lagging)
        solver = self.equations.refactored(D, SHIFT)
        return System(solver, problem, point, D, inverse_X, self.no_residuals, enough, self.counts)


def residuals_of(system: System, point: Point) -> Residuals:
    """At another point."""
    A = system.equations.A
    return Residuals(*_residuals(Matrix(A.by_row, A.by_column), system.problem, point)[:3])


class Equations:
    """Those of one run. `batch` iterations take well under a second."""

    def __init__(self, form: StandardForm, threads: int, truncating: bool = True) -> None:
        self.form = form
        self.normal = SwitchingNormalEquations(form.A, threads, SHORTEST_LONG, truncating)
        bounded = (form.u < np.inf).nonzero()[0].astype(np.uint32)
        self.problem = Problem(form.b, form.c, bounded, form.u[bounded], form.free_pairs)
        self.counts, self._state = np.zeros(2, np.int64), np.zeros(2)
        self._none = Residuals(np.zeros(len(form.b)), np.zeros(len(bounded)), np.zeros(len(form.c)))
        work = self.normal.flops + 300 * (self.normal.nonzeros + len(form.A.data) + len(form.c))
        self.batch = 1 + int(BATCH_FLOPS // (work + 1))

    @property
    def newton(self) -> Newton:
        is_plain = self.normal.is_exact and self.normal.threads == 1
        normal: Factoriser | SwitchingNormalEquations
        normal = self.normal.factoriser if is_plain else self.normal
        return Newton(normal, self.problem, self._none, self.counts, self._state)


EquationsFactory = Callable[[StandardForm], Equations]


@vector_kernel
def _residuals(A: Matrix, problem: Problem, point: Point) -> tuple[Floats, Floats, Floats, Floats]:
    (b, c, bounded, u, _), (X, y, S) = problem, point
    reduced = plus(c, -1.0, A.transposed_times(y))
    ru, rd, v, w = np.empty(len(u)), plus(reduced, -1.0, S), X[len(c) :], S[len(c) :]
    for k in range(len(bounded)):
        ru[k] = u[k] - X[bounded[k]] - v[k]
        rd[bounded[k]] += w[k]
    return plus(b, -1.0, A.times(X)), ru, rd, reduced


@vector_kernel
def _weights(
    bounded: Ints, free_pairs: Ints, X: Floats, S: Floats, mu: float, rho: float
) -> tuple[Floats, Floats]:
    """D, and 1/X."""
    n = len(X) - len(bounded)
    D, inverse_X = np.empty(n), np.empty(len(X))
    for j in range(len(X)):
        inverse_X[j] = 1 / X[j]
    for j in range(n):
        D[j] = S[j] * inverse_X[j] + rho
    # Both halves of a free variable would drift to infinity without this proximal term.
    for k in range(len(free_pairs)):
        positive, negative = free_pairs[k, 0], free_pairs[k, 1]
        term = mu / (1 + abs(X[positive] - X[negative])) ** 2
        D[positive] += term
        D[negative] += term
    w, inverse_v = S[n:], inverse_X[n:]
    for k in range(len(bounded)):
        D[bounded[k]] += w[k] * inverse_v[k]
    for j in range(n):
        D[j] = 1 / D[j]
    return D, inverse_X


@vector_kernel
def _eliminated(
    bounded: Ints, D: Floats, inverse_X: Floats, S: Floats, rc: Floats, ru: Floats, rd: Floats
) -> Floats:
    """The `shift` for which dx = D·Aᵀdy − shift."""
    n = len(D)
    shift, w, inverse_v, rw = np.empty(n), S[n:], inverse_X[n:], rc[n:]
    for j in range(n):
        shift[j] = D[j] * (rd[j] - rc[j] * inverse_X[j])
    for k in range(len(bounded)):
        shift[bounded[k]] += D[bounded[k]] * (rw[k] - w[k] * ru[k]) * inverse_v[k]
    return shift


@vector_kernel
def _recovered(
    bounded: Ints,
    D: Floats,
    inverse_X: Floats,
    S: Floats,
    rc: Floats,
    ru: Floats,
    reach: Floats,
    shift: Floats,
) -> tuple[Floats, Floats]:
    dX, dS = np.empty(len(rc)), np.empty(len(rc))
    for j in range(len(D)):
        dX[j] = D[j] * reach[j] - shift[j]
    dv = dX[len(D) :]
    for k in range(len(bounded)):
        dv[k] = ru[k] - dX[bounded[k]]
    for j in range(len(dX)):
        dS[j] = (rc[j] - S[j] * dX[j]) * inverse_X[j]
    return dX, dS
