"""The object that CVXPY's `solve` takes as a solver. Importing this imports CVXPY."""

from typing import Any

from cvxpy import SolverError

from ..api import AnySolver, solve
from ..formats.cvxpy_model import Reply, Target, problem_of
from ..harness.cvxpy_reply import reply_of


class Backend(Target):
    def __init__(self, solver: AnySolver | None, keywords: dict[str, Any]) -> None:
        super().__init__()
        self._solver, self._keywords = solver, keywords

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: object = None,
    ) -> Reply:
        keywords = self._keywords | solver_opts
        keywords.pop("use_quad_obj", None)  # CVXPY's own
        answer = solve(problem_of(data), self._solver, **keywords)
        row = answer.result
        summary = f"{row.solver}: {row.status}, {'not ' * (not row.verified)}verified"
        summary += f"; {row.message}" * bool(row.message)
        if verbose:
            print(answer.output + summary)
        if (reply := reply_of(answer)) is None:
            raise SolverError(summary)
        return reply
