"""Tests of presolve's own certificates on the original problem, where its rounding cannot hide."""

import numpy as np

from ...problems import Floats, LinearProgram
from .arithmetic import ACCEPTED
from .workspace import line_bounds


def is_farkas_ray(problem: LinearProgram, y: Floats) -> bool:
    multipliers = np.concatenate((-(y @ problem.A), y))
    masses = np.concatenate((np.abs(y) @ abs(problem.A), np.abs(y)))
    bounds = np.where(multipliers > 0, *line_bounds(problem))
    missing = np.isinf(bounds)
    bounds[missing] = 0
    return _is_clear(multipliers @ bounds, masses @ np.abs(bounds), multipliers * missing, masses)


def is_improving_ray(problem: LinearProgram, ray: Floats) -> bool:
    moves = np.concatenate((ray, problem.A @ ray))
    masses = np.concatenate((np.abs(ray), abs(problem.A) @ np.abs(ray)))
    blocked = np.isfinite(np.where(moves < 0, *line_bounds(problem)))
    return _is_clear(-problem.c @ ray, np.abs(problem.c) @ np.abs(ray), moves * blocked, masses)


def _is_clear(gain: float, gain_mass: float, violations: Floats, masses: Floats) -> bool:
    harmless = np.abs(violations) <= ACCEPTED * np.minimum(masses, gain)
    return bool(gain > ACCEPTED * gain_mass and harmless.all())
