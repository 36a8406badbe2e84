"""SCS, a first-order method for conic problems."""

import io
from contextlib import ExitStack, redirect_stdout
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import unknown_name
from ...problems import Problem, Solution, Status
from ..interface import Observer
from ._conic import by_rows, conic_form
from ._installed import Package
from ._native import refusal
from ._peer import Settings, claim, peer

_TOLERANCES = ("eps_abs", "eps_rel")
_QUIET = {"verbose": False}
_STATUSES = {1: Status.OPTIMAL, -1: Status.UNBOUNDED, -2: Status.INFEASIBLE}


def _check(settings: Settings) -> None:
    for name, value in settings.items():
        _try_setting(name, value)


def _try_setting(name: str, value: Any) -> None:
    """Set up a problem of one variable, so that SCS itself judges the setting."""
    import scs

    data = {"A": sparse.csc_matrix([[1.0]]), "b": np.ones(1), "c": np.ones(1)}
    try:
        with redirect_stdout(io.StringIO()):
            scs.SCS(data, {"z": 1}, **_QUIET | {name: value})
    except (TypeError, ValueError, OverflowError, ImportError) as fault:
        if "keyword" not in str(fault):
            raise ValueError(f"{refusal('SCS', name, value)}: {fault}") from None
        names = {
            *_TOLERANCES,
            *getattr(scs, "SOLVE_SETTINGS", ()),
            *getattr(scs, "SETUP_SETTINGS", ()),
        }
        raise ValueError(unknown_name("option", name, names)) from None


def _solve(problem: Problem, settings: Settings, observer: Observer) -> Solution:
    with ExitStack() as limits:
        with observer.untimed():
            import scs
            from threadpoolctl import threadpool_limits

            # SCS loads its own BLAS on first use, and only a loaded BLAS can be limited.
            _try_setting("verbose", False)
            limits.enter_context(threadpool_limits(observer.threads))
            form = conic_form(problem, by_rows)
            data = {"A": form.A, "b": form.b, "c": form.c}
            cone = {
                "z": form.equalities,
                "l": form.inequalities,
                "q": list(form.lengths),
                "s": form.orders,
            }
        found = scs.SCS(data, cone, **_QUIET | settings).solve()
        with observer.untimed():
            return form.solution(_claim(found["info"]), found["x"], found["y"])


def _claim(info: dict[str, Any]) -> Solution:
    """An "inaccurate" verdict is SCS's guess when a limit stops it, so the limit is the status."""
    words = info["status"]
    status = _STATUSES.get(info["status_val"], Status.STALLED)
    if status == Status.STALLED and "max_iters" in words:
        status = Status.ITERATION_LIMIT
    if status == Status.STALLED and "time_limit" in words:
        status = Status.TIME_LIMIT
    return claim("SCS", status, words, info["iter"])


SOLVER = peer(
    "SCS, a first-order splitting method",
    kinds=("lp", "sdp"),
    source=Package("scs"),
    run=_solve,
    check=_check,
    tolerances=_TOLERANCES,
    tolerance=1e-9,
    cones=True,
)
