"""A second look at a point that is feasible only beside its own huge terms.

Where the costs drive x far out, a row with the bound 5 may sum terms of 1e8. Missing it by 0.01 is
then within any tolerance, even if no point at all meets the rows. Without the costs and the far
bounds nothing drives x out, and a proof that this relaxation is infeasible holds for the problem.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....measures.linear.graph import Graph, imply_scales
from ....prepare.window import line_bounds, with_line_bounds
from ....problems import Floats, LinearProgram, Solution, Status
from ...interface import Observer
from ..driver._original_errors import OriginalErrors
from ..driver._preparation import PreparationOptions, Prepared

# A row is in doubt if it misses a nonzero bound by this share of it, and by this many tolerances.
MISSED, TOLERANCES = 1e-5, 1e3


def with_second_look(
    problem: LinearProgram,
    tolerance: float,
    observer: Observer,
    solve: Callable[[LinearProgram, Observer], Solution],
) -> Solution:
    """The iterations of a second look count as phase I."""
    first = solve(problem, observer)
    if first.status not in (Status.OPTIMAL, Status.UNBOUNDED) or first.x is None:
        return first
    if (relaxation := _relaxation(problem, first.x, max(MISSED, TOLERANCES * tolerance))) is None:
        return first
    second = solve(relaxation, _PhaseOne(observer))
    spent = (first.phase1_iterations, second.phase1_iterations, second.iterations)
    first = replace(first, phase1_iterations=sum(count or 0 for count in spent))
    if second.status == Status.INFEASIBLE:
        as_given = Prepared(problem, PreparationOptions(presolve="none"))
        if OriginalErrors(as_given).holds(second, tolerance):
            return replace(first, status=second.status, x=None, y=second.y, ray=None, message="")
    return first


def _relaxation(problem: LinearProgram, x: Floats, share: float) -> LinearProgram | None:
    """With no costs, and no bound that is far by the measure of the rows in doubt, if any are."""
    activity = problem.A @ x
    bound = np.minimum(np.maximum(activity, problem.row_lower), problem.row_upper)
    missed = np.abs(bound) * (np.abs(activity - bound) > share * np.abs(bound))
    if not missed.any():
        return None
    graph, scales = Graph(problem), np.append(missed, np.zeros(len(x)))
    imply_scales(graph.nodes, graph.rows, scales, np.zeros((3, len(scales)), np.int64))
    reach, (lower, upper) = 1e3 * scales, line_bounds(problem)
    lower[lower < -reach], upper[upper > reach] = -np.inf, np.inf
    return replace(with_line_bounds(problem, lower, upper), c=np.zeros(len(x)), offset=0.0)


class _PhaseOne(Observer):
    def __init__(self, observer: Observer) -> None:
        self._observer, self.threads = observer, observer.threads

    def iteration(self, **values: float) -> None:
        self._observer.iteration(**values | {"phase": 1})
