"""Tests of certificates on the original problem, where presolve's rounding cannot hide."""

import numpy as np

from ...problems import Floats, LinearProgram
from .arithmetic import ACCEPTED, ROUNDING
from .workspace import line_bounds


def is_farkas_ray(problem: LinearProgram, y: Floats) -> bool:
    return _is_clear(*_farkas_terms(problem, y))


def is_mere_rounding(problem: LinearProgram, y: Floats) -> bool:
    """Whether a Farkas ray shows no more infeasibility than rounding the data can cause."""
    gain, gain_terms, _, _ = _farkas_terms(problem, y)
    return gain <= ROUNDING * gain_terms


def _farkas_terms(problem: LinearProgram, y: Floats) -> tuple[float, float, Floats, Floats]:
    multipliers = np.concatenate((-(y @ problem.A), y))
    sizes = np.concatenate((np.abs(y) @ abs(problem.A), np.abs(y)))
    bounds = np.where(multipliers > 0, *line_bounds(problem))
    missing = np.isinf(bounds)
    bounds[missing] = 0
    gain, gain_terms = float(multipliers @ bounds), float(sizes @ np.abs(bounds))
    return gain, gain_terms, multipliers * missing, sizes


def is_improving_ray(problem: LinearProgram, ray: Floats) -> bool:
    moves = np.concatenate((ray, problem.A @ ray))
    sizes = np.concatenate((np.abs(ray), abs(problem.A) @ np.abs(ray)))
    blocked = np.isfinite(np.where(moves < 0, *line_bounds(problem)))
    terms = problem.c * ray
    return _is_clear(-terms.sum(), np.abs(terms).sum(), moves * blocked, sizes)


def _is_clear(gain: float, gain_terms: float, violations: Floats, sizes: Floats) -> bool:
    harmless = np.abs(violations) <= ACCEPTED * np.minimum(sizes, gain)
    return bool(gain > ACCEPTED * gain_terms and harmless.all())
