"""Whether y proves a point optimal, with the problem taken as a minimisation."""

import numpy as np

from ...measures import Measure
from ...measures.evidence import max_norm
from ...problems import Floats
from .faults import Faults, worst
from .point import Point
from .pricing import DOUBTFUL, finite, priced
from .sums import MOST_TERMS, ROUNDING, Sums, share

_WRONG_Z = "the reduced cost of {} has the wrong sign, by {}"
_WRONG_Y = "the multiplier of {} has the wrong sign, by {}"
# Where the objective's terms cancel, this share of the largest stands in for its size.
_TERM_SHARE = 0.1
# Without the constants, or without cancelling, the gap may be this many times larger.
_GAP_ALLOWANCE = 10.0


def optimality_measures(point: Point, y: Floats) -> list[Measure]:
    prices = _Prices(point, y)
    # Like any sum, the objective matters as much as its weightiest term. So where the optimum is
    # zero and every term is noise, the gap need not be small against that noise.
    weights = np.append(point.rows.weights()[1], prices.weights)
    terms = np.append(prices.costs * point.x, prices.terms)
    weight = max_norm(weights[terms != 0])
    seeds = weight * share(terms, max_norm(terms))
    columns = point.problem.columns
    return [
        point.residual(),
        point.error(seeds[:columns]),
        prices.residual(),
        prices.error(seeds[columns:]),
        *_gaps(point, prices, max_norm(terms), weight),
    ]


class _Prices:
    """The multipliers y and the reduced costs z. The `terms` of the dual objective, their
    `weights`, and the `slacks` that add up to the gap hold the rows and then the columns."""

    def __init__(self, point: Point, given: Floats) -> None:
        self._problem = problem = point.problem
        row_bound, self._wrong_y = priced(given, problem.row_lower, problem.row_upper)
        # Dropping the multipliers of the wrong sign shows their full effect on the reduced costs.
        self.y = y = given - self._wrong_y
        # A fixed column's cost is a constant.
        self.costs = problem.sense * problem.c * (problem.lower < problem.upper)
        z = self.costs - y @ problem.A
        column_bound, self.wrong_z = priced(z, problem.lower, problem.upper)
        self.columns = Sums(point.pattern.transposed(), y, np.abs(self.costs), np.zeros(len(y)))

        column_weights, row_weights = self.columns.weights()
        self.weights = np.append(row_weights, column_weights * self.columns.shares(z))
        values, bounds = np.append(point.activity, point.x), np.append(row_bound, column_bound)
        natural = finite(np.append(point.rows.natural_terms, point.rows.natural))
        idle = (self.weights <= DOUBTFUL) & (np.abs(bounds - values) > MOST_TERMS * natural)
        idle &= np.abs(bounds) > np.abs(values)
        bounds[idle] = values[idle]
        self.terms = np.append(y, z) * bounds
        self.slacks = np.append(y, z) * (values - bounds)

    def residual(self) -> Measure:
        problem, wrong_y = self._problem, self._wrong_y
        wrong_z, largest_cost = self.columns.beyond_rounding(self.wrong_z), max_norm(problem.c)
        terms = np.minimum(np.abs(problem.c) + self.columns.terms, largest_cost)
        return worst(
            problem,
            "dual_residual",
            Faults("column", _WRONG_Z, wrong_z, wrong_z / (1 + terms)),
            Faults("row", _WRONG_Y, wrong_y, wrong_y / (1 + largest_cost)),
        )

    def error(self, seeds: Floats) -> Measure:
        """`seeds` says how much each row and column matters to the dual objective."""
        rows = self._problem.rows
        weights, _ = self.columns.weights(seeds[rows:], seeds[:rows])
        errors = self.columns.errors(self.wrong_z, weights)
        return worst(self._problem, "dual_error", Faults("column", _WRONG_Z, self.wrong_z, errors))


def _gaps(point: Point, prices: _Prices, largest_term: float, weight: float) -> list[Measure]:
    problem, rows = point.problem, point.problem.rows
    primal, dual = float(prices.costs @ point.x), float(prices.terms.sum())
    as_given = primal + problem.sense * float(problem.c @ (point.given - point.x))
    fixed_costs = float((problem.sense * problem.c - prices.costs) @ point.x)
    constant = fixed_costs + problem.sense * problem.offset
    rounding = ROUNDING * (np.abs(prices.costs) + prices.columns.capped_terms) @ point.rows.capped

    def relative(gap: float, value: float, constant: float, floor: float) -> float:
        size = floor + max(abs(value + constant), abs(dual + constant))
        return 0.0 if abs(gap) <= rounding < np.inf else float(abs(gap) / size)

    fault = f"the objectives differ by {max(abs(primal - dual), abs(as_given - dual)):.3g}"
    slacks = {"row": prices.slacks[:rows], "column": prices.slacks[rows:]}
    kinds = (Faults(line, "{} adds {}", slack, slack) for line, slack in slacks.items())
    if place := worst(problem, "", *kinds).fault:
        fault += f", to which {place}"
    floor, uncancelled = _TERM_SHARE * largest_term, np.abs(prices.slacks).sum()
    errors = [
        weight and weight * relative(as_given - dual, as_given, constant, floor),
        weight and weight * relative(uncancelled, primal, 0.0, floor) / _GAP_ALLOWANCE,
        relative(primal - dual, primal, 0.0, 1.0) / _GAP_ALLOWANCE,
    ]
    return [
        Measure("duality_gap", relative(as_given - dual, as_given, constant, 1.0), fault),
        Measure("gap_error", max_norm(np.array(errors)), fault),
    ]
