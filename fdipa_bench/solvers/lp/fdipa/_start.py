"""FDIPA's first point: phase I of section 4.4, and a penalty for a dual with no interior.

Both relax the constraints to g(λ) ≤ z. In the standard form that is one more row, which sums the
unbounded columns and has the dual variable −z, and one more column, whose slack bounds z below.
A bounded column needs no relaxing, since its w can do the same.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....linalg.normal.systems import NormalEquations
from ....problems import Floats, StandardForm, Status
from ....problems.arrays import as_csc
from ...interface import Observer
from ._step import DualPoint, DualProblem, Iteration

# An interior thinner than this is no better than none.
LEAST_DEPTH = 1e-7
LEAST_Z = -1.0
LARGEST_PENALTY = 1e14

EquationsFor = Callable[[sparse.csc_array], NormalEquations]


class PhaseOne(NamedTuple):
    """`point` is interior; without one, `failure` says why."""

    point: DualPoint | None
    iterations: int = 0
    cg_steps: int = 0
    failure: Status = Status.NO_INTERIOR


class _Shifted:
    """Q + B·I, as the normal equations of [A I] with the weight B on the added columns."""

    def __init__(self, A: sparse.csc_array, B: float, equations_for: EquationsFor) -> None:
        self._weights = np.full(A.shape[0], B)
        self._equations = equations_for(as_csc(sparse.hstack([A, sparse.eye_array(A.shape[0])])))
        self.cg_steps = 0

    def factor(self, d: Floats) -> None:
        self._equations.factor(np.concatenate([d, self._weights]))

    def solve(self, rhs: Floats) -> Floats:
        solution = self._equations.solve(rhs)
        self.cg_steps = self._equations.cg_steps
        return solution


class Relaxation:
    def __init__(
        self, form: StandardForm, iteration: Iteration, equations_for: EquationsFor
    ) -> None:
        self._form, self._iteration, self._equations_for = form, iteration, equations_for
        self._relaxed = np.isinf(form.u)
        self._z = len(form.c)  # the position of z's own slack and multiplier

    def phase_one(self, max_iterations: int, observer: Observer) -> PhaseOne:
        """Problem (59): minimise z until it is negative. A bound on z keeps Q regular."""
        form, version = self._form, self._iteration.version
        iteration = self._iteration._replace(version=replace(version, xi=version.phase_one_xi))
        if not self._relaxed.any():
            return PhaseOne(self._without_z(self._first_point(0.0), 0.0))
        costless = replace(form, b=np.zeros(len(form.b)), u=np.where(self._relaxed, np.inf, 0.0))
        dual = self._problem(costless, 1.0, LEAST_Z, version.phase_one_B)
        point = self._first_point(LEAST_Z)
        count, failure = 0, Status.ITERATION_LIMIT
        while count < max_iterations:
            step = iteration.step(dual, point)
            count, point, z = count + 1, step.following, -float(step.following.y[-1])
            if not point.is_usable:
                failure = Status.STALLED
                break
            observer.iteration(phase=1, z=z, t=step.t, rho=step.rho)
            if z < -LEAST_DEPTH:
                return PhaseOne(self._without_z(point, z), count, dual.equations.cg_steps)
            if max(10 * step.gap, -step.x_alpha.min()) < LEAST_DEPTH * (1 + z):
                failure = Status.NO_INTERIOR
                break
        return PhaseOne(None, count, dual.equations.cg_steps, failure)

    def penalised(self) -> tuple[DualProblem, DualPoint]:
        """Minimise f + M·z with z ≥ 0, which has an interior and, for a large M, f's optimum."""
        return self._problem(self._form, float(len(self._form.c)), 0.0), self._first_point(0.0)

    def keep_exact(self, dual: DualProblem, point: DualPoint) -> bool:
        """Raise M tenfold if M·z dwarfs the gap, so that z is not on its way to 0.

        False means that z has not vanished even at the largest M.
        """
        M = dual.form.b[-1]
        if M * point.slacks[self._z] <= 10 * (point.x @ point.slacks):
            return True
        dual.form.b[-1] += 9 * M
        point.x[self._z] += 9 * M
        return bool(M < LARGEST_PENALTY or point.slacks[self._z] < LEAST_DEPTH)

    @cached_property
    def _matrix(self) -> sparse.csc_array:
        blocks = [[self._form.A, None], [self._relaxed[None, :].astype(float), np.ones((1, 1))]]
        return as_csc(sparse.block_array(blocks))

    @cached_property
    def _equations(self) -> NormalEquations:
        return self._equations_for(self._matrix)

    def _problem(
        self, form: StandardForm, cost_of_z: float, least_z: float, B: float = 0.0
    ) -> DualProblem:
        A = self._matrix
        equations = _Shifted(A, B, self._equations_for) if B else self._equations
        c, b, u = (
            np.append(form.c, -least_z),
            np.append(form.b, cost_of_z),
            np.append(form.u, np.inf),
        )
        return DualProblem(replace(form, c=c, A=A, b=b, u=u), equations)

    def _first_point(self, least_z: float) -> DualPoint:
        """y = 0, with z and w large enough to leave every slack at least `first_slack`."""
        c, bounded = self._form.c, ~self._relaxed
        z = self._iteration.version.first_slack - c[self._relaxed].min(initial=0.0)
        lift: Floats = z + np.where(bounded, np.maximum(-c, 0.0), 0.0)
        slacks = np.concatenate([c + lift, [z - least_z], lift[bounded]])
        return self._iteration.start(np.append(np.zeros(len(self._form.b)), -z), slacks)

    def _without_z(self, point: DualPoint, z: float) -> DualPoint:
        slacks = np.delete(point.slacks, self._z)
        slacks[: self._z] -= z * self._relaxed
        return self._iteration.start(point.y[:-1], slacks)
