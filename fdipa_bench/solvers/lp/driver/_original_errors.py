"""The errors of an iterate once scaling and presolve are undone, which can magnify them.

Each is the larger of a residual, with a 1 in its denominator, and an error that has no units.
"""

from functools import cached_property

import numpy as np

from ....linalg.norms import max_norm
from ....prepare.window import line_bounds
from ....problems import Floats, Solution, Status
from ._lines import MOST_TERMS, ROUNDING, Lines, Sizes, natural_sizes
from ._preparation import Prepared, PreparedDual

# A certificate must gain more than this share of the terms that form the gain.
LEAST_GAIN = 1e-12
# A multiplier below this share of its terms does not price a far bound.
DOUBTFUL = 5e-12
# Evidence with a larger error on the original problem has been spoilt on the way back.
SPOILT = 5e-7
_EPSILON = float(np.finfo(float).eps)


class OriginalErrors:
    """Every vector here holds the rows and then the columns."""

    def __init__(self, prepared: Prepared | PreparedDual) -> None:
        self._undo, self._problem = prepared.undo, prepared.minimisation
        self._lower, self._upper = line_bounds(self._problem)

    @cached_property
    def _lines(self) -> Lines:
        return Lines(self._problem.A)

    def primal(self, x: Floats) -> float:
        restored = self._undo(Solution(Status.STALLED, x))
        assert restored.x is not None
        with np.errstate(all="ignore"):
            return self._primal(restored.x, *self._point(restored.x))

    def largest(self, x: Floats, y: Floats) -> float:
        return self.of_evidence(self._undo(Solution(Status.OPTIMAL, x, y)))

    def holds(self, restored: Solution, tolerance: float) -> bool:
        return self.of_evidence(restored) <= max(SPOILT, tolerance)

    @np.errstate(all="ignore")
    def ray_holds(self, ray: Floats, tolerance: float) -> bool:
        return self._ray(ray) <= max(SPOILT, tolerance)

    @np.errstate(all="ignore")
    def of_evidence(self, restored: Solution) -> float:
        """The error of a point or a certificate that is already restored."""
        x, y, ray = restored.x, restored.y, restored.ray
        if restored.status == Status.INFEASIBLE and y is not None:
            return self._farkas(y)
        if ray is not None and x is not None:
            return _worst(self._primal(x, *self._point(x)), self._ray(ray))
        return np.inf if x is None or y is None else self._optimum(x, y)

    def _point(self, x: Floats) -> tuple[Floats, Sizes]:
        """The values of the lines, with x moved within its bounds, and their sizes."""
        lines, problem, lower, upper = self._lines, self._problem, self._lower, self._upper
        values = lines.summed(lines.rows, np.minimum(np.maximum(x, problem.lower), problem.upper))
        nearer = _finite(np.where(values - lower < upper - values, lower, upper))
        return values, Sizes(lines, lines.rows, values, np.abs(nearer))

    def _primal(self, x: Floats, values: Floats, sizes: Sizes) -> float:
        lines, rows, lower, upper = self._lines, self._lines.rows, self._lower, self._upper
        given = lines.summed(rows, x)
        nearest = np.minimum(np.maximum(given, lower), upper)
        violation, size = np.abs(given - nearest), np.abs(nearest)
        violation[rows] *= violation[rows] >= ROUNDING * sizes.capped[rows]
        largest_bound = max_norm(_finite(np.concatenate([lower, upper])))
        size[rows] = np.maximum(size[rows], np.minimum(sizes.size[rows], largest_bound))
        return _worst(
            max_norm(violation / (1 + size)),
            sizes.error(values - np.minimum(np.maximum(values, lower), upper)),
            sizes.entry_error(violation[lines.columns], lines.columns),
        )

    def _optimum(self, x: Floats, y: Floats) -> float:
        lines, problem = self._lines, self._problem
        rows, columns = lines.rows, lines.columns
        values, primal = self._point(x)
        # A fixed column's cost is a constant.
        costs = np.concatenate([np.zeros(len(y)), problem.c * (problem.lower < problem.upper)])
        multipliers, bounds, wrong = self._priced(y, costs[columns])
        dual = Sizes(lines, columns, multipliers, np.abs(costs))

        weights = dual.weights.copy()
        weights[columns] *= (dual.beyond_noise(multipliers) / (dual.size + dual.data))[columns]
        far = np.abs(bounds - values) > MOST_TERMS * _finite(primal.natural)
        idle = ~(weights > DOUBTFUL) & far & (np.abs(bounds) > np.abs(values))
        bounds[idle] = values[idle]
        cost_terms, dual_terms = np.abs(costs * values), np.abs(multipliers * bounds)
        weight = max(max_norm(primal.weights[cost_terms > 0]), max_norm(weights[dual_terms > 0]))
        if largest_term := max(max_norm(cost_terms), max_norm(dual_terms)):
            primal.weigh(cost_terms * (weight / largest_term))
            dual.weigh(dual_terms * (weight / largest_term))

        cost, slacks = costs @ values, multipliers * (values - bounds)
        constant = (problem.c - costs[columns]) @ values[columns] + problem.offset
        # With no primal interior y can grow until the gap closes only by luck of rounding.
        luck = _EPSILON * dual.size[columns] @ primal.size[columns]
        gap = abs(cost - multipliers @ bounds) + abs(problem.c @ (x - values[columns]))
        gaps = np.maximum([gap, np.abs(slacks).sum()], luck)
        gaps *= gaps >= ROUNDING * (dual.capped + np.abs(costs))[columns] @ primal.capped[columns]
        size, floor = min(abs(cost + constant), 10 * abs(cost)), 0.1 * largest_term

        largest_cost = max_norm(problem.c)
        terms = np.minimum(dual.size + np.abs(costs), largest_cost)
        terms[rows] = largest_cost
        wrong[columns] *= np.abs(wrong[columns]) >= ROUNDING * dual.capped[columns]
        return _worst(
            self._primal(x, values, primal),
            max_norm(wrong / (1 + terms)),
            dual.error(wrong),
            gaps[0] / (1 + size),
            weight and weight * gaps[0] / (floor + size),
            weight and weight * gaps[1] / (floor + abs(cost)) / 10,
        )

    def _priced(self, y: Floats, c: Floats | float) -> tuple[Floats, Floats, Floats]:
        """y of the right sign and c − Aᵀy, the bounds that they price, and what prices none."""
        lines, problem = self._lines, self._problem
        wrong_y = y * np.isinf(np.where(y > 0, problem.row_lower, problem.row_upper))
        multipliers = lines.summed(lines.columns, y - wrong_y)
        multipliers[lines.columns] = c - multipliers[lines.columns]
        bounds = np.where(multipliers > 0, self._lower, self._upper)
        wrong = multipliers * np.isinf(bounds)
        wrong[lines.rows] = wrong_y
        return multipliers, _finite(bounds), wrong

    def _farkas(self, y: Floats) -> float:
        lines = self._lines
        multipliers, bounds, wrong = self._priced(y, 0.0)
        terms = lines.with_terms(lines.columns, np.abs(multipliers))
        # Where rounding error would cost much of the gain, its bound counts as missing.
        doubtful = (np.abs(multipliers) <= DOUBTFUL * terms) & (multipliers * bounds <= 0)
        cost = (np.abs(multipliers) + LEAST_GAIN * terms) * np.abs(bounds)
        sure_gain = multipliers @ (bounds * ~doubtful)
        idle = doubtful & (2 * np.count_nonzero(doubtful) * cost > sure_gain) & (cost > 0)
        bounds[idle], wrong[idle] = 0.0, multipliers[idle]
        natural = natural_sizes(lines, lines.rows, bounds * ~doubtful)
        gain = float(multipliers @ bounds)
        if not gain > LEAST_GAIN * (terms @ np.abs(bounds)):
            return np.inf
        return _ray_error(wrong[lines.columns], terms[lines.columns], natural[lines.columns], gain)

    def _ray(self, ray: Floats) -> float:
        lines, problem = self._lines, self._problem
        ray = ray * np.isinf(np.where(ray > 0, problem.upper, problem.lower))
        gain = -float(problem.c @ ray)
        if not gain > LEAST_GAIN * (np.abs(problem.c) @ np.abs(ray)):
            return np.inf
        changes = lines.summed(lines.rows, ray)
        blocked = changes * np.isfinite(np.where(changes > 0, self._upper, self._lower))
        terms = lines.with_terms(lines.rows, np.abs(changes))
        costs = np.concatenate([np.zeros(problem.rows), problem.c * (ray != 0)])
        natural = natural_sizes(lines, lines.columns, costs)
        return _ray_error(blocked[lines.rows], terms[lines.rows], natural[lines.rows], gain)


def _ray_error(violation: Floats, terms: Floats, natural: Floats, gain: float) -> float:
    """Against the sum's own terms, and against the gain at a point of unit or of natural size."""
    violation = np.abs(violation)
    loss = violation * natural / gain
    real = (violation > ROUNDING * terms) | ~(loss <= 5e-10)
    return _worst(max_norm(loss), max_norm((violation / np.minimum(terms, gain))[real]))


def _finite(values: Floats) -> Floats:
    return np.where(np.isinf(values), 0.0, values)


def _worst(*errors: float) -> float:
    return float(max(errors)) if sum(errors) < np.inf else np.inf
