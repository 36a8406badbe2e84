"""The measures of an LP's answer. `docs/methods/verification.md` gives each as a formula.

Each condition is measured twice: by a residual, which has the customary 1 in its denominator, and
by an error that no choice of units changes. Both must be within the tolerance.
"""

import numpy as np

from ...problems import Solution, Status
from .. import Assessment, Measure
from ..evidence import checked
from .certificates import farkas_ray, improving_ray
from .graph import Graph
from .optimum import feasibility, optimality

__all__ = ["Graph", "assess", "farkas_ray", "feasibility", "improving_ray"]


@np.errstate(all="ignore")  # overflow gives inf or NaN, which passes no test
def assess(graph: Graph, solution: Solution) -> Assessment:
    """The certificate if the claim is `infeasible` or `unbounded`, else the pair x and y."""
    rows, columns = graph.problem.A.shape
    if solution.status == Status.INFEASIBLE:
        if graph.crossed >= 0:
            return Assessment([Measure("certificate_error", 0.0)])
        return Assessment(farkas_ray(graph, checked(solution.y, (rows,), "y")).measures)
    x = checked(solution.x, (columns,), "x")
    if solution.status == Status.UNBOUNDED:
        ray, point = checked(solution.ray, (columns,), "ray"), feasibility(graph, x)
        return point._replace(measures=point.measures + improving_ray(graph, ray).measures)
    return optimality(graph, x, checked(solution.y if rows else (), (rows,), "y"))
