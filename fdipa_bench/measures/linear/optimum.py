"""Whether x is feasible, and whether y proves it optimal."""

import math
from typing import NamedTuple

import numpy as np

from ...jit import borrowing_kernel, inner_kernel, kernel
from ...problems import Floats
from .. import Assessment, Measure
from .graph import ROUNDING, Fault, Graph, Nodes, add_up, imply_scales, plus_product

# Solvers hold their residuals to norms, so an error may be this multiple of the tolerance.
ALLOWANCE = 10.0
# A bound or a cost that the terms do not come this near to is idle, and says little of their size.
REACHED = 0.99
# A multiplier below this share of its scale may be rounding error, and prices no idle bound.
NOISE = 1e-11
# Where the objective's terms cancel, this share of the largest stands in for its size.
TERM_SHARE = 0.1

_VIOLATED = "{} is violated by {:.3g}", "{} is outside its bounds by {:.3g}"
_WRONG_SIGN = (
    "the multiplier of {} has the wrong sign, by {:.3g}",
    "the reduced cost of {} has the wrong sign, by {:.3g}",
)

Faults = tuple[Fault, Fault, float]  # by the residual and by the error, and the exposure


class Side(NamedTuple):
    """The `values` are Ax and x, or y and z. `data` is the size of the nearer bound, or of the
    cost. A violation counts against the terms and the `sizes`."""

    values: Floats
    terms: Floats
    data: Floats
    scales: Floats
    sizes: Floats


def feasibility(graph: Graph, x: Floats) -> Assessment:
    return _feasibility(graph, _primal(graph.nodes, graph.rows, x)[0])


def optimality(graph: Graph, x: Floats, y: Floats) -> Assessment:
    problem, sense = graph.problem, graph.problem.sense
    size = 1 + abs(float(problem.c @ x + problem.offset))
    found = _optimality(graph.nodes, graph.rows, x, sense * y, sense * problem.offset, size)
    primal, (residual, error, plain), (gap, gaps, slack), (condition, worth, dual_worth) = found
    feasible = _feasibility(graph, primal)
    fault = f"the objectives differ by {gap:.3g}"
    fault += graph.measure("", slack, ", to which {} adds {:.3g}").fault
    measures = [
        *feasible.measures,
        graph.measure("dual_residual", residual, *_WRONG_SIGN),
        graph.measure("dual_error", error, *_WRONG_SIGN),
        Measure("duality_gap", gaps[0], fault),
        Measure("gap_error", gaps[1], fault),
    ]
    return Assessment(measures, condition, max(feasible.exposure, worth), max(plain, dual_worth))


def _feasibility(graph: Graph, faults: Faults) -> Assessment:
    (residual, error, plain), texts = faults, _VIOLATED
    if graph.crossed >= 0:
        residual = math.inf, graph.crossed, 0.0
        texts = "no value is within the bounds of {}", ""
    measures = [
        graph.measure("primal_residual", residual, *texts),
        graph.measure("primal_error", error, *_VIOLATED),
    ]
    return Assessment(measures, exposure=plain)


@kernel
def _primal(nodes: Nodes, rows: tuple[int, int], x: Floats) -> tuple[Faults, Floats, Side]:
    """The side has x moved within its bounds, so that the rows show what a violation buys."""
    side, given, given_terms = _side(nodes), np.zeros(len(nodes.lower)), np.zeros(len(nodes.lower))
    is_inside = _set_point(nodes, x, given, side.values)
    add_up(nodes, rows, side.values, side.terms)
    if is_inside:
        given, given_terms = side.values, side.terms
    else:
        add_up(nodes, rows, given, given_terms)
    _set_nearer_bounds(nodes, side)
    _size(nodes, rows, side)
    return _primal_faults(nodes, rows[1], given, given_terms, side), given, side


@kernel
def _optimality(
    nodes: Nodes, rows: tuple[int, int], x: Floats, y: Floats, constant: float, size: float
) -> tuple[Faults, Faults, tuple[float, tuple[float, float], Fault], tuple[float, float, float]]:
    faults, given, primal = _primal(nodes, rows, x)
    dual, columns = _side(nodes), (rows[1], len(given))
    _set_multipliers(nodes, y, dual)
    add_up(nodes, columns, dual.values, dual.terms)
    _size(nodes, columns, dual)
    dual_faults = _dual_faults(nodes, y, dual)
    gaps = _gaps(nodes, constant, given, primal, dual)
    return faults, dual_faults, gaps, _sensitivity(nodes, len(y), primal, dual, size)


@inner_kernel
def _side(nodes: Nodes) -> Side:
    parts = np.zeros((5, len(nodes.lower)))
    return Side(parts[0], parts[1], parts[2], parts[3], parts[4])


@inner_kernel
def _size(nodes: Nodes, sums: tuple[int, int], side: Side) -> None:
    """A sum's size is its data. Where it has none, its terms may all be the noise that a solver
    leaves for zero, so its implied scale stands in."""
    _seed_scales(nodes, sums, side)
    imply_scales(nodes, sums, side.scales, np.zeros((3, len(side.values)), np.int64))
    _add_scales(side)


@borrowing_kernel
def _seed_scales(nodes: Nodes, sums: tuple[int, int], side: Side) -> None:
    largest = 0.0
    for node in range(len(side.terms)):
        largest = largest if sums[0] <= node < sums[1] else max(largest, side.terms[node])
    for node in range(len(side.terms)):
        data, norm = side.data[node], 0.0
        if data > 0 and sums[0] <= node < sums[1]:
            for k in range(nodes.starts[node], nodes.starts[node + 1]):
                norm += abs(nodes.entries[k])
        # Data can be rounding error too, such as 6e-17 for the cosine of a right angle.
        side.sizes[node] = data > ROUNDING * norm * largest
        is_telling = side.sizes[node] > 0 and REACHED * data <= side.terms[node]
        side.scales[node] = data if is_telling else -data


@borrowing_kernel
def _add_scales(side: Side) -> None:
    for node in range(len(side.terms)):
        if side.scales[node] == 0 and side.data[node] == 0:  # no data say what is small here
            side.scales[node] = math.inf
        has_data = side.sizes[node] > 0 or side.data[node] > ROUNDING * side.scales[node]
        stand_in = 0.0 if has_data else side.scales[node]
        side.sizes[node] = side.data[node] + stand_in


@borrowing_kernel
def _set_point(nodes: Nodes, x: Floats, given: Floats, inside: Floats) -> bool:
    is_inside = True
    for k in range(len(given) - len(x), len(given)):
        given[k] = x[k - len(given) + len(x)]
        inside[k] = _allowed(nodes, k, given[k])
        is_inside &= inside[k] == given[k]
    return is_inside


@borrowing_kernel
def _set_nearer_bounds(nodes: Nodes, side: Side) -> None:
    for k in range(len(side.values)):
        lower, upper, value = nodes.lower[k], nodes.upper[k], side.values[k]
        side.data[k] = abs(_finite(lower if value - lower < upper - value else upper))


@borrowing_kernel
def _set_multipliers(nodes: Nodes, y: Floats, side: Side) -> None:
    """−y without its wrong signs, so that z shows their full effect. A fixed column's cost is a
    constant."""
    for k in range(len(side.values)):
        if k < len(y):
            side.values[k] = -y[k] if abs(_priced(nodes, k, y[k])) < math.inf else 0.0
        elif nodes.lower[k] < nodes.upper[k]:
            side.values[k], side.data[k] = nodes.costs[k], abs(nodes.costs[k])


@borrowing_kernel
def _primal_faults(
    nodes: Nodes, rows: int, given: Floats, given_terms: Floats, side: Side
) -> Faults:
    """Terms count only up to the largest bound, so that a huge point cannot hide a violation."""
    residual = error = plain = (0.0, 0, 0.0)
    largest_bound = 0.0
    for k in range(len(given)):
        largest_bound = max(
            largest_bound, abs(_finite(nodes.lower[k])), abs(_finite(nodes.upper[k]))
        )
    for k in range(len(given)):
        allowed = _allowed(nodes, k, given[k])
        excess, size = given[k] - allowed, abs(allowed)
        if k < rows:
            plain = _worse(plain, k, excess, ALLOWANCE * side.sizes[k])
            excess = _beyond_rounding(excess, given_terms[k])
            plain = _worse(plain, k, excess, 1 + size)
            size = max(size, min(given_terms[k], largest_bound))
            violation = side.values[k] - _allowed(nodes, k, side.values[k])
            error = _worse(error, k, violation, ALLOWANCE * (side.terms[k] + side.sizes[k]))
        residual = _worse(residual, k, excess, 1 + size)
    return residual, error, plain[0]


@borrowing_kernel
def _dual_faults(nodes: Nodes, y: Floats, side: Side) -> Faults:
    residual = error = plain = (0.0, 0, 0.0)
    largest_cost = 0.0
    for k in range(len(y), len(side.values)):
        largest_cost = max(largest_cost, abs(nodes.costs[k]))
    for k in range(len(y)):
        side.values[k] *= -1
        residual = _worse(residual, k, y[k] - side.values[k], 1 + largest_cost)
    for k in range(len(y), len(side.values)):
        z, terms, cost = side.values[k], side.terms[k], side.data[k]
        if not abs(_priced(nodes, k, z)) < math.inf:
            real = _beyond_rounding(z, terms)
            residual = _worse(residual, k, real, 1 + min(cost + terms, largest_cost))
            error = _worse(error, k, z, ALLOWANCE * (terms + side.sizes[k]))
            plain = _worse(_worse(plain, k, z, ALLOWANCE * side.sizes[k]), k, real, 1 + cost)
    return residual, error, plain[0]


@borrowing_kernel
def _gaps(
    nodes: Nodes, constant: float, given: Floats, primal: Side, dual: Side
) -> tuple[float, tuple[float, float], Fault]:
    """The gap, its two measures, and the node that adds most to it."""
    cost = cost_lost = bound = bound_lost = outside = slacks = 0.0
    cost_terms = largest_term = 0.0
    least_scale, worst = math.inf, (0.0, 0, 0.0)
    for k in range(len(given)):
        value, multiplier, c = primal.values[k], dual.values[k], nodes.costs[k]
        priced = _finite(_priced(nodes, k, multiplier))
        is_noise = abs(multiplier) <= NOISE * (dual.data[k] + dual.scales[k])
        if is_noise and REACHED * abs(priced) > primal.terms[k]:
            priced = value
        bound, bound_lost = plus_product(bound, bound_lost, multiplier, priced)
        slack = _beyond_rounding(value - priced, primal.terms[k])
        slack *= _beyond_rounding(multiplier, dual.terms[k])
        moved = c * (given[k] - value)
        outside, slacks = outside + moved, slacks + abs(slack) + abs(moved)
        worst = _worse(worst, k, slack, 1.0)
        if dual.data[k] > 0:
            cost, cost_lost = plus_product(cost, cost_lost, c, value)
            cost_terms, largest_term = (
                cost_terms + abs(c * value),
                max(largest_term, abs(c * value)),
            )
            least_scale = min(least_scale, abs(c) * primal.scales[k])
        else:
            constant += c * value
    cost, bound = cost + cost_lost, bound + bound_lost
    gap = abs(_beyond_rounding(cost + outside - bound, cost_terms))
    size = max(abs(cost + outside + constant), abs(bound + constant))
    floor = max(TERM_SHARE * largest_term, least_scale)
    error = _worse((0.0, 0, 0.0), 0, gap, floor + size)
    error = _worse(error, 0, slacks, ALLOWANCE * (min(floor, 1.0) + abs(cost)))
    return gap, (gap / (1 + size), error[0]), worst


@borrowing_kernel
def _sensitivity(
    nodes: Nodes, rows: int, primal: Side, dual: Side, size: float
) -> tuple[float, float, float]:
    """The condition number, and the most that a violation of either side is worth at the other's
    scale. That sees a row that the solver has ignored, and so has given no multiplier."""
    terms = worth = dual_worth = 0.0
    for k in range(len(primal.values)):
        value, multiplier = primal.values[k], dual.values[k]
        terms += (abs(multiplier) if k < rows else dual.data[k]) * primal.terms[k]
        worth = max(worth, abs(value - _allowed(nodes, k, value)) * _finite(dual.scales[k]))
        if not abs(_priced(nodes, k, multiplier)) < math.inf:
            dual_worth = max(dual_worth, abs(multiplier) * _finite(primal.scales[k]))
    return terms / size, worth / size, dual_worth / size


@inner_kernel
def _allowed(nodes: Nodes, k: int, value: float) -> float:
    return float(min(max(value, nodes.lower[k]), nodes.upper[k]))


@inner_kernel
def _priced(nodes: Nodes, k: int, multiplier: float) -> float:
    return float(nodes.lower[k] if multiplier > 0 else nodes.upper[k])


@inner_kernel
def _finite(bound: float) -> float:
    return bound if abs(bound) < math.inf else 0.0


@inner_kernel
def _beyond_rounding(amount: float, terms: float) -> float:
    return 0.0 if abs(amount) < ROUNDING * terms < math.inf else amount


@inner_kernel
def _worse(worst: Fault, node: int, amount: float, size: float) -> Fault:
    if amount == 0 or abs(amount) <= worst[0] * size < math.inf:
        return worst
    error = abs(amount) / size
    return worst if error <= worst[0] else (error if error < math.inf else math.inf, node, amount)
