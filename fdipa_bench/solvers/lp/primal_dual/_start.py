"""Mehrotra's starting point: the least-norm x and s, made positive and then balanced."""

import numpy as np

from ....jit import kernel
from ....linalg.norms import norm
from ....problems import Floats
from ._newton import Equations, Problem
from ._point import Point

# A truncated solve may keep this share of its right side.
TRUNCATED_SHARE = 0.01
# Every entry is shifted by this multiple of the most negative one. With no shift at all, a start
# that reflects can be too small, and the steps from it jam.
SHIFT, REFLECTED_SHIFT, LEAST_SHIFT = 1.5, 0.3, 0.01


def starting_point(equations: Equations, reflects: bool) -> Point:
    """A start that `reflects` the negative entries needs less of a shift, so it stays nearer."""
    normal, b, c = equations.normal, equations.form.b, equations.form.c
    normal.factor(np.ones(len(c)), shift=0.0)
    _, x = normal.truncated(b, TRUNCATED_SHARE * norm(b))
    costs = normal.A.times(c)
    y, reach = normal.truncated(costs, TRUNCATED_SHARE * norm(costs))
    X, S = _inside(equations.problem, x, c - reach, reflects)
    return Point(X, y, S)


@kernel
def _inside(problem: Problem, x: Floats, s: Floats, reflects: bool) -> tuple[Floats, Floats]:
    n, count = len(x), len(x) + len(problem.u)
    X, S = np.empty(count), np.empty(count)
    for j in range(n):
        X[j], S[j] = x[j], s[j]
    for k in range(len(problem.u)):
        j = problem.bounded[k]
        X[n + k], S[j], S[n + k] = problem.u[k] - x[j], s[j] / 2, -s[j] / 2
    x_shift = s_shift = LEAST_SHIFT
    multiple = REFLECTED_SHIFT if reflects else SHIFT
    for j in range(count):
        x_shift, s_shift = max(x_shift, -multiple * X[j]), max(s_shift, -multiple * S[j])
    if reflects:
        for k in range(len(problem.u)):  # s − w keeps its value, and so its column stays feasible
            j = problem.bounded[k]
            S[j], S[n + k] = max(s[j], 0.0), max(-s[j], 0.0)
        for j in range(count):
            X[j], S[j] = abs(X[j]), abs(S[j])
    gap = x_sum = s_sum = 0.0
    for j in range(count):
        X[j], S[j] = X[j] + x_shift, S[j] + s_shift
        gap, x_sum, s_sum = gap + X[j] * S[j], x_sum + X[j], s_sum + S[j]
    for j in range(count):
        X[j], S[j] = X[j] + gap / (2 * s_sum), S[j] + gap / (2 * x_sum)
    return X, S
