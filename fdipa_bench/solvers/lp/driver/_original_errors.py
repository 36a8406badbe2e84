"""The verifier's measures of an iterate, once scaling and presolve are undone."""

from functools import cached_property

import numpy as np

from ....measures import TOLERANCE, largest
from ....measures.evidence import BadEvidence
from ....measures.linear import Graph, assess, feasibility, improving_ray
from ....problems import Floats, Solution, Status
from ._preparation import Prepared, PreparedDual


class OriginalErrors:
    def __init__(self, prepared: Prepared | PreparedDual) -> None:
        self._undo, self._problem = prepared.undo, prepared.minimisation

    @cached_property
    def _graph(self) -> Graph:
        return Graph(self._problem)

    def primal(self, x: Floats) -> float:
        restored = self._undo(Solution(Status.STALLED, x))
        assert restored.x is not None
        return largest(feasibility(self._graph, restored.x).measures)

    def largest(self, x: Floats, y: Floats) -> float:
        return self._error(self._undo(Solution(Status.OPTIMAL, x, y)))

    def holds(self, restored: Solution, tolerance: float) -> bool:
        return self._error(restored) <= max(TOLERANCE, tolerance)

    def ray_holds(self, ray: Floats, tolerance: float) -> bool:
        return largest(improving_ray(self._graph, ray).measures) <= max(TOLERANCE, tolerance)

    def _error(self, restored: Solution) -> float:
        try:
            return largest(assess(self._graph, restored).measures)
        except BadEvidence:
            return np.inf
