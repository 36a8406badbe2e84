"""A CVXPY model as a problem, and a solution as CVXPY's. Importing this imports CVXPY.

CVXPY's data say: minimise cᵀx with b − Ax in the cones, and x within bounds. Its multipliers z
have Aᵀz + c = 0, apart from the bounds' own.
"""

from dataclasses import replace
from typing import Any

import cvxpy
import numpy as np
from cvxpy import settings
from cvxpy.constraints import PSD, SOC
from cvxpy.reductions.solution import Solution as Outcome
from cvxpy.reductions.solution import failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
from scipy import sparse

from ..errors import InputError
from ..problems import Floats, Ints, LinearProgram, Problem, Solution
from ..problems.conic import conic_program
from ..problems.conic.layout import flat_of

# CVXPY's status, the solution of `problem_of(data)`, and the solver's statistics.
Reply = tuple[str, Solution, dict[str, Any]]
_ORDER = "row_order"


class Target(ConicSolver):
    """The solver for which CVXPY reduces a model. A subclass gives it a way to solve."""

    SUPPORTED_CONSTRAINTS: Any = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC, PSD]  # noqa: RUF012
    BOUNDED_VARIABLES = True

    def name(self) -> str:
        return "FDIPA_BENCH"

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: Any) -> str:
        return ""

    def solve_via_data(self, *arguments: Any, **keywords: Any) -> Reply:
        raise NotImplementedError

    def apply(self, problem: Any) -> tuple[Any, Any]:
        data, inverse = super().apply(problem)
        data[settings.OFFSET], inverse[settings.C] = inverse[settings.OFFSET], data[settings.C]
        order = inverse[_ORDER] = _rows_by_cone(inverse[self.EQ_CONSTR] + inverse[self.NEQ_CONSTR])
        data[settings.A], data[settings.B] = data[settings.A][order], data[settings.B][order]
        return data, inverse

    def invert(self, reply: Reply, inverse: Any) -> Outcome:
        status, solution, statistics = reply
        duals = {}
        if solution.y is not None or solution.Y is not None:
            z = flat_of(solution.Y or []) if solution.y is None else -solution.y
            z = z[inverse[_ORDER].argsort()]
            constraints = inverse[self.EQ_CONSTR] + inverse[self.NEQ_CONSTR]
            duals = get_dual_values(z, extract_dual_value, constraints)
            for batch in (each for each in constraints if _is_batch(each)):
                duals[batch.id] = duals[batch.id].reshape(batch.shape, order="F")
        if status not in settings.SOLUTION_PRESENT:
            is_infeasible = status in (settings.INFEASIBLE, settings.INFEASIBLE_INACCURATE)
            return failure_solution(status, statistics, duals if is_infeasible else None)
        value = inverse[settings.C] @ solution.x + inverse[settings.OFFSET]
        return Outcome(status, value, {inverse[self.VAR_ID]: solution.x}, duals, statistics)


class Model:
    """`problem` has the model's own objective value, and is an LP if the model reduces to one."""

    def __init__(self, model: cvxpy.Problem) -> None:
        if model.is_mixed_integer() or not model.variables():
            raise InputError("a CVXPY model must have variables, and no integer ones")
        if unset := [each.name() for each in model.parameters() if each.value is None]:
            raise InputError(f"the CVXPY Parameter {unset[0]} has no value")
        try:
            data, self._chain, self._inverse = model.get_problem_data(Target())
            self.problem = problem = problem_of(data)
        except cvxpy.SolverError:
            raise InputError("the CVXPY model does not reduce to an LP, SOCP or SDP") from None
        except cvxpy.DCPError as fault:
            raise InputError(f"the CVXPY model: {' '.join(str(fault).split())}") from None
        if isinstance(model.objective, cvxpy.Maximize):
            self.problem = replace(problem, c=-problem.c, offset=-problem.offset, maximize=True)
        self._model = model

    def assign(self, reply: Reply) -> None:
        """Set the model's status, values and dual values."""
        status, solution, statistics = reply
        has_point = status in settings.SOLUTION_PRESENT
        if self.problem.maximize and has_point and solution.y is not None:
            solution = replace(solution, y=-solution.y)
        self._model.unpack_results((status, solution, statistics), self._chain, self._inverse)


def problem_of(data: dict[str, Any]) -> Problem:
    c, dims, offset = data[settings.C], data[Target.DIMS], float(data[settings.OFFSET])
    A, b = _without_infinities(sparse.csc_array(data[settings.A]), data[settings.B])
    lower, upper = (
        np.full(len(c), absent) if data[key] is None else data[key]
        for key, absent in ((settings.LOWER_BOUNDS, -np.inf), (settings.UPPER_BOUNDS, np.inf))
    )
    if not (dims.soc or dims.psd):
        floors = np.where(np.arange(len(b)) < dims.zero, b, -np.inf)
        return LinearProgram(
            c=c, A=A, row_lower=floors, row_upper=b, lower=lower, upper=upper, offset=offset
        )
    identity = sparse.eye_array(len(c), format="csr")
    floored, capped = lower > -np.inf, upper < np.inf
    G = sparse.vstack([-A, identity[floored], -identity[capped]])
    h = np.concatenate([b, -lower[floored], upper[capped]])
    cones = [("zero", dims.zero), ("nonnegative", dims.nonneg)]
    cones += [("second-order", n) for n in dims.soc] + [("semidefinite", n) for n in dims.psd]
    cones += [("nonnegative", len(h) - len(b))]
    return conic_program(c, G, h, [cone for cone in cones if cone[1]], offset=offset)


def _is_batch(constraint: Any) -> bool:
    return isinstance(constraint, PSD) and len(constraint.shape) > 2


def _rows_by_cone(constraints: list[Any]) -> Ints:
    """CVXPY interleaves the entries of a batch of matrices."""
    rows, start = np.arange(sum(each.size for each in constraints)), 0
    for each in constraints:
        span = slice(start, start := start + each.size)
        if _is_batch(each):
            rows[span] = rows[span].reshape(each.shape[-1] ** 2, -1).T.ravel()
    return rows


def _without_infinities(A: Any, b: Floats) -> tuple[Any, Floats]:
    """The row aᵀx ≤ ±∞ becomes 0 ≤ ±1, and aᵀx = ±∞ becomes 0 = ±1."""
    if (finite := np.isfinite(b)).all():
        return A, b
    return sparse.diags_array(finite.astype(float)) @ A, np.where(finite, b, np.sign(b))
