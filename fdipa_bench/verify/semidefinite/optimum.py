"""Whether Y proves a point optimal."""

import numpy as np

from ...measures import Measure, largest
from ...measures.evidence import max_norm
from ...problems import Floats
from .matrices import Matrices, norm, reciprocal
from .multiplier import Multiplier, positive_parts
from .slack import Slack
from .weights import counted, raised

_SHARE_OF_TERMS = 1e-2


def dimacs_measures(slack: Slack, violation: Measure, Y: Floats, S: Floats | None) -> list[Measure]:
    """A solver's own S can only make the errors worse than the slack that x implies."""
    data = slack.data
    products = data.by_matrix(data.value * Y[data.upper])
    residuals, gap = products[1:] - data.c, slack.objective - products[0]
    cost_size, constant_size = 1 + max_norm(data.c), 1 + data.largest_constant
    objective_size = 1 + abs(slack.objective) + abs(products[0])
    mismatch, complementarity = Measure("dimacs3", 0.0), float(Y @ slack.S)
    if S is not None:
        if (difference := np.abs(slack.S - S)).any():
            block = data.place(int(difference.argmax()))
            fault = f"block {block} of the given S is off by {difference.max():.3g}"
            mismatch = Measure("dimacs3", norm(difference) / constant_size, fault)
        size, row = data.negativity(S)
        if size / constant_size > violation.error:
            violation = Measure("dimacs4", size / constant_size, data.fault(S, row, "the given S"))
        complementarity = max(complementarity, float(Y @ S), key=abs)
    size, row = data.negativity(Y)
    return [
        Measure("dimacs1", norm(residuals) / cost_size, _equation_fault(residuals, residuals)),
        Measure("dimacs2", size / cost_size, data.fault(Y, row, "Y") if size else ""),
        mismatch,
        violation,
        Measure("dimacs5", float(gap / objective_size), _gap_fault(gap)),
        Measure("dimacs6", float(complementarity / objective_size), _slack_fault(slack, Y)),
    ]


def condition(slack: Slack, Y: Floats) -> float:
    """To first order, the objective's relative error over the componentwise backward error."""
    data = slack.data
    terms = slack.cost_terms.sum() + (data.count * slack.sizes) @ np.abs(Y[data.upper])
    return float(terms / (1 + abs(slack.objective)))


def own_term_measures(slack: Slack, Y: Floats) -> list[Measure]:
    candidates = (_own_term_measures(slack, part) for part in positive_parts(slack.data, Y))
    return min(candidates, key=largest)


def _own_term_measures(slack: Slack, dual: Multiplier) -> list[Measure]:
    data, costs = slack.data, np.append(0.0, slack.data.c)
    terms = np.abs(costs) + dual.terms
    weights, _ = dual.weights(1.0 * (costs != 0), terms)
    units = counted(terms, max_norm(costs)) * reciprocal(weights)
    dual_scale = terms[0] / weights[0] if terms[0] else np.inf
    size = abs(slack.objective) + abs(dual.products[0])
    size += _SHARE_OF_TERMS * min(slack.objective_scale(), dual_scale)

    row_floors, floors = _floors(data, slack.units, units)
    residuals = (dual.products - costs)[1:]
    errors = residuals * reciprocal(raised(units, size * floors, max_norm(costs)))[1:]
    return [
        slack.error(size * row_floors),
        Measure("dual_error", max_norm(errors), _equation_fault(residuals, errors)),
        _gap_error(slack, dual, size, dual_scale),
    ]


def _floors(data: Matrices, row_units: Floats, equation_units: Floats) -> tuple[Floats, Floats]:
    """The violation of each row and of each equation that would move the objective by about 1.
    The rows' units say how large x may be, and the equations' how large Y may be."""
    of_rows, of_equations = np.zeros_like(row_units), np.zeros_like(equation_units)
    sizes, roots = np.abs(data.value) * (data.matrix > 0), np.sqrt(reciprocal(row_units))
    np.maximum.at(of_equations, data.matrix, sizes * roots[data.row] * roots[data.column])
    sizes *= data.on_diagonal * reciprocal(equation_units)[data.matrix]
    np.maximum.at(of_rows, data.row, sizes)
    return of_rows, of_equations


def _gap_error(slack: Slack, dual: Multiplier, size: float, dual_scale: float) -> Measure:
    """The gap is small beside the objectives' `size`, or else both are zero beside their terms."""
    data, p, q = slack.data, slack.objective, dual.products[0]
    gap = max_norm(np.array([p - q, dual.Y @ slack.S]))
    # An optimum of zero that no point attains has no unit but the user's own.
    unit = max_norm(data.c) * np.abs(data.value[data.matrix == 0]).min(initial=1.0)
    scale = min(dual_scale, max(slack.objective_scale(), unit))
    error = np.minimum(np.divide(gap, size), np.divide(max(gap, abs(p) + abs(q)), scale))
    fault = _gap_fault(p - q) if 2 * abs(p - q) >= gap else _slack_fault(slack, dual.Y)
    return Measure("gap_error", float(error) if gap else 0.0, fault)


def _equation_fault(residuals: Floats, errors: Floats) -> str:
    if not len(errors):
        return ""
    i = int(np.abs(errors).argmax())
    return f"<F{i + 1}, Y> misses c{i + 1} by {abs(residuals[i]):.3g}"


def _gap_fault(gap: float) -> str:
    return f"the objectives differ by {abs(gap):.3g}"


def _slack_fault(slack: Slack, Y: Floats) -> str:
    parts = [block.sum() for block in slack.data.blocks(Y * slack.S)] or [0.0]
    worst = int(np.abs(parts).argmax())
    return f"<Y, S> is {parts[worst]:.3g} in block {worst + 1}"
