"""Clarabel, a homogeneous interior-point method for conic problems."""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from ...problems import Problem, Solution, Status
from ..interface import Observer
from ._changes import with_changes_noted
from ._conic import ConicForm, by_columns, conic_form
from ._installed import Package
from ._native import assign_settings
from ._peer import Settings, claim, peer

# Any other status, "AlmostSolved" among them, is a stall; its point is verified all the same.
_STATUSES = {
    "Solved": Status.OPTIMAL,
    "PrimalInfeasible": Status.INFEASIBLE,
    "DualInfeasible": Status.UNBOUNDED,
    "MaxIterations": Status.ITERATION_LIMIT,
    "MaxTime": Status.TIME_LIMIT,
}


def _check(settings: Settings) -> None:
    import clarabel

    one, configured = sparse.csc_matrix([[1.0]]), _configured(settings)
    try:
        clarabel.DefaultSolver(one, [1.0], one, [1.0], [clarabel.ZeroConeT(1)], configured)
    except Exception as fault:  # Clarabel raises no narrower type
        raise ValueError(f"Clarabel refuses these options: {fault}") from None


def _configured(settings: Settings) -> Any:
    import clarabel

    configured = clarabel.DefaultSettings()
    assign_settings(configured, {"verbose": False} | settings)
    return configured


def _solve(problem: Problem, settings: Settings, observer: Observer) -> Solution:
    with observer.untimed():
        import clarabel

        form = conic_form(problem, by_columns)
        cones = [clarabel.ZeroConeT(form.equalities), clarabel.NonnegativeConeT(form.inequalities)]
        cones += [clarabel.SecondOrderConeT(length) for length in form.lengths]
        cones += [clarabel.PSDTriangleConeT(order) for order in form.orders]
        no_hessian = sparse.csc_matrix((len(form.c), len(form.c)))
        configured = _configured(settings)
    solver = clarabel.DefaultSolver(no_hessian, form.c, form.A, form.b, cones, configured)
    solver.set_termination_callback(partial(_report, form, observer))
    found = solver.solve()
    with observer.untimed():
        words = str(found.status)
        claimed = claim("Clarabel", _STATUSES.get(words, Status.STALLED), words, found.iterations)
        if configured.presolve_enable:
            claimed = with_changes_noted(claimed, problem, "Clarabel", 0.0, clarabel.get_infinity())
        if claimed.status == Status.STALLED and "Infeasible" in words:
            return claimed  # its arrays hold a rough ray, which is no point
        return form.solution(claimed, np.array(found.x), np.array(found.z))


def _report(form: ConicForm, observer: Observer, info: Any) -> bool:
    observer.iteration(
        objective=info.cost_primal + form.offset,
        primal_residual=info.res_primal,
        dual_residual=info.res_dual,
        gap=info.gap_rel,
    )
    return False  # do not stop


SOLVER = peer(
    "Clarabel, a homogeneous interior-point method",
    kinds=("lp", "sdp"),
    source=Package("clarabel"),
    run=_solve,
    check=_check,
    tolerances=("tol_feas", "tol_gap_abs", "tol_gap_rel"),
    tolerance=1e-12,
    threads="max_threads",
    cones=True,
)
