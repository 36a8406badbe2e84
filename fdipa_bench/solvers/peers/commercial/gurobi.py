"""Gurobi through gurobipy."""

from contextlib import ExitStack
from typing import Any, ClassVar

import numpy as np

from ....errors import unknown_name
from ....problems import LinearProgram, Status
from .._native import checked_settings, refusal
from ._barrier import NO_LICENCE, TOO_LARGE, Model, Vector, barrier_peer
from ._rows import one_sided


class _Gurobi(Model):
    NAME = "Gurobi"
    STATUSES: ClassVar = {
        "OPTIMAL": Status.OPTIMAL,
        "INFEASIBLE": Status.INFEASIBLE,
        "UNBOUNDED": Status.UNBOUNDED,
        "ITERATION_LIMIT": Status.ITERATION_LIMIT,
        "TIME_LIMIT": Status.TIME_LIMIT,
        "WORK_LIMIT": Status.TIME_LIMIT,
        "MEM_LIMIT": Status.MEMORY_LIMIT,
    }
    UNDECIDED = ("INF_OR_UNBD",)
    SMALL = 1e-13
    BARRIER: ClassVar = {"Method": 2, "Crossover": 0}
    SIMPLEX: ClassVar = {"Method": 1, "InfUnbdInfo": 1, "DualReductions": 0}

    def __init__(self, cleanup: ExitStack) -> None:
        import gurobipy

        self.library = gurobipy
        environment = cleanup.enter_context(gurobipy.Env(params={"OutputFlag": 0}))
        self.model = cleanup.enter_context(gurobipy.Model(env=environment))

    @staticmethod
    def licence_fault(error: Exception) -> str | None:
        return {10009: NO_LICENCE, 10010: TOO_LARGE}.get(getattr(error, "errno", 0))

    def set(self, name: str, value: Any) -> None:
        known = {each.lower(): each for each in dir(self.library.GRB.Param) if each[0] != "_"}
        if name.lower() not in known:
            raise ValueError(unknown_name("option", name, known.values()))
        _, kind, _, least, most, _ = self.model.getParamInfo(name)
        value = checked_settings({name: value}, {name: kind()})[name]
        if kind is not str and not least <= value <= most:  # Gurobi would clip it in silence
            raise refusal(self.NAME, name, value)
        self.model.setParam(name, value)

    def load(self, lp: LinearProgram) -> None:
        lp, senses, sides = one_sided(lp, "<>=")
        x = self.model.addMVar(lp.columns, lb=lp.lower, ub=lp.upper, obj=lp.c)
        self.model.addMConstr(lp.A.tocsr(), x, np.array(senses, dtype="U1"), sides)
        self.model.ObjCon = lp.offset
        self.model.update()

    def optimise(self) -> None:
        self.model.optimize()

    def outcome(self) -> str:
        codes = self.library.GRB.Status
        return next(name for name in dir(codes) if getattr(codes, name) == self.model.Status)

    def iterations(self) -> dict[str, int]:
        return {"ipm": self.model.BarIterCount, "simplex": int(self.model.IterCount)}

    def point(self) -> tuple[Vector, Vector]:
        return self._read("X", self.model.getVars()), self._read("Pi", self.model.getConstrs())

    def farkas_ray(self) -> Vector:
        ray = self._read("FarkasDual", self.model.getConstrs())
        return None if ray is None else np.negative(ray)

    def primal_ray(self) -> Vector:
        return self._read("UnbdRay", self.model.getVars())

    def _read(self, attribute: str, owners: list[Any]) -> Vector:
        try:
            return list(self.model.getAttr(attribute, owners))
        except self.library.GurobiError:
            return None


SOLVER = barrier_peer(_Gurobi, "gurobipy", tolerances=("BarConvTol",), threads="Threads")
