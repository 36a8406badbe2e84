"""Optimality conditions and certificates of a linear program.

Everything is turned into a minimisation first. A violation is measured against the terms of its
own row or column, so that one large number elsewhere cannot hide it, but never against more than
the largest bound or cost, so that a huge point cannot hide it either.
"""

import numpy as np
from scipy import sparse

from ..problems import Floats, LinearProgram, Solution, Status
from .evidence import checked, max_norm
from .verdict import Verdict, largest_error, rejected

# A certificate's gain must stand clear of the rounding error of the sum that forms it.
ROUNDING = 1e-13


def verify_linear(problem: LinearProgram, solution: Solution, tolerance: float) -> Verdict:
    if solution.status == Status.INFEASIBLE:
        if _has_crossed_bounds(problem):
            return _judge({"certificate_error": 0.0}, tolerance)
        rays = _with_and_without_noise(checked(solution.y, (problem.rows,), "y"))
        return _judge(
            {"certificate_error": min(_farkas_error(problem, y) for y in rays)}, tolerance
        )
    x = checked(solution.x, (problem.columns,), "x")
    primal = _primal_residual(problem, x)
    if solution.status == Status.UNBOUNDED:
        rays = _with_and_without_noise(checked(solution.ray, (problem.columns,), "ray"))
        error = min(_ray_error(problem, ray) for ray in rays)
        return _judge({"primal_residual": primal, "certificate_error": error}, tolerance)
    objective = float(problem.c @ x + problem.offset)
    if solution.y is None and problem.rows:
        return rejected("the solver gave no y", objective, primal)
    y = problem.sense * checked(solution.y if problem.rows else (), (problem.rows,), "y")
    dual, gap = _dual_residual_and_gap(problem, x, y)
    errors = {"primal_residual": primal, "dual_residual": dual, "duality_gap": gap}
    return _judge(errors, tolerance, objective)


def _judge(errors: dict[str, float], tolerance: float, objective: float | None = None) -> Verdict:
    failures = [
        f"{name.replace('_', ' ')} {error:.1e} exceeds {tolerance:g}"
        for name, error in errors.items()
        if not error <= tolerance
    ]
    return Verdict(
        verified=not failures,
        objective=objective,
        primal_residual=errors.get("primal_residual"),
        dual_residual=errors.get("dual_residual"),
        duality_gap=errors.get("duality_gap"),
        reason="; ".join(failures),
        details={name: error for name, error in errors.items() if name == "certificate_error"}
        | largest_error(errors.values()),
    )


def _finite(bounds: Floats) -> Floats:
    return np.where(np.isfinite(bounds), bounds, 0.0)


def _primal_residual(problem: LinearProgram, x: Floats) -> float:
    if _has_crossed_bounds(problem):
        return np.inf
    activity = problem.A @ x
    allowed = np.clip(activity, problem.row_lower, problem.row_upper)
    nearest = np.clip(x, problem.lower, problem.upper)
    bounds = (problem.row_lower, problem.row_upper, problem.lower, problem.upper)
    terms = np.minimum(abs(problem.A) @ np.abs(x), max_norm(*map(_finite, bounds)))
    return max_norm(
        (activity - allowed) / (1 + np.maximum(np.abs(allowed), terms)),
        (x - nearest) / (1 + np.abs(nearest)),
    )


def _priced(multipliers: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The bound that each multiplier prices, and the multipliers whose bound is missing."""
    bound = np.where(multipliers > 0, lower, upper)
    return _finite(bound), np.where(np.isfinite(bound), 0.0, multipliers)


def _dual_residual_and_gap(problem: LinearProgram, x: Floats, y: Floats) -> tuple[float, float]:
    c = problem.sense * problem.c
    row_bound, wrong_y = _priced(y, problem.row_lower, problem.row_upper)
    # Dropping the multipliers of the wrong sign shows their full effect on the reduced costs.
    y = y - wrong_y
    z = c - problem.A.T @ y
    column_bound, wrong_z = _priced(z, problem.lower, problem.upper)
    terms = np.minimum(np.abs(c) + abs(problem.A).T @ np.abs(y), max_norm(c))
    residual = max_norm(wrong_z / (1 + terms), wrong_y / (1 + max_norm(c)))
    primal = c @ x + problem.sense * problem.offset
    dual = y @ row_bound + z @ column_bound + problem.sense * problem.offset
    return residual, float(abs(primal - dual) / (1 + max(abs(primal), abs(dual))))


def _has_crossed_bounds(problem: LinearProgram) -> bool:
    lower = np.concatenate([problem.row_lower, problem.lower])
    upper = np.concatenate([problem.row_upper, problem.upper])
    return bool(np.any((lower > upper) | (lower == np.inf) | (upper == -np.inf)))


def _with_and_without_noise(ray: Floats) -> list[Floats]:
    """An interior point has no exact zeros. Any vector that passes is a proof, so try with some."""
    return [np.where(np.abs(ray) > level * max_norm(ray), ray, 0.0) for level in (0, 1e-9, 1e-6)]


def _farkas_error(problem: LinearProgram, y: Floats) -> float:
    row_bound, wrong_y = _priced(y, problem.row_lower, problem.row_upper)
    y = y - wrong_y
    z = -(problem.A.T @ y)
    column_bound, wrong_z = _priced(z, problem.lower, problem.upper)
    gain = y @ row_bound + z @ column_bound
    terms = np.abs(y) @ np.abs(row_bound) + (abs(problem.A).T @ np.abs(y)) @ np.abs(column_bound)
    return _certificate_error(problem.A.T, y, wrong_z, gain, terms)


def _ray_error(problem: LinearProgram, ray: Floats) -> float:
    def blocked(direction: Floats, lower: Floats, upper: Floats) -> Floats:
        return np.where(np.isfinite(np.where(direction > 0, upper, lower)), direction, 0.0)

    ray = ray - blocked(ray, problem.lower, problem.upper)
    violation = blocked(problem.A @ ray, problem.row_lower, problem.row_upper)
    gain, terms = -problem.sense * float(problem.c @ ray), float(np.abs(problem.c) @ np.abs(ray))
    return _certificate_error(problem.A, ray, violation, gain, terms)


def _certificate_error(
    matrix: sparse.sparray, ray: Floats, violation: Floats, gain: float, gain_terms: float
) -> float:
    """The violation of `matrix @ ray`, against the gain and against the ray's own size.

    The gain alone would not do: any large right-hand side or cost makes it large.
    """
    if not gain > ROUNDING * gain_terms:
        return np.inf
    if not violation.any():
        return 0.0
    magnitudes = abs(matrix)
    weight = magnitudes.max(axis=0).toarray().ravel()
    balanced = magnitudes @ sparse.diags_array(1 / np.where(weight > 0, weight, 1.0))
    size = balanced.max(axis=1).toarray().ravel() * max_norm(weight * ray)
    return max_norm(violation / gain, violation[violation != 0] / size[violation != 0])
