"""COPT through coptpy. Its SDP is the dual of ours: its variables are Y, and its duals are x."""

from contextlib import ExitStack
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from ....errors import unknown_name
from ....problems import Floats, LinearProgram, Problem, Solution, Status
from ...interface import Observer
from ...unbounded import charged
from .._conic import ConicForm, by_rows, conic_form
from .._native import checked_settings, refusal
from .._peer import Settings
from ._barrier import NO_LICENCE, TOO_LARGE, Model, Vector, barrier_peer

_OUTCOMES = (
    *("OPTIMAL", "INFEASIBLE", "UNBOUNDED", "INF_OR_UNB", "NUMERICAL", "IMPRECISE"),
    *("TIMEOUT", "ITERLIMIT", "UNFINISHED", "INTERRUPTED"),
)


class _Copt(Model):
    NAME = "COPT"
    STATUSES: ClassVar = {
        "OPTIMAL": Status.OPTIMAL,
        "INFEASIBLE": Status.INFEASIBLE,
        "UNBOUNDED": Status.UNBOUNDED,
        "ITERLIMIT": Status.ITERATION_LIMIT,
        "TIMEOUT": Status.TIME_LIMIT,
    }
    UNDECIDED = ("INF_OR_UNB",)
    SMALL, INFINITE = 1e-10, 1e30
    BARRIER: ClassVar = {"LpMethod": 2, "Crossover": 0}
    SIMPLEX: ClassVar = {"LpMethod": 1, "ReqFarkasRay": 1}

    def __init__(self, cleanup: ExitStack) -> None:
        import coptpy

        self.library, configuration = coptpy, coptpy.EnvrConfig()
        configuration.set("nobanner", "1")
        self.model = cleanup.enter_context(coptpy.Envr(configuration)).createModel()
        cleanup.callback(self.model.dispose)
        self.model.setParam("Logging", 0)

    @staticmethod
    def licence_fault(error: Exception) -> str | None:
        if getattr(error, "retcode", 0) != 4:
            return None
        return TOO_LARGE if "solve" in str(error) else NO_LICENCE

    def set(self, name: str, value: Any) -> None:
        known = {each.lower(): each for each in dir(self.library.COPT.Param) if each[0] != "_"}
        if name.lower() not in known:
            raise ValueError(unknown_name("option", name, known.values()))
        name, _, default, least, most = self.model.getParamInfo(known[name.lower()])
        value = checked_settings({name: value}, {name: default})[name]
        if not least <= value <= most:
            raise refusal(self.NAME, name, value)
        self.model.setParam(name, value)

    def load(self, lp: LinearProgram) -> None:
        A = sparse.csc_matrix(lp.A)
        self.model.loadMatrix(lp.c, A, lp.row_lower, lp.row_upper, lp.lower, lp.upper)
        self.model.setObjConst(lp.offset)

    def optimise(self) -> None:
        self.model.solve()

    def outcome(self) -> str:
        words = {getattr(self.library.COPT, word, None): word for word in _OUTCOMES}
        return words.get(self.model.status, f"status {self.model.status}")

    def iterations(self) -> dict[str, int]:
        model = self.model
        return {"ipm": model.BarrierIter, "simplex": model.SimplexIter, "pdlp": model.PDLPIter}

    def point(self) -> tuple[Vector, Vector]:
        return (
            (self.model.getValues(), self.model.getDuals()) if self.model.HasLpSol else (None, None)
        )

    def farkas_ray(self) -> Vector:
        model = self.model
        return model.getInfo("DualFarkas", model.getConstrs()) if model.HasDualFarkas else None

    def primal_ray(self) -> Vector:
        model = self.model
        return model.getInfo("PrimalRay", model.getVars()) if model.HasPrimalRay else None

    @classmethod
    def solve(cls, problem: Problem, settings: Settings, observer: Observer) -> Solution:
        if isinstance(problem, LinearProgram):
            return super().solve(problem, settings, observer)
        with observer.untimed():
            form = conic_form(problem, by_rows, weight=1.0)
        claimed, point = cls._solve_conic(form, settings, observer)
        if point:
            with observer.untimed():
                return form.solution(claimed, *point)
        # COPT gives an SDP no certificate, so it solves for one. Its verdict is of our dual.
        for status, words in (Status.INFEASIBLE, "UNBOUNDED"), (Status.UNBOUNDED, "INFEASIBLE"):
            if claimed.message.endswith((words, *cls.UNDECIDED)):
                search, point = cls._solve_conic(_certificate(form, status), settings, observer)
                claimed = charged(claimed, search)
                if point:
                    x, z = point[0][: len(form.c)], point[1][-len(form.b) :]
                    return form.solution(replace(claimed, status=status), x, z)
        return replace(claimed, status=_DUAL_STATUSES.get(claimed.status, claimed.status))

    @classmethod
    def _solve_conic(
        cls, form: ConicForm, settings: Settings, observer: Observer
    ) -> tuple[Solution, tuple[Floats, Floats] | None]:
        """Minimise bᵀz with Aᵀz = −c and z in the cone. The point is (x, z)."""
        with cls.opened(settings, observer) as copt:
            with observer.untimed():
                cone = {"f": 0, "l": form.inequalities, "q": [], "r": [], "s": form.orders}
                rows = copt.model.loadConeMatrix(form.b, sparse.csc_matrix(form.A.T), -form.c, cone)
            copt.optimise()
            with observer.untimed():
                return copt.claim(), _conic_point(copt.model, np.array(rows))


_DUAL_STATUSES = {Status.INFEASIBLE: Status.UNBOUNDED, Status.UNBOUNDED: Status.INFEASIBLE}


def _conic_point(model: Any, rows: Any) -> tuple[Floats, Floats] | None:
    """`rows` numbers COPT's linear rows from 1 up, and its semidefinite ones from −1 down."""
    if not model.HasLpSol:
        return None
    z, _, duals, _ = model.getLpSolution()
    triangles, _, more_duals, _ = model.getPsdSolution() if model.PsdCols else [[]] * 4
    return np.concatenate([[0], duals, more_duals[::-1]])[rows], np.concatenate([z, triangles])


def _certificate(form: ConicForm, status: Status) -> ConicForm:
    """The problem whose z has Aᵀz = 0 and bᵀz = −1, or whose x has −Ax ⪰ 0 and cᵀx = −1."""
    if status == Status.INFEASIBLE:
        A, c = sparse.hstack([form.A, form.b[:, None]]), np.append(0 * form.c, 1)
        return replace(form, A=A, b=0 * form.b, c=c)
    A, b = sparse.vstack([-form.c[None, :], form.A]), np.append(1, 0 * form.b)
    return replace(form, A=A, b=b, inequalities=form.inequalities + 1)


SOLVER = barrier_peer(
    _Copt, "coptpy", kinds=("lp", "sdp"), tolerances=("FeasTol", "DualTol"), threads="Threads"
)
