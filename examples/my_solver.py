import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fdipa_bench import Solution, StandardForm


def solve(form: StandardForm, observer, tolerance=1e-8, step=0.9995, bounds_as_rows=True):
    """Mehrotra's predictor-corrector for min cᵀx with Ax = b, x ≥ 0."""
    A, b, c = form.A, form.b, form.c
    x, y, s = np.full(len(c), 10 + 10 * max(abs(b), default=0)), 0 * b, np.full(len(c), 100.0)
    for iteration in range(100):
        rp, rd, objective = b - A @ x, c - A.T @ y - s, form.unscaled_objective(c @ x)
        gap = form.objective_unit * max(abs(c @ x - b @ y), x @ s) / (1 + abs(objective))
        observer.iteration(objective=objective, gap=gap)
        if max(gap, *abs(rp) / (1 + abs(b)), *abs(rd)) < tolerance:
            return Solution("optimal", x, y, iterations=iteration)
        M = A @ sparse.diags_array(x / s) @ A.T
        M += sparse.diags_array(1e-14 * M.diagonal() + 1e-30)  # rows may be dependent
        factor = splu(M.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        target = -x * s
        for _ in ("predictor", "corrector"):
            dy = factor.solve(rp + A @ ((x * rd - target) / s))
            ds = rd - A.T @ dy
            dx = (target - x * ds) / s
            primal, dual = (step / max(step, *(-d / v)) for v, d in ((x, dx), (s, ds)))
            sigma = ((x + primal * dx) @ (s + dual * ds) / (x @ s)) ** 3
            target = sigma * (x @ s) / len(c) - x * s - dx * ds
        x, y, s = x + primal * dx, y + dual * dy, s + dual * ds
    return Solution("iteration_limit", x, y, iterations=100)
