"""The errors of an iterate once scaling and presolve are undone, which can magnify them."""

import numpy as np

from ....problems import Floats, Solution, Status
from ._preparation import Prepared, PreparedDual

# A certificate must gain more than this share of the terms that form the gain.
ROUNDING = 1e-12
# Evidence with a larger error on the original problem has been spoilt on the way back.
SPOILT = 5e-7


class OriginalErrors:
    """Each row and column is held to the size of its own terms, up to the largest bound or cost."""

    def __init__(self, prepared: Prepared | PreparedDual) -> None:
        self._undo, self._problem = prepared.undo, prepared.minimisation
        problem = self._problem
        self._magnitudes = abs(problem.A)
        self._lower = np.concatenate([problem.row_lower, problem.lower])
        self._upper = np.concatenate([problem.row_upper, problem.upper])
        sizes = np.abs(np.concatenate([self._lower, self._upper]))
        self._largest_bound = sizes.max(initial=0.0, where=sizes < np.inf)
        self._largest_cost = np.abs(problem.c).max(initial=0.0)

    def primal(self, x: Floats) -> float:
        restored = self._undo(Solution(Status.STALLED, x))
        assert restored.x is not None
        return self._primal(restored.x)

    def largest(self, x: Floats, y: Floats) -> float:
        return self.of_evidence(self._undo(Solution(Status.OPTIMAL, x, y)))

    def holds(self, restored: Solution, tolerance: float) -> bool:
        return self.of_evidence(restored) <= max(SPOILT, tolerance)

    def of_evidence(self, restored: Solution) -> float:
        """The error of a point or a certificate that is already restored."""
        if restored.status == Status.INFEASIBLE and restored.y is not None:
            return self._farkas(restored.y)
        if restored.ray is not None and restored.x is not None:
            return max(self._primal(restored.x), self._ray(restored.ray))
        if restored.x is None or restored.y is None:
            return np.inf
        return max(self._primal(restored.x), self._dual_or_gap(restored.x, restored.y))

    def _primal(self, x: Floats) -> float:
        values = np.concatenate([self._problem.A @ x, x])
        nearest = np.clip(values, self._lower, self._upper)
        size, rows = np.abs(nearest), self._problem.rows
        terms = np.minimum(self._magnitudes @ np.abs(x), self._largest_bound)
        np.maximum(size[:rows], terms, out=size[:rows])
        return float(np.max(np.abs(values - nearest) / (1 + size), initial=0.0))

    def _farkas(self, y: Floats) -> float:
        multipliers = np.concatenate([y, -(y @ self._problem.A)])
        bounds = np.where(multipliers > 0, self._lower, self._upper)
        unpriced = np.isinf(bounds)
        bounds[unpriced] = 0.0
        gain = float(multipliers @ bounds)
        terms = np.concatenate([np.abs(y), np.abs(y) @ self._magnitudes]) @ np.abs(bounds)
        if not gain > ROUNDING * terms:
            return np.inf
        return float(np.max(np.abs(multipliers) * unpriced)) / gain

    def _ray(self, ray: Floats) -> float:
        gain = -float(self._problem.c @ ray)
        if not gain > ROUNDING * (np.abs(self._problem.c) @ np.abs(ray)):
            return np.inf
        changes = np.concatenate([self._problem.A @ ray, ray])
        blocked = np.isfinite(np.where(changes > 0, self._upper, self._lower))
        return float(np.max(np.abs(changes) * blocked)) / gain

    def _dual_or_gap(self, x: Floats, y: Floats) -> float:
        problem, rows = self._problem, self._problem.rows
        signed = np.where(np.isinf(np.where(y > 0, problem.row_lower, problem.row_upper)), 0.0, y)
        multipliers = np.concatenate([y, problem.c - signed @ problem.A])
        bounds = np.where(multipliers > 0, self._lower, self._upper)
        unpriced = np.isinf(bounds)
        size = np.full(len(bounds), self._largest_cost)
        terms = np.abs(problem.c) + np.abs(signed) @ self._magnitudes
        np.minimum(size[rows:], terms, out=size[rows:])
        residual = np.max(np.abs(multipliers) * unpriced / (1 + size), initial=0.0)
        cost = problem.c @ x
        gap = cost - multipliers @ np.where(unpriced, 0.0, bounds)
        # With no primal interior y can grow until the gap closes only by luck of rounding.
        rounding = np.finfo(float).eps * np.abs(y) @ (self._magnitudes @ np.abs(x))
        return float(max(residual, max(abs(gap), rounding) / (1 + abs(cost + problem.offset))))
