"""Clarabel, a homogeneous interior-point method for conic problems."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from ...problems import Problem, Solution, Status
from ..interface import Observer, Solver
from ._conic import ConicForm, by_columns, conic_form
from ._installed import missing_package, package_version
from ._native import checked_settings
from ._unbounded import solve_with_verdict

# Any other status, "AlmostSolved" among them, is a stall; its point is verified all the same.
_STATUSES = {
    "Solved": Status.OPTIMAL,
    "PrimalInfeasible": Status.INFEASIBLE,
    "DualInfeasible": Status.UNBOUNDED,
    "MaxIterations": Status.ITERATION_LIMIT,
    "MaxTime": Status.TIME_LIMIT,
}


@dataclass(frozen=True)
class Options:
    native: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.native:
            import clarabel

            one, settings = sparse.csc_matrix([[1.0]]), _settings(self.native)
            try:
                clarabel.DefaultSolver(one, [1.0], one, [1.0], [clarabel.ZeroConeT(1)], settings)
            except Exception as fault:  # Clarabel raises no narrower type
                raise ValueError(f"Clarabel refuses these options: {fault}") from None


def _settings(native: dict[str, Any]) -> Any:
    import clarabel

    settings = clarabel.DefaultSettings()
    defaults = {name: getattr(settings, name) for name in dir(settings) if name[0] != "_"}
    scalars = {name: v for name, v in defaults.items() if isinstance(v, int | float | str)}
    for name, value in checked_settings({"verbose": False} | native, scalars).items():
        try:
            setattr(settings, name, value)
        except OverflowError:
            raise ValueError(f"{name} is out of range: {value}") from None
    return settings


def solve(problem: Problem, options: Options, observer: Observer) -> Solution:
    return solve_with_verdict(problem, partial(_solve, options=options, observer=observer))


def _solve(problem: Problem, options: Options, observer: Observer) -> Solution:
    with observer.untimed():
        import clarabel

        form = conic_form(problem, by_columns)
        cones = [clarabel.ZeroConeT(form.equalities), clarabel.NonnegativeConeT(form.inequalities)]
        cones += [clarabel.PSDTriangleConeT(order) for order in form.orders]
        no_hessian = sparse.csc_matrix((len(form.c), len(form.c)))
        settings = _settings({"max_threads": observer.threads} | options.native)
    solver = clarabel.DefaultSolver(no_hessian, form.c, form.A, form.b, cones, settings)
    solver.set_termination_callback(partial(_report, form, observer))
    found = solver.solve()
    with observer.untimed():
        status = _STATUSES.get(str(found.status), Status.STALLED)
        message = "" if status == Status.OPTIMAL else f"Clarabel: {found.status}"
        claim = Solution(status, iterations=found.iterations, message=message)
        if status == Status.STALLED and "Infeasible" in message:
            return claim  # its arrays hold a rough ray, which is no point
        return form.solution(claim, np.array(found.x), np.array(found.z))


def _report(form: ConicForm, observer: Observer, info: Any) -> bool:
    observer.iteration(
        objective=info.cost_primal + form.offset,
        primal_residual=info.res_primal,
        dual_residual=info.res_dual,
        gap=info.gap_rel,
    )
    return False  # do not stop


SOLVER = Solver(
    summary="Clarabel, a homogeneous interior-point method",
    kinds=("lp", "sdp"),
    options=Options,
    solve=solve,
    missing=partial(missing_package, "clarabel"),
    version=partial(package_version, "clarabel"),
)
