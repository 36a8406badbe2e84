"""Certificates of infeasibility and of unboundedness, each with its error.

The error is the larger of two. One holds each violation to the terms of its own sum, so that no
large entry elsewhere hides it. The other holds all to the gain, in norms, so that no large part
of the certificate that gains nothing hides it. An iterate has no exact zeros, so its lightest
parts are dropped, a power of ten at a time, and the best that remains is the certificate.
"""

from collections.abc import Callable

import numpy as np

from ...problems import Floats
from .. import Measure, largest
from ..evidence import max_norm
from .matrices import EPSILON, Matrices, norm, reciprocal
from .multiplier import Multiplier
from .slack import Slack
from .weights import share

_NAME = "certificate_error"
Certificate = tuple[Measure, Floats]


def farkas_certificate(data: Matrices, Y: Floats) -> Certificate:
    """An error e shows that a feasible x would need terms xᵢFᵢ 1/e times larger than F₀."""
    dual = Multiplier(data, data.positive_part(unit := Y / (max_norm(Y) or 1.0)))
    seeds = np.append(1.0, np.zeros_like(data.c))
    _, weights = dual.weights(seeds, np.append(abs(dual.products[0]), dual.terms[1:]))
    found, best = _best(weights, lambda k: _farkas(Multiplier(data, data.rescaled(dual.Y, k))))
    scaled = data.rescaled(unit, 1 / data.row_scales)
    errors = data.negativity(scaled, dual=True) / (max_norm(scaled) or 1.0)
    indefinite = data.worst(_NAME, errors, "Y", data.negativity(Y, dual=True))
    return indefinite if indefinite.error > found.error else found, best


def ray_certificate(data: Matrices, ray: Floats) -> Certificate:
    """An error e shows that a dual feasible Y would be 1/e times larger than c calls for."""
    change = Slack(data, ray / (max_norm(ray) or 1.0), constant=0.0)
    objective = np.append(np.zeros(data.order), 1.0)
    weights, _ = change.links(abs(change.objective)).spread(np.zeros(len(ray) + 1), objective)
    return _best(weights[1:], lambda kept: _ray(Slack(data, change.x * kept, constant=0.0)))


def _best(weights: Floats, judge: Callable[[Floats], Certificate]) -> Certificate:
    decades = np.floor(np.log10(np.clip(weights, EPSILON, 1.0)))
    found = (judge(1.0 * (decades >= least)) for least in np.union1d(decades, 0))
    return min(found, key=lambda certificate: largest(certificate[:1]))


def _farkas(dual: Multiplier) -> Certificate:
    data, products, diagonal = dual.data, dual.products, np.abs(dual.Y[dual.data.diagonal])
    if not (gain := products[0]) > 0:
        return Measure(_NAME, np.inf, "Y is no certificate: <F0, Y> is not positive"), dual.Y
    own = np.append(EPSILON, share(np.abs(products[1:]), dual.terms[1:])) * dual.terms[0] / gain
    norms = data.norms(data.row_scales * (diagonal > 0))
    normed = np.abs(products) * reciprocal(norms)
    normed[0] = EPSILON * norm(data.rescaled(dual.Y, 1 / data.row_scales)[data.diagonal])
    normed *= norms[0] / gain
    i = int(np.maximum(own, normed).argmax())
    fault = f"<F{i}, Y> is {products[i] / gain:.3g} times <F0, Y>"
    error = max_norm(np.append(own, norm(normed)))
    return Measure(_NAME, error, fault if i else "<F0, Y> is lost in the rounding of Y"), dual.Y


def _ray(change: Slack) -> Certificate:
    data, ray = change.data, change.x
    if not (descent := -change.objective) > 0:
        return Measure(_NAME, np.inf, "the ray is no certificate: it gains nothing"), ray
    own = data.negativity(data.rescaled(change.S, np.sqrt(reciprocal(change.terms))))
    own = np.maximum(own, change.beside_empty_diagonal(np.ones(len(ray) + 1)))
    _, size, fault = data.worst(_NAME, own, "F(ray)", data.negativity(change.S / descent))
    norms = data.norms(data.row_scales)[1:] * (ray != 0)
    violation = max_norm(data.negativity(data.rescaled(change.S, data.row_scales)))
    normed = (violation + EPSILON * norm(ray * norms)) * norm(data.c * reciprocal(norms))
    error = max_norm(np.array([(size + EPSILON) * change.cost_terms.sum(), normed])) / descent
    lost = "the ray's descent is lost in the rounding of its terms"
    return Measure(_NAME, error, f"{fault}, for a descent of 1" if size > EPSILON else lost), ray
