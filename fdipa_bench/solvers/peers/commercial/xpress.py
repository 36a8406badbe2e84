"""FICO Xpress through its Python package. Options are its controls."""

import warnings
from contextlib import ExitStack
from typing import Any, ClassVar

from ....errors import unknown_name
from ....problems import LinearProgram, Status
from .._native import checked_settings, refusal
from ._barrier import NO_LICENCE, TOO_LARGE, Model, Vector, barrier_peer
from ._rows import one_sided


class _Xpress(Model):
    NAME = "Xpress"
    STATUSES: ClassVar = {
        "OPTIMAL": Status.OPTIMAL,
        "INFEAS": Status.INFEASIBLE,
        "UNBOUNDED": Status.UNBOUNDED,
        "ITERLIMIT": Status.ITERATION_LIMIT,
        "TIMELIMIT": Status.TIME_LIMIT,
        "WORKLIMIT": Status.TIME_LIMIT,
        "MEMORYERROR": Status.MEMORY_LIMIT,
    }
    BARRIER: ClassVar = {"defaultalg": 4, "crossover": 0}
    SIMPLEX: ClassVar = {"defaultalg": 2, "presolve": 0}

    def __init__(self, cleanup: ExitStack) -> None:
        import xpress

        self.library = xpress
        with warnings.catch_warnings(action="ignore", category=xpress.LicenseWarning):
            self.model = xpress.problem()
        cleanup.callback(self.model.reset)
        self.model.controls.outputlog = 0

    @staticmethod
    def licence_fault(error: Exception) -> str | None:
        if str(error).startswith("?120 "):
            return TOO_LARGE
        return NO_LICENCE if "licensing error" in str(error).lower() else None

    def set(self, name: str, value: Any) -> None:
        controls = self.model.controls
        known = [each for each in dir(controls) if each[0] != "_"]
        if name.lower() not in known:
            raise ValueError(unknown_name("option", name, known))
        held = getattr(controls, name.lower())
        kind = next(kind for kind in (int, float, str) if isinstance(held, kind))
        try:
            self.model.setControl(
                name.lower(), checked_settings({name: value}, {name: kind()})[name]
            )
        except (self.library.SolverError, self.library.InterfaceError, OverflowError):
            raise refusal(self.NAME, name, value) from None

    def load(self, lp: LinearProgram) -> None:
        lp, senses, sides = one_sided(lp, "LGE")
        matrix = {"start": lp.A.indptr, "rowind": lp.A.indices, "rowcoef": lp.A.data}
        self.model.loadLP(
            rowtype=senses, rhs=sides, objcoef=lp.c, lb=lp.lower, ub=lp.upper, **matrix
        )
        self.model.chgObj([-1], [-lp.offset])

    def optimise(self) -> None:
        self.model.lpOptimize()

    def outcome(self) -> str:
        attributes = self.model.attributes
        unfinished = attributes.lpstatus == self.library.LPStatus.UNFINISHED
        ending = self.library.StopType(attributes.stopstatus) if unfinished else attributes.lpstatus
        return str(ending.name)

    def iterations(self) -> dict[str, int]:
        counts = self.model.attributes
        return {
            "ipm": counts.bariter,
            "crossover": counts.crossoveriter,
            "simplex": counts.simplexiter,
        }

    def point(self) -> tuple[Vector, Vector]:
        try:
            return self.model.getSolution(), self.model.getDuals()
        except (self.library.SolverError, self.library.ModelError):
            return None, None

    def farkas_ray(self) -> Vector:
        return self.model.getDualRay()

    def primal_ray(self) -> Vector:
        return self.model.getPrimalRay()


SOLVER = barrier_peer(
    _Xpress,
    "xpress",
    tolerances=("barprimalstop", "bardualstop", "bargapstop"),
    tolerance=1e-10,
    threads="threads",
)
