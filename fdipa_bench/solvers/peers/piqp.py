"""PIQP, a proximal interior-point method. Its multipliers have the opposite signs to ours."""

from typing import Any

import numpy as np
from scipy import sparse

from ...problems import LinearProgram, Solution, Status
from ..interface import Observer
from ._installed import Package
from ._native import assign_settings, trial_program
from ._peer import Settings, claim, peer, with_lp_evidence

_STATUSES = {
    "PIQP_SOLVED": Status.OPTIMAL,
    "PIQP_PRIMAL_INFEASIBLE": Status.INFEASIBLE,
    "PIQP_DUAL_INFEASIBLE": Status.UNBOUNDED,
    "PIQP_MAX_ITER_REACHED": Status.ITERATION_LIMIT,
    "PIQP_NUMERICS": Status.STALLED,
}


def _configured(settings: Settings) -> Any:
    import piqp

    solver = piqp.SparseSolver()
    assign_settings(solver.settings, settings)
    return solver


def _check(settings: Settings) -> None:
    if _solve(trial_program(), settings, Observer()).status == Status.ERROR:
        raise ValueError("PIQP refuses these options")


def _solve(lp: LinearProgram, settings: Settings, observer: Observer) -> Solution:
    with observer.untimed():
        solver, rows = _configured(settings), sparse.csr_matrix(lp.A)
        equal = lp.row_lower == lp.row_upper
        unequal = ~equal & (np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper))
        objective = sparse.csc_matrix((lp.columns, lp.columns)), lp.sense * lp.c
        equalities = rows[equal].tocsc(), lp.row_lower[equal]
        inequalities = rows[unequal].tocsc(), lp.row_lower[unequal], lp.row_upper[unequal]
    solver.setup(*objective, *equalities, *inequalities, lp.lower, lp.upper)
    words = solver.solve().name
    with observer.untimed():
        found, y = solver.result, np.zeros(lp.rows)
        claimed = claim("PIQP", _STATUSES.get(words, Status.ERROR), words, found.info.iter)
        if claimed.status == Status.ERROR:
            return claimed
        y[equal], y[unequal] = -found.y, found.z_l - found.z_u
        return with_lp_evidence(claimed, lp, np.array(found.x), y)


SOLVER = peer(
    "PIQP, a proximal interior-point method",
    kinds=("lp",),
    source=Package("piqp"),
    run=_solve,
    check=_check,
    tolerances=("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"),
    tolerance=1e-9,
    threads="num_threads",
    rough_rays=True,
)
