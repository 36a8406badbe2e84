"""A plug-in written against the second release: SciPy on the standard form."""

from typing import Literal

import numpy as np
from scipy.optimize import linprog

from fdipa_bench import Solution, StandardForm


def solve(form: StandardForm, observer, method: Literal["highs-ds", "highs-ipm"] = "highs-ipm"):
    with observer.untimed():
        bounds = np.column_stack([np.zeros_like(form.u), form.u])
    found = linprog(form.c, A_eq=form.A, b_eq=form.b, bounds=bounds, method=method)
    if not found.success:
        return Solution("stalled", message=found.message)
    observer.iteration(objective=form.unscaled_objective(found.fun), pivots=found.nit)
    details = {"free": len(form.free_pairs), "limit": observer.memory_limit}
    return Solution(
        "optimal", found.x, found.eqlin.marginals, iterations=found.nit, details=details
    )
