"""Certificates of infeasibility and of unboundedness.

The error is the larger of two. One holds each violation to the terms of its own sum, so that no
large entry elsewhere hides it. The other holds all to the gain, in norms, so that no large part
of the certificate that gains nothing hides it. An iterate has no exact zeros, so its lightest
parts may be dropped first, and the norms leave out what it does not use. Whatever passes will do.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ...measures import Measure
from ...measures.evidence import BadEvidence, max_norm
from ...problems import Floats
from .matrices import EPSILON, Matrices, norm, reciprocal
from .multiplier import Multiplier, positive_parts
from .row_scales import by_largest_entry, by_logarithms
from .slack import Slack
from .weights import cleanings, share

_NAME = "certificate_error"


def infeasibility_measure(data: Matrices, given: Floats) -> Measure:
    """An error e shows that a feasible x would need terms xᵢFᵢ 1/e times larger than F₀."""
    Y, scales = _unit(given, "Y"), [by_largest_entry(data), by_logarithms(data)]
    found = _least(
        _farkas_error(dual, rows, scales)
        for dual in positive_parts(data, Y)
        for rows in cleanings(_row_weights(dual))
    )
    size, row = data.negativity(scaled := data.rescaled(Y, 1 / scales[0]))
    if (indefinite := size / max_norm(scaled)) > found.error:
        return Measure(_NAME, indefinite, data.fault(given, row, "Y"))
    return found


def _row_weights(dual: Multiplier) -> Floats:
    seeds = np.append(1.0, np.zeros_like(dual.data.c))
    return dual.weights(seeds, np.append(abs(dual.products[0]), dual.terms[1:]))[1]


def _farkas_error(dual: Multiplier, rows: NDArray[np.bool_], scales: list[Floats]) -> Measure:
    data, diagonal = dual.data, rows * dual.Y[dual.data.diagonal]
    used = (diagonal[data.row] > 0) & (diagonal[data.column] > 0)
    products, terms = data.by_matrix(used * dual.values), data.by_matrix(used * dual.sizes)
    if not (gain := products[0]) > 0:
        return Measure(_NAME, np.inf, "Y is no certificate: <F0, Y> is not positive")

    def in_norms(scale: Floats) -> Floats:
        norms = data.norms(scale * (diagonal > 0))
        errors = np.abs(products) * reciprocal(norms)
        errors[0] = EPSILON * norm(diagonal / scale**2)
        return errors * norms[0] / gain

    own = np.append(EPSILON, share(np.abs(products[1:]), terms[1:])) * terms[0] / gain
    normed = min(map(in_norms, scales), key=norm)
    i = int(np.maximum(own, normed).argmax())
    fault = f"<F{i}, Y> is {products[i] / gain:.3g} times <F0, Y>"
    error = max_norm(own, np.array([norm(normed)]))
    return Measure(_NAME, error, fault if i else "<F0, Y> is lost in the rounding of Y")


def ray_measure(data: Matrices, ray: Floats) -> Measure:
    """An error e shows that a dual feasible Y would be 1/e times larger than c calls for."""
    ray, scales = _unit(ray, "the ray"), [by_largest_entry(data), by_logarithms(data)]
    change, objective = Slack(data, ray, constant=0.0), np.append(np.zeros(data.order), 1.0)
    weights, _ = change.links(abs(change.objective)).spread(np.zeros(len(ray) + 1), objective)
    return _least(
        _ray_error(Slack(data, ray * kept, constant=0.0), scales) for kept in cleanings(weights[1:])
    )


def _ray_error(change: Slack, scales: list[Floats]) -> Measure:
    data, ray = change.data, change.x
    if not (descent := -change.objective) > 0:
        return Measure(_NAME, np.inf, "the ray is no certificate: it does not lower the objective")

    def in_norms(scale: Floats) -> float:
        norms = data.norms(scale)[1:] * (ray != 0)
        violation = data.negativity(data.rescaled(change.S, scale)).size
        return (violation + EPSILON * norm(ray * norms)) * norm(data.c * reciprocal(norms))

    scaled = data.rescaled(change.S, np.sqrt(reciprocal(change.terms)))
    size, row = max(data.negativity(scaled), change.beside_empty_diagonal(np.ones(len(ray) + 1)))
    errors = [(size + EPSILON) * change.cost_terms.sum(), min(map(in_norms, scales))]
    fault = "the ray's descent is lost in the rounding of its terms"
    if size > EPSILON:
        fault = f"{data.fault(change.S / descent, row, 'F(ray)')}, for a descent of 1"
    return Measure(_NAME, max_norm(np.array(errors)) / descent, fault)


def _least(measures: Iterable[Measure]) -> Measure:
    return min(measures, key=lambda found: np.inf if np.isnan(found.error) else found.error)


def _unit(values: Floats, name: str) -> Floats:
    if not values.any():
        raise BadEvidence(f"{name} is no certificate: it is zero")
    return values / max_norm(values)
