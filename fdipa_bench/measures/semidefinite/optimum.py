"""Whether Y proves a point optimal: the six DIMACS errors, and three componentwise errors."""

import numpy as np

from ...problems import Floats
from .. import Measure
from ..evidence import max_norm
from .faces import face_measures
from .matrices import norm, reciprocal
from .multiplier import Multiplier
from .slack import Slack
from .weights import counted, raised

_SHARE_OF_TERMS = 1e-2


class Pair:
    """x, and a positive semidefinite Y. `units` holds what each <Fᵢ, Y> − cᵢ is held to."""

    def __init__(self, slack: Slack, Y: Floats) -> None:
        data, costs = slack.data, np.append(0.0, slack.data.c)
        self._slack, self._dual = slack, (dual := Multiplier(data, Y))
        terms = np.abs(costs) + dual.terms
        weights, _ = dual.weights(1.0 * (costs != 0), terms)
        units = counted(terms, max_norm(costs)) * reciprocal(weights)
        self._dual_scale = terms[0] / weights[0] if terms[0] else np.inf
        self._size = abs(slack.objective) + abs(dual.products[0])
        self._size += _SHARE_OF_TERMS * min(slack.objective_scale(), self._dual_scale)
        # A floor is the violation that would move the objective by its size. The rows' units say
        # how large x may be, and the equations' how large Y may be.
        self.row_floors, floors = np.zeros(data.order), np.zeros_like(units)
        sizes = self._size * np.abs(data.value) * (data.matrix > 0)
        roots = np.sqrt(reciprocal(slack.units))
        np.maximum.at(floors, data.matrix, sizes * roots[data.row] * roots[data.column])
        sizes *= data.on_diagonal * reciprocal(units)[data.matrix]
        np.maximum.at(self.row_floors, data.row, sizes)
        self.units = raised(units, floors, max_norm(costs))[1:]

    def measures(self) -> list[Measure]:
        """The gap is small beside the objectives, or else both are zero beside their terms."""
        slack, data, dual = self._slack, self._slack.data, self._dual
        p, q, residuals = slack.objective, dual.products[0], dual.products[1:] - data.c
        gap = max_norm(np.array([p - q, dual.Y @ slack.S]))
        # An optimum of zero that no point attains has no unit but the user's own.
        unit = max_norm(data.c) * np.abs(data.value[data.matrix == 0]).min(initial=1.0)
        scale = min(self._dual_scale, max(slack.objective_scale(), unit))
        error = np.minimum(np.divide(gap, self._size), np.divide(max(gap, abs(p) + abs(q)), scale))
        errors = residuals * reciprocal(self.units)
        fault = _gap_fault(p - q) if 2 * abs(p - q) >= gap else _slack_fault(slack, dual.Y)
        return [
            Measure("dual_error", max_norm(errors), _equation_fault(residuals, errors)),
            Measure("gap_error", float(error) if gap else 0.0, fault),
        ]


def optimality_measures(
    slack: Slack, Y: Floats, S: Floats | None = None, sieve: bool = True
) -> list[Measure]:
    """A solver's own S can only make the errors worse than the slack that x implies."""
    data, negativity = slack.data, slack.data.negativity(Y, dual=True)
    pair = Pair(slack, data.positive_part(Y) if negativity.any() else Y)
    violation, primal_error = slack.measures(pair.row_floors)
    products = data.by_matrix(data.value * Y[data.upper])
    residuals, gap = products[1:] - data.c, slack.objective - products[0]
    cost_size, constant_size = 1 + max_norm(data.c), 1 + data.largest_constant
    objectives = np.array([slack.objective, products[0]])
    objective_size = 1 + min(np.abs(objectives + k).sum() for k in (0, data.problem.offset))
    mismatch, complementarity = Measure("dimacs3", 0.0), float(Y @ slack.S)
    if S is not None:
        if (difference := np.abs(slack.S - S)).any():
            block = data.place(int(difference.argmax()))
            fault = f"block {block} of the given S is off by {difference.max():.3g}"
            mismatch = Measure("dimacs3", norm(difference) / constant_size, fault)
        if max_norm(errors := (given := data.negativity(S)) / constant_size) > violation.error:
            violation = data.worst("dimacs4", errors, "the given S", given)
        complementarity = max(complementarity, float(Y @ S), key=abs)
    return [
        Measure("dimacs1", norm(residuals) / cost_size, _equation_fault(residuals, residuals)),
        data.worst("dimacs2", negativity / cost_size, "Y", negativity),
        mismatch,
        violation,
        Measure("dimacs5", float(gap / objective_size), _gap_fault(gap)),
        Measure("dimacs6", float(complementarity / objective_size), _slack_fault(slack, Y)),
        primal_error,
        *pair.measures(),
        *(face_measures(slack, Y, objective_size) if sieve else []),
    ]


def condition(slack: Slack, Y: Floats) -> float:
    """To first order, the objective's relative error over the componentwise backward error."""
    terms = slack.cost_terms.sum() + (slack.data.count * slack.sizes) @ np.abs(Y[slack.data.upper])
    return float(terms / (1 + abs(slack.objective + slack.data.problem.offset)))


def _equation_fault(residuals: Floats, errors: Floats) -> str:
    i = int(np.abs(np.append(0.0, errors)).argmax())
    return f"<F{i}, Y> misses c{i} by {abs(residuals[i - 1]):.3g}" if i else ""


def _gap_fault(gap: float) -> str:
    return f"the objectives differ by {abs(gap):.3g}"


def _slack_fault(slack: Slack, Y: Floats) -> str:
    parts = slack.data.by_block(Y * slack.S)
    worst = int(np.abs(parts).argmax())
    return f"<Y, S> is {parts[worst]:.3g} in block {worst + 1}"
