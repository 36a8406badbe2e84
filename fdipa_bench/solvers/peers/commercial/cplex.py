"""CPLEX through its Python package. Options have the dotted names of its `parameters`."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, ClassVar

import numpy as np

from ....errors import unknown_name
from ....problems import LinearProgram, Status
from .._native import checked_settings, refusal
from ._barrier import NO_LICENCE, TOO_LARGE, Model, Vector, barrier_peer
from ._rows import one_sided


class _Cplex(Model):
    NAME = "CPLEX"
    STATUSES: ClassVar = {
        "optimal": Status.OPTIMAL,
        "infeasible": Status.INFEASIBLE,
        "unbounded": Status.UNBOUNDED,
        "abort_iteration_limit": Status.ITERATION_LIMIT,
        "abort_time_limit": Status.TIME_LIMIT,
        "abort_dettime_limit": Status.TIME_LIMIT,
    }
    # Its barrier meets an LP with no optimum by an objective that runs off.
    UNDECIDED = ("infeasible_or_unbounded", "abort_primal_obj_limit", "abort_dual_obj_limit")
    BARRIER: ClassVar = {"lpmethod": 4, "solutiontype": 2}
    SIMPLEX: ClassVar = {"lpmethod": 2, "solutiontype": 0, "preprocessing.presolve": 0}

    def __init__(self, cleanup: ExitStack) -> None:
        import cplex

        self.error, self.model = cplex.exceptions.CplexError, cleanup.enter_context(cplex.Cplex())
        for stream in ("log", "results", "warning", "error"):
            getattr(self.model, f"set_{stream}_stream")(None)
        everything = self.model.parameters.get_all()
        self.parameters = {repr(each).removeprefix("parameters."): each for each, _ in everything}

    @staticmethod
    def licence_fault(error: Exception) -> str | None:
        code = error.args[2] if len(error.args) == 3 else 0
        return {1016: TOO_LARGE, 32201: NO_LICENCE}.get(code)

    def set(self, name: str, value: Any) -> None:
        if name not in self.parameters:
            raise ValueError(unknown_name("option", name, self.parameters))
        parameter = self.parameters[name]
        try:
            parameter.set(checked_settings({name: value}, {name: parameter.type()()})[name])
        except self.error:
            raise refusal(self.NAME, name, value) from None

    def load(self, lp: LinearProgram) -> None:
        lp, senses, sides = one_sided(lp, "LGE")
        self.model.copylp(
            *(lp.columns, lp.rows, self.model.objective.sense.minimize, lp.c.tolist()),
            *(sides.tolist(), senses, lp.A.indptr[:-1].tolist(), np.diff(lp.A.indptr).tolist()),
            *(lp.A.indices.tolist(), lp.A.data.tolist(), lp.lower.tolist(), lp.upper.tolist()),
        )
        self.model.objective.set_offset(lp.offset)

    def optimise(self) -> None:
        self.model.solve()

    def outcome(self) -> str:
        return str(self.model.solution.status[self.model.solution.get_status()])

    def iterations(self) -> dict[str, int]:
        progress = self.model.solution.progress
        if not (barrier := progress.get_num_barrier_iterations()):
            return {"simplex": progress.get_num_iterations()}  # which would repeat the barrier's
        pushes = progress.get_num_primal_push() + progress.get_num_dual_push()
        exchanges = progress.get_num_primal_exchange() + progress.get_num_dual_exchange()
        return {"ipm": barrier, "crossover": pushes + exchanges}

    def point(self) -> tuple[Vector, Vector]:
        solution = self.model.solution
        return self._read(solution.get_values), self._read(solution.get_dual_values)

    def farkas_ray(self) -> Vector:
        return self._read(lambda: self.model.solution.advanced.dual_farkas()[0])

    def primal_ray(self) -> Vector:
        return self._read(self.model.solution.advanced.get_ray)

    def _read(self, getter: Callable[[], Vector]) -> Vector:
        try:
            return getter()
        except self.error:
            return None


SOLVER = barrier_peer(
    _Cplex, "cplex", tolerances=("barrier.convergetol",), tolerance=1e-12, threads="threads"
)
