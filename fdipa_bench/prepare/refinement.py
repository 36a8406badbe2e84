"""Rounds of iterative refinement, for an LP whose sizes lie too far apart for one run of a method.

The first round only hides what a modeller writes for "no limit" and "forbidden". Each later one
shifts the LP to a centre, takes a radius as its unit of length, and hides the bounds far beyond.
An answer that runs into something hidden brings that into view. Any other is the next centre.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..problems import Floats, LinearProgram, Solution, Status
from .scaling import scale_factors

# From here on a bound means "no limit", and a cost means "forbidden".
FAR = 1e10
# A round sees this multiple of its radius, and of the least cost that it has had to take in.
HORIZON = 1e3
# A run is trusted to this share of the radius.
ACCURACY = 1e-6
# A ray moves a sum only by more than this share of its terms.
_MOVED = 1e-9
# A distance below this share of a row's terms is their rounding error.
_ROUNDING = 2e-15
_SIDES = np.array([[-1.0], [1.0]])


class Units(NamedTuple):
    """x is `origin` + `column` times the round's, and a row's activity grows by `row` times the
    round's. Each independent part has its own unit of cost, held for its rows and its columns."""

    origin: Floats
    column: Floats
    row: Floats
    column_cost: Floats
    row_cost: Floats


@dataclass(frozen=True, eq=False)
class Round:
    """`seen` stands for the `whole` minimisation. The `closed` columns stay at their cheap end."""

    whole: LinearProgram
    seen: LinearProgram
    units: Units | None = None
    closed: np.ndarray | None = None

    def restore(self, solution: Solution) -> Solution:
        if (units := self.units) is None:
            return solution
        x, y, ray = solution.x, solution.y, solution.ray
        prices = 1.0 if solution.status == Status.INFEASIBLE else units.row_cost
        return replace(
            solution,
            x=None if x is None else units.origin + x * units.column,
            y=None if y is None else y * prices / units.row,
            ray=None if ray is None else ray * units.column / units.column_cost,
        )

    def crossed(self, restored: Solution) -> np.ndarray:
        """The hidden lower and upper bounds that a ray meets or a point breaks, rows first."""
        A, bounds = self.whole.A, _bounds(self.whole)
        if (ray := restored.ray) is not None:
            moves, least = np.append(A @ ray, ray), np.append(abs(A) @ np.abs(ray), 0 * ray)
            beyond = np.array([moves < -_MOVED * least, moves > _MOVED * least])
        elif (x := restored.x) is not None:
            values = np.append(A @ x, x)
            beyond = np.array([values < bounds[0], values > bounds[1]])
        else:
            beyond = np.zeros(bounds.shape, bool)
        return np.asarray(beyond & np.isinf(_bounds(self.seen)) & np.isfinite(bounds))

    def can_centre_on(self, restored: Solution) -> bool:
        """Whether it has a point, and has run into nothing hidden."""
        is_blocked = self.crossed(restored).any() or len(self.wanted_costs(restored))
        return restored.x is not None and not is_blocked

    def wanted_costs(self, restored: Solution) -> Floats:
        """Those of the closed columns that would relieve a conflict, or pay for themselves."""
        if self.closed is None or (y := restored.y) is None:
            return np.zeros(0)
        c, A = self.whole.c[self.closed], self.whole.A[:, self.closed]
        price = np.abs(c) * (restored.status != Status.INFEASIBLE) + _MOVED * (np.abs(y) @ abs(A))
        return np.asarray(np.abs(c)[np.sign(c) * (y @ A) > price])


class Refinement:
    """Every vector holds the rows and then the columns. Parts of the problem that share no row
    have nothing to tie their units, so each has its own radius and its own unit of cost."""

    def __init__(self, problem: LinearProgram, hides: bool) -> None:
        self._problem, self._dearest = problem, FAR
        self._radius: Floats | None = None
        self.round = self._round() if hides else Round(problem, problem)

    def follow(self, answer: Solution | None, is_exposed: bool) -> bool:
        """Move on from the round's restored answer, if it has one. Says whether there is a way.

        If it `is_exposed`, then its violations are what is wrong with it.
        """
        if answer is not None and len(costs := self.round.wanted_costs(answer)):
            self._dearest = HORIZON * costs.min()
        elif not self._move(answer, is_exposed):
            return False
        self.round = self._round()
        return True

    def _move(self, answer: Solution | None, is_exposed: bool) -> bool:
        if answer and answer.x is not None and self.round.can_centre_on(answer):
            self._centre_on(answer.x)
            if not (violation := self._violation()).any() and is_exposed:
                self._radius = None  # its terms are so large that only another point can tell
                return self._move(None, False)
            sizes = np.append(np.zeros(self._problem.rows), np.abs(answer.x)) / self._unit
            radius = self._greatest(sizes) if self._radius is None else self._radius
            trusted = np.where((violation > 0) & is_exposed, 0.0, ACCURACY * radius)
            self._radius = self._at_least(np.maximum(violation, trusted))
        elif self._radius is None:
            self._centre_on(np.zeros(self._problem.columns))
            self._radius = self._at_least(self._violation())
        elif answer and (crossed := self.round.crossed(answer)).any():
            distance = self._least(np.abs(self._distances).min(0, initial=np.inf, where=crossed))
            self._radius = np.where(distance < np.inf, distance, self._radius)
        else:
            return False
        return True

    def _round(self) -> Round:
        whole = seen = self._problem
        units, m = None, whole.rows
        if self._radius is None:
            bounds = _bounds(whole)
            # Where an interval lies far out as a whole, its ends are meant.
            hidden = (_SIDES * bounds >= FAR) & (_SIDES * bounds[::-1] < FAR) & np.isfinite(bounds)
        else:
            bounds = self._distances / self._radius
            hidden = _SIDES * bounds > HORIZON
        if (closed := self._closed()) is not None:
            cheap = (whole.c[closed] < 0).astype(int)
            bounds[:, m + closed], hidden[:, m + closed] = bounds[cheap, m + closed], False
        if self._radius is None and closed is None and not hidden.any():
            return Round(whole, whole)
        lower, upper = np.where(hidden, _SIDES * np.inf, bounds)
        seen = replace(
            whole, row_lower=lower[:m], row_upper=upper[:m], lower=lower[m:], upper=upper[m:]
        )
        if self._radius is not None:
            seen, units = self._in_own_units(seen, self._unit * self._radius)
        return Round(whole, seen, units, closed)

    def _closed(self) -> np.ndarray | None:
        problem = self._problem
        if not (dear := np.abs(problem.c) >= self._dearest).any():
            return None
        cheap = np.where(problem.c > 0, problem.lower, problem.upper)
        return np.flatnonzero(dear & (np.abs(cheap) < FAR))

    def _in_own_units(self, seen: LinearProgram, unit: Floats) -> tuple[LinearProgram, Units]:
        m, A = seen.rows, seen.A.copy()
        costs = seen.c * unit[m:] * (seen.lower < seen.upper)
        cost_unit = self._greatest(np.append(np.zeros(m), np.abs(costs)))
        cost_unit[cost_unit == 0] = cost_unit.min(initial=1.0, where=cost_unit > 0)
        A.data *= np.repeat(self._unit[m:], np.diff(A.indptr)) / self._unit[A.indices]
        units = Units(self._centre, unit[m:], unit[:m], cost_unit[m:], cost_unit[:m])
        return replace(seen, c=costs / cost_unit[m:], A=A, offset=0.0), units

    def _centre_on(self, x: Floats) -> None:
        problem = self._problem
        self._centre = x = np.clip(x, problem.lower, problem.upper)
        values, terms = np.append(problem.A @ x, x), np.append(abs(problem.A) @ abs(x), abs(x))
        distances = _bounds(problem) - values
        distances[np.abs(distances) <= _ROUNDING * terms] = 0.0
        self._distances: Floats = distances / self._unit

    def _violation(self) -> Floats:
        return self._greatest((-_SIDES * self._distances).max(axis=0))

    def _at_least(self, radius: Floats) -> Floats:
        """Where that is zero, the distance to the nearest bound."""
        distances = np.abs(self._distances)
        nearest = self._least(distances.min(axis=0, initial=np.inf, where=distances > 0))
        return np.where(radius > 0, radius, np.where(nearest < np.inf, nearest, 1.0))

    @cached_property
    def _unit(self) -> Floats:
        row_factor, column_factor = scale_factors(self._problem.A, "geometric")
        return np.append(1 / row_factor, column_factor)

    @cached_property
    def _part(self) -> np.ndarray:
        from scipy.sparse import csgraph

        graph = sparse.block_array([[None, self._problem.A], [self._problem.A.T, None]])
        return np.asarray(csgraph.connected_components(graph, directed=False)[1])

    def _greatest(self, values: Floats) -> Floats:
        """For each row and column, the greatest value in its part, and at least 0."""
        greatest = np.zeros(len(values))
        np.maximum.at(greatest, self._part, values)
        return greatest[self._part]

    def _least(self, values: Floats) -> Floats:
        least = np.full(len(values), np.inf)
        np.minimum.at(least, self._part, values)
        return least[self._part]


def _bounds(problem: LinearProgram) -> Floats:
    """The lower bounds above the upper ones."""
    parts = (problem.row_lower, problem.lower, problem.row_upper, problem.upper)
    return np.concatenate(parts).reshape(2, -1)
