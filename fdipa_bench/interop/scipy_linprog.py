"""`scipy.optimize.linprog`'s call and result, with a verified answer."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning

from ..api import AnySolver, solve
from ..errors import InputError
from ..harness.job import Answer
from ..problems import LinearProgram, Solution, Status
from ..runs.result import Result
from ..solvers.registry import DEFAULT_SOLVERS, find_solver, is_own_solver, split_spec
from ..verify.verdict import LARGEST_ERROR
from .linprog_arguments import linear_program

_METHODS = {"interior-point": DEFAULT_SOLVERS["lp"]}
_METHODS |= dict.fromkeys(("highs", "highs-ds", "simplex", "revised simplex"), "highs-simplex")
_TOLERANCES = ["tol", "ipm_optimality_tolerance"]
_TOLERANCES += ["primal_feasibility_tolerance", "dual_feasibility_tolerance"]
_LIMITS = ("time_limit", "memory_limit", "threads")
_OUTCOMES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
}
_TROUBLE = 4, "No verified answer was found."
# The verifier's tolerance is this multiple of our solvers' default.
_MARGIN = 100


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: AnySolver | None = None,
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
) -> OptimizeResult:
    """Minimise cᵀx with A_ub x ≤ b_ub, A_eq x = b_eq and the bounds, as SciPy's `linprog` does.

    `method` is a solver, as for `solve`. The result also says whether it is `verified`.
    """
    if callback is not None:
        raise NotImplementedError("linprog takes no callback; solve returns a trace")
    if x0 is not None:
        warnings.warn("x0 is ignored", OptimizeWarning, stacklevel=2)
    if integrality is not None and np.any(integrality):
        if method == "highs":
            raise InputError("integer variables are not supported; use SciPy's linprog")
        warnings.warn("integrality is ignored: this is the LP relaxation", OptimizeWarning, 2)
    problem, inequalities = linear_program(c, A_ub, b_ub, A_eq, b_eq, bounds)
    solver = method or DEFAULT_SOLVERS["lp"]
    solver = _METHODS.get(solver.lower(), solver) if isinstance(solver, str) else solver
    given = {key: value for key, value in (options or {}).items() if value is not None}
    shown = given.pop("disp", False)
    keywords = _keywords(given, solver) if given else {}
    answer = solve(problem, solver, **keywords)
    if answer.result.status == Status.SKIPPED:
        raise InputError(f"solver {answer.result.solver}: {answer.result.message}")
    result = _result(problem, inequalities, answer, keywords.get("tolerance", 0.0))
    if shown:
        print(f"{result.message} Objective: {result.fun}. Iterations: {result.nit}.")
    return result


def _keywords(options: dict[str, Any], solver: AnySolver) -> dict[str, Any]:
    """SciPy's options in the solver's words. A user's solver gets them as they are."""
    name = split_spec(solver)[0] if isinstance(solver, str) else ""
    is_own, is_highs = is_own_solver(name), name.startswith("highs-")
    if not (is_own or is_highs):
        return options
    if tolerances := [
        options.pop(key) for key in _TOLERANCES[: 4 if is_own else 1] if key in options
    ]:
        options["tolerance"] = min(tolerances)
    if "maxiter" in options:
        limit = "simplex_iteration_limit" if name == "highs-simplex" else "ipm_iteration_limit"
        options["max_iterations" if is_own else limit] = options.pop("maxiter")
    if not isinstance(options.get("presolve", ""), str) and not options.pop("presolve"):
        options["presolve"] = "none" if is_own else "off"
    if is_highs:
        return options
    known = {*_LIMITS, *(each.name for each in fields(find_solver(name).options))}
    if unknown := sorted(options.keys() - known):
        warnings.warn(f"unknown options are ignored: {', '.join(unknown)}", OptimizeWarning, 3)
    return {key: value for key, value in options.items() if key in known}


def _outcome(row: Result, tolerance: float) -> tuple[int, str]:
    """A claim that fails verification stands only if it meets a looser tolerance that was given."""
    status, words = _OUTCOMES.get(row.status, _TROUBLE)
    error: Any = row.details.get(LARGEST_ERROR) or math.inf
    if status != 1 and not (row.verified or error <= _MARGIN * float(tolerance)):
        status, words = _TROUBLE
    return status, f"{words} ({row.message})" if row.message else words


def _result(lp: LinearProgram, k: int, answer: Answer, tolerance: float) -> OptimizeResult:
    row, solution = answer.result, answer.solution or Solution(answer.result.status)
    status, message = _outcome(row, tolerance)
    x, y = solution.x, solution.y
    if x is None or x.shape != lp.c.shape or row.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        x = None
    residuals: list[Any] = [None] * 4
    marginals: list[Any] = [None] * 4
    if x is not None:
        left = lp.row_upper - lp.A @ x
        residuals = [left[:k], left[k:], x - lp.lower, lp.upper - x]
    if x is not None and y is not None and y.shape == (lp.rows,):
        # Transposing A would take several times as long on a small problem.
        columns = np.arange(lp.columns).repeat(np.diff(lp.A.indptr))
        reduced = lp.c - np.bincount(columns, lp.A.data * y[lp.A.indices], lp.columns)
        at_lower = np.where(lp.lower > -np.inf, np.maximum(reduced, 0), 0)
        at_upper = np.where(lp.upper < np.inf, np.minimum(reduced, 0), 0)
        marginals = [y[:k], y[k:], at_lower, at_upper]
    groups = zip(("ineqlin", "eqlin", "lower", "upper"), residuals, marginals, strict=True)
    return OptimizeResult(
        x=x,
        fun=None if x is None else float(lp.c @ x),
        slack=residuals[0],
        con=residuals[1],
        **{name: OptimizeResult(residual=r, marginals=m) for name, r, m in groups},
        status=status,
        success=status == 0,
        message=message,
        nit=row.total_iterations or 0,
        crossover_nit=row.details.get("crossover_pivots", 0),
        verified=row.verified,
    )
