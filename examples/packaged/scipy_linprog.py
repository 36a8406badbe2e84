from typing import Literal

import numpy as np
from scipy.optimize import linprog

from fdipa_bench import Solution, StandardForm

STATUSES = {0: "optimal", 1: "iteration_limit"}  # with no certificate, claim nothing more


def solve(form: StandardForm, method: Literal["highs-ds", "highs-ipm"] = "highs-ds"):
    """SciPy's linprog on the presolved and scaled problem."""
    bounds = np.column_stack([np.zeros_like(form.u), form.u])
    found = linprog(form.c, A_eq=form.A, b_eq=form.b, bounds=bounds, method=method)
    status = STATUSES.get(found.status, "stalled")
    return Solution(status, found.x, found.eqlin.marginals, iterations=found.nit)
