"""One iteration of Algorithm 2.1 of Celis and Herskovits (2022); numbers are its equations'.

The paper minimises f(λ) subject to g(λ) ≤ 0. Here that is the dual of a standard form:
λ = (y, w), f = uᵀw − bᵀy and −g = (c − Aᵀy + w, w), where only a bounded column has a w.
The multipliers of g are the standard form's x, followed by u − x for the bounded columns.
"""

from typing import NamedTuple

import numpy as np

from ....linalg.normal.systems import NormalEquations
from ....linalg.products import SparseOperator
from ....problems import Floats, StandardForm
from ._versions import Version

PHI, GAMMA, X_MAX = 1.0, 0.9995, 1e15
BOUNDARY_GUARD = 1e-12


class DualPoint(NamedTuple):
    """A strictly feasible point, as y and the slacks −g, and its positive multipliers."""

    y: Floats
    slacks: Floats
    x: Floats

    @property
    def is_usable(self) -> bool:
        """False once rounding has left a weight x/s at zero or beyond the range of doubles."""
        weights = self.x / self.slacks
        return bool(np.isfinite(self.y).all() and weights.min() > 1e-250 and weights.max() < 1e250)


class Direction(NamedTuple):
    """A change of y and of the slacks, with its length ‖d‖ in λ and the slope of f along it."""

    y: Floats
    slacks: Floats
    length: float
    slope: float


class DualProblem:
    """Problem (1) and its matrix Q, from which w is eliminated."""

    def __init__(self, form: StandardForm, equations: NormalEquations) -> None:
        self.form, self.equations = form, equations
        self.A = SparseOperator(form.A)
        self.columns = len(form.c)
        self.bounded = np.flatnonzero(np.isfinite(form.u))
        self._u = form.u[self.bounded]

    def objective(self, y: Floats, slacks: Floats) -> float:
        """f, which is linear: for a direction this is its slope."""
        return float(self._u @ slacks[self.columns :] - self.form.b @ y)

    def factor(self, point: DualPoint) -> None:
        self.weights = point.x / point.slacks  # −G⁻¹X
        self._lower, self._upper = self.weights[self.bounded], self.weights[self.columns :]
        self._total = self._lower + self._upper
        self._reduced = self.weights[: self.columns].copy()
        self._reduced[self.bounded] *= self._upper / self._total
        self.equations.factor(self._reduced)

    def descent(self) -> Direction:
        """dα, from (55)."""
        held = np.zeros(self.columns)
        held[self.bounded] = self._u * self._lower / self._total
        return self._solve(self.form.b - self.A.times(held), -self._u)

    def deflection(self) -> Direction:
        """dβ, from (57), whose right side needs the vector x in place of the printed X."""
        push = self.weights[: self.columns].copy()
        push[self.bounded] = 0.0  # w alone moves away from both of a column's constraints
        return self._solve(-self.A.times(push), self._total)

    def multipliers(self, d_alpha: Direction) -> Floats:
        """xα, from (56)."""
        return -self.weights * d_alpha.slacks

    def refined(self, x: Floats) -> Floats:
        """x with the error that a truncated solve left in Ax = b corrected."""
        dy = self.equations.solve(self.form.b - self.A.times(x))
        return x + self._reduced * self.A.transposed_times(dy)

    def direction(self, dy: Floats, slacks: Floats) -> Direction:
        length = float(np.hypot(np.linalg.norm(dy), np.linalg.norm(slacks[self.columns :])))
        return Direction(dy, slacks, length, self.objective(dy, slacks))

    def _solve(self, rhs_y: Floats, rhs_w: Floats) -> Direction:
        dy = self.equations.solve(rhs_y)
        ds = -self.A.transposed_times(dy)
        dw = (rhs_w - self._lower * ds[self.bounded]) / self._total
        ds[self.bounded] = (rhs_w + self._upper * ds[self.bounded]) / self._total
        return self.direction(dy, np.concatenate([ds, dw]))


class Step(NamedTuple):
    """What an iteration found at its point, and where it leads."""

    d_alpha: Direction
    x_alpha: Floats
    rho: float
    t: float
    following: DualPoint

    @property
    def gap(self) -> float:
        """The duality gap, if xα has no negative entry."""
        return float(np.abs(self.x_alpha) @ self.following.slacks)


class Iteration(NamedTuple):
    version: Version
    perturbed: bool = True

    def start(self, y: Floats, slacks: Floats) -> DualPoint:
        return DualPoint(y, slacks, self.version.first_multipliers(slacks))

    def step(self, dual: DualProblem, point: DualPoint) -> Step:
        # Step 1: a feasible descent direction.
        dual.factor(point)
        d = d_alpha = dual.descent()
        x_alpha = dual.multipliers(d_alpha)
        rho = 0.0
        if self.perturbed:
            d_beta = dual.deflection()
            rho = self._rho(point, d_alpha, d_beta)
            d = dual.direction(d.y + rho * d_beta.y, d.slacks + rho * d_beta.slacks)  # (24)

        # Step 2: the line search.
        t = _step_length(point.slacks, d)

        # Step 3: the update.
        y, slacks = point.y + t * d.y, point.slacks + t * d.slacks  # (29)
        floor = self.version.multiplier_floor(np.square(d_alpha.length), x_alpha, slacks)
        x = np.minimum(np.maximum(x_alpha, floor), X_MAX)  # (30)
        return Step(d_alpha, x_alpha, rho, t, DualPoint(y, slacks, x))

    def _rho(self, point: DualPoint, d_alpha: Direction, d_beta: Direction) -> float:
        rho = PHI * np.square(d_alpha.length)  # (23)
        slope = d_beta.slope
        if self.version.bounds_rho_by_multipliers:
            # Σx is dβ's slope if each constraint can be left at unit speed. Where they oppose
            # each other the slope is less, and (22) admits a ρ that blocks the line search.
            slope = max(slope, float(point.x.sum()))
        if slope > 0:
            rho = min(rho, max(0.0, (self.version.xi - 1) * d_alpha.slope / slope))  # (22)
        return rho


def _step_length(slacks: Floats, d: Direction) -> float:
    fastest = float(np.max(-d.slacks / slacks))
    if not fastest > 0:
        return 1.0
    longest = 1 / fastest  # (26)
    t = min(max(GAMMA * longest, longest - d.length), 1.0)  # (28)
    # For a short d, t̄ − ‖d‖ cannot be told from the boundary.
    return t if t * fastest < 1 - BOUNDARY_GUARD else GAMMA * longest
