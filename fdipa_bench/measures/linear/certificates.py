"""A Farkas ray and an improving ray. Each makes a gain, while its sums keep to their signs.

An interior point has no exact zeros. Any vector that passes is a proof, so a ray is tried with
its noise cleared in several ways, and the best counts.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...jit import kernel
from ...problems import Floats
from .. import TOLERANCE, Measure, largest
from ..evidence import max_norm
from .graph import ROUNDING, Graph, Nodes, add_up, imply_scales
from .optimum import NOISE

# A gain must stand clear of what rounding the data could cause.
LEAST_GAIN = 1e-13
NOISE_LEVELS = (0.0, 1e-12, 1e-9, 1e-6, 1e-3)
_NAMES = "certificate_error", "ray_error"


class Ray(NamedTuple):
    """The vector, as cleared, that has these measures."""

    vector: Floats
    measures: list[Measure]


class _Trial(NamedTuple):
    """`data` holds the bounds or costs that make the gain."""

    gain: Any
    gain_terms: Any
    violation: Floats
    data: Floats


def farkas_ray(graph: Graph, y: Floats, enough: float = ROUNDING) -> Ray:
    """The search for the best version stops at the error `enough`."""
    lower, upper, m = graph.nodes.lower, graph.nodes.upper, len(y)

    def trial(multipliers: Floats, terms: Floats) -> _Trial:
        multipliers[m:] *= -1
        bounds = np.where(multipliers > 0, lower, upper)
        missing = np.isinf(bounds)
        bounds[missing] = 0.0
        # Where rounding error would cost much of the gain, its bound counts as missing.
        noise = (np.abs(multipliers) <= NOISE * terms) & (multipliers * bounds <= 0)
        cost = (np.abs(multipliers) + LEAST_GAIN * terms) * np.abs(bounds)
        data = bounds * ~noise
        missing |= noise & (2 * np.count_nonzero(noise) * cost > multipliers @ data) & (cost > 0)
        bounds[missing] = 0.0
        return _Trial(multipliers @ bounds, terms @ np.abs(bounds), multipliers * missing, data)

    v = np.zeros(len(lower))
    v[:m] = y * np.isfinite(np.where(y > 0, lower[:m], upper[:m]))
    forbidden = np.isinf(upper), np.isinf(lower)
    texts = "y leaves {} uncancelled by {:.3g}", "y shows no conflict among the bounds"
    v, measures = _best(graph, graph.columns, v, forbidden, trial, texts, enough)
    return Ray(v[:m], measures)


def improving_ray(graph: Graph, direction: Floats, enough: float = ROUNDING) -> Ray:
    (*_, lower, upper, costs), m = graph.nodes, graph.rows[1]

    def blocked(moves: Floats) -> Floats:
        return np.where(np.isfinite(np.where(moves > 0, upper, lower)), moves, 0.0)

    def trial(moves: Floats, terms: Floats) -> _Trial:
        return _Trial(-costs @ moves, np.abs(costs) @ terms, blocked(moves), costs * (moves != 0))

    v = np.concatenate([np.zeros(m), direction])
    stopped, no_gain = blocked(v), "the ray does not improve the objective"
    if stopped.any():
        text = " within the bounds: it moves {} towards a bound at the rate {:.3g}"
        no_gain += _worst(graph, "", text, stopped, np.abs(stopped)).fault
    forbidden = np.isfinite(upper), np.isfinite(lower)
    texts = "the ray moves {} towards a bound at the rate {:.3g}", no_gain
    v, measures = _best(graph, graph.rows, v - stopped, forbidden, trial, texts, enough)
    return Ray(v[m:], measures)


def _best(
    graph: Graph,
    sums: tuple[int, int],
    v: Floats,
    forbidden: tuple[np.ndarray, np.ndarray],
    trial: Callable[[Floats, Floats], _Trial],
    texts: tuple[str, str],
    enough: float,
) -> Ray:
    """`forbidden` says which sums may not be positive, and which may not be negative."""
    best = Ray(v, [Measure(name, np.inf, texts[1]) for name in _NAMES])
    other_side = graph.rows if sums is graph.columns else graph.columns
    for candidate in _cleared(graph.nodes, sums, v, forbidden):
        values, terms = candidate.copy(), np.empty(len(v))
        add_up(graph.nodes, sums, values, terms)
        gain, gain_terms, violation, data = trial(values, terms)
        if not gain > LEAST_GAIN * gain_terms:
            continue
        # The gain alone would not do, since any large right side or cost makes it large.
        scales, violation = np.abs(data), np.abs(violation)
        imply_scales(graph.nodes, other_side, scales, np.zeros((3, len(v)), np.int64))
        real = violation * (violation > ROUNDING * terms)
        errors = real / gain, violation * np.maximum(1 / terms, scales / gain)
        named = zip(_NAMES, errors, strict=True)
        measures = [_worst(graph, name, texts[0], violation, each) for name, each in named]
        best = min(best, Ray(candidate, measures), key=lambda ray: largest(ray.measures))
        if largest(best.measures) <= enough:
            break
    return best


def _worst(graph: Graph, name: str, text: str, amounts: Floats, errors: Floats) -> Measure:
    errors = np.where(amounts == 0, 0.0, np.nan_to_num(errors, nan=np.inf, posinf=np.inf))
    k = int(errors.argmax())
    return graph.measure(name, (float(errors[k]), k, amounts[k]), text)


def _cleared(
    nodes: Nodes, sums: tuple[int, int], v: Floats, forbidden: tuple[np.ndarray, np.ndarray]
) -> Iterator[Floats]:
    """Without its small entries, and then also without those of the sums that still fail."""
    seen = set()
    for level in NOISE_LEVELS:
        kept = np.where(np.abs(v) > level * max_norm(v), v, 0.0)
        if (count := np.count_nonzero(kept)) in seen:
            continue
        seen.add(count)
        yield kept
        values, terms = kept.copy(), np.empty(len(v))
        add_up(nodes, sums, values, terms)
        _clear_failing(nodes, sums, forbidden, values, terms)
        values[slice(*sums)] = 0.0
        if np.count_nonzero(values) < count:
            yield values


@kernel
def _clear_failing(
    nodes: Nodes,
    sums: tuple[int, int],
    forbidden: tuple[np.ndarray, np.ndarray],
    values: Floats,
    terms: Floats,
) -> None:
    """Zero the entries of each sum that fails by its own terms, until none does."""
    starts, heads, entries = nodes.starts, nodes.heads, nodes.entries
    waiting = list(range(sums[0], sums[1]))
    while waiting:
        i = waiting.pop()
        is_forbidden = forbidden[0][i] if values[i] > 0 else forbidden[1][i]
        if not (is_forbidden and abs(values[i]) > TOLERANCE * terms[i]):
            continue
        for j in heads[starts[i] : starts[i + 1]]:
            if values[j] != 0:
                for k in range(starts[j], starts[j + 1]):
                    values[heads[k]] -= entries[k] * values[j]
                    terms[heads[k]] -= abs(entries[k] * values[j])
                    waiting.append(int(heads[k]))
                values[j] = 0.0
        values[i] = 0.0
