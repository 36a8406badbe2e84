"""A verified answer in CVXPY's words. Importing this imports CVXPY."""

import math
from typing import Any

from cvxpy import settings

from ..formats.cvxpy_model import Reply
from ..problems import Status
from ..verify.verdict import LARGEST_ERROR
from .job import Answer

_ROUGH = 1e-3  # an answer with a larger error is a failure, not an inaccurate answer
_CERTIFIED = {
    Status.INFEASIBLE: (settings.INFEASIBLE, settings.INFEASIBLE_INACCURATE),
    Status.UNBOUNDED: (settings.UNBOUNDED, settings.UNBOUNDED_INACCURATE),
}


def reply_of(answer: Answer) -> Reply | None:
    """None for a failure. Only a verified answer is optimal, infeasible or unbounded."""
    row, solution = answer.result, answer.solution
    if solution is None:
        return None
    exact, rough = _CERTIFIED.get(row.status, (settings.OPTIMAL, settings.OPTIMAL_INACCURATE))
    error: Any = row.details.get(LARGEST_ERROR) or math.inf
    if row.verified:
        status = exact
    elif row.status in (Status.ITERATION_LIMIT, Status.TIME_LIMIT) and row.objective is not None:
        status = settings.USER_LIMIT
    elif error <= _ROUGH:
        status = rough
    else:
        return None
    statistics = {
        settings.SOLVE_TIME: row.seconds,
        settings.NUM_ITERS: row.total_iterations,
        settings.EXTRA_STATS: answer,
    }
    return status, solution, statistics
