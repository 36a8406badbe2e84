"""Whether x is feasible.

In the residual a violation counts against the terms of its own row, so that one large number
elsewhere cannot hide it, but never against more than the largest bound, so that a huge point
cannot hide it either.
"""

import numpy as np

from ...measures import Measure
from ...measures.evidence import max_norm
from ...problems import Floats, LinearProgram
from .faults import Faults, line_name, worst
from .pattern import Pattern
from .pricing import finite
from .sums import ALLOWANCE, MOST_TERMS, Sums

_VIOLATED = "{} is violated by {}"
_OUTSIDE = "{} is outside its bounds by {}"


def crossed_line(problem: LinearProgram) -> str:
    """The first row or column that no value can satisfy, or "" if there is none."""
    sides = {
        "row": (problem.row_lower, problem.row_upper),
        "column": (problem.lower, problem.upper),
    }
    for line, (lower, upper) in sides.items():
        if (crossed := (lower > upper) | (lower == np.inf) | (upper == -np.inf)).any():
            return line_name(problem, line, int(crossed.argmax()))
    return ""


class Point:
    """`x` is the given point, clipped to its bounds so that the rows show what a violation buys."""

    def __init__(self, problem: LinearProgram, given: Floats) -> None:
        self.problem, self.given, self.pattern = problem, given, Pattern.of(problem.A)
        clipped = np.clip(given, problem.lower, problem.upper)
        self.x = np.where(np.isfinite(clipped), clipped, given)
        self.activity = problem.A @ self.x
        self.violation = self.activity - np.clip(
            self.activity, problem.row_lower, problem.row_upper
        )
        self.rows = Sums(
            self.pattern,
            self.x,
            _nearer_bound(self.activity, problem.row_lower, problem.row_upper),
            _nearer_bound(self.x, problem.lower, problem.upper),
        )

    def residual(self) -> Measure:
        problem, excess = self.problem, self.given - self.x
        if line := crossed_line(problem):
            return Measure("primal_residual", np.inf, f"no value is within the bounds of {line}")
        activity = problem.A @ self.given
        allowed = np.clip(activity, problem.row_lower, problem.row_upper)
        bounds = (problem.row_lower, problem.row_upper, problem.lower, problem.upper)
        terms = np.minimum(self.pattern.terms(self.given), max_norm(*map(finite, bounds)))
        violation = self.rows.beyond_rounding(activity - allowed)
        return worst(
            problem,
            "primal_residual",
            Faults("row", _VIOLATED, violation, violation / (1 + np.maximum(abs(allowed), terms))),
            Faults("column", _OUTSIDE, excess, excess / (1 + np.abs(self.x))),
        )

    def error(self, seeds: Floats | float = 0.0) -> Measure:
        """`seeds` says how much each column matters to the objective."""
        row_weights, _ = self.rows.weights(entry_seeds=seeds)
        errors, excess = self.rows.errors(self.violation, row_weights), self.given - self.x
        size = ALLOWANCE * MOST_TERMS * self.rows.natural
        return worst(
            self.problem,
            "primal_error",
            Faults("row", _VIOLATED, self.violation, errors),
            Faults("column", _OUTSIDE, excess, excess / size),
        )


def _nearer_bound(values: Floats, lower: Floats, upper: Floats) -> Floats:
    """Its size, or 0 if there is no bound."""
    return np.abs(finite(np.where(np.abs(values - lower) < np.abs(values - upper), lower, upper)))
