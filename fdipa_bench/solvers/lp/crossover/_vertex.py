"""The option `crossover`: an optimal interior answer becomes a vertex."""

from dataclasses import replace

import numpy as np

from ....measures.linear import Graph
from ....problems import Floats, LinearProgram, Solution, Status
from ..driver._termination import StoppingOptions, holds
from ._form import ScaledForm
from ._pushes import cross_over
from ._simplex import optimise

NO_VERTEX = "the crossover found no optimal vertex, so this is the interior answer"


def to_vertex(problem: LinearProgram, answer: Solution, options: StoppingOptions) -> Solution:
    """The answer stays as it is unless the vertex holds on the problem as given."""
    if answer.status != Status.OPTIMAL or answer.x is None or answer.y is None:
        return answer
    with np.errstate(all="ignore"):
        x, y, pivots = _basic_pair(problem, answer.x, problem.sense * answer.y)
    vertex = replace(answer, x=x, y=problem.sense * y)
    is_optimal = holds(Graph(problem), vertex, options.tolerance)
    details = {**answer.details, "vertex": is_optimal, "crossover_pivots": pivots}
    if is_optimal:
        return replace(vertex, details=details)
    return replace(answer, details=details, message=NO_VERTEX)


def _basic_pair(problem: LinearProgram, x: Floats, y: Floats) -> tuple[Floats, Floats, int]:
    form, n = ScaledForm.of(problem, x), problem.columns
    tableau = cross_over(form, x, y)
    optimise(tableau)
    x = np.clip((tableau.v * form.unit)[:n], problem.lower, problem.upper)
    return x, (tableau.z * form.dual_unit)[n:], tableau.pivots
