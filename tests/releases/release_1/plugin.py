"""A plug-in written against the first release: plain path following."""

import numpy as np

from fdipa_bench import Solution, StandardForm


def solve(form: StandardForm, observer, bounds_as_rows=True, centring=0.1):
    A, b, c = form.A.toarray(), form.b, form.c
    x, y, s = np.ones(len(c)), np.zeros(len(b)), np.ones(len(c))
    for step in range(100):
        rp, rd = b - A @ x, c - A.T @ y - s
        observer.iteration(objective=form.unscaled_objective(c @ x), mu=x @ s / len(x))
        if max(np.abs(rp * form.row_unit).max(), np.abs(rd).max(), x @ s) < 1e-9:
            return Solution("optimal", x, y, iterations=step, details={"threads": observer.threads})
        h = rd + s - centring * (x @ s / len(x)) / x
        dy = np.linalg.lstsq((A * (x / s)) @ A.T, rp + A @ (x / s * h), rcond=1e-18)[0]
        dx, ds = x / s * (A.T @ dy - h), rd - A.T @ dy
        t = 0.95 / max(0.95, np.max(-dx / x), np.max(-ds / s))
        x, y, s = x + t * dx, y + t * dy, s + t * ds
    return Solution("iteration_limit", x, y, iterations=100)
