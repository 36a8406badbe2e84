"""SCS, a first-order method for conic problems."""

import io
from contextlib import ExitStack, redirect_stdout
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import unknown_name
from ...problems import Problem, Solution, Status
from ..interface import Observer, Solver
from ._conic import by_rows, conic_form
from ._installed import missing_package, package_version
from ._unbounded import solve_with_verdict

# At its own default of 1e-4, SCS would call optimal what verification must reject.
_SETTINGS = {"verbose": False, "eps_abs": 1e-8, "eps_rel": 1e-8}
_STATUSES = {1: Status.OPTIMAL, -1: Status.UNBOUNDED, -2: Status.INFEASIBLE}


@dataclass(frozen=True)
class Options:
    native: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, value in self.native.items():
            _try_setting(name, value)


def _try_setting(name: str, value: Any) -> None:
    """Set up a problem of one variable, so that SCS itself judges the setting."""
    import scs

    data = {"A": sparse.csc_matrix([[1.0]]), "b": np.ones(1), "c": np.ones(1)}
    try:
        with redirect_stdout(io.StringIO()):
            scs.SCS(data, {"z": 1}, **_SETTINGS | {name: value})
    except (TypeError, ValueError, OverflowError, ImportError) as fault:
        if "keyword" not in str(fault):
            raise ValueError(f"SCS does not take '{value}' for {name}: {fault}") from None
        names = {
            *_SETTINGS,
            *getattr(scs, "SOLVE_SETTINGS", ()),
            *getattr(scs, "SETUP_SETTINGS", ()),
        }
        raise ValueError(unknown_name("option", name, names)) from None


def solve(problem: Problem, options: Options, observer: Observer) -> Solution:
    with ExitStack() as limits:
        with observer.untimed():
            from threadpoolctl import threadpool_limits

            # SCS loads its own BLAS on first use, and only a loaded BLAS can be limited.
            _try_setting("verbose", False)
            limits.enter_context(threadpool_limits(observer.threads))
        return solve_with_verdict(problem, partial(_solve, options=options, observer=observer))


def _solve(problem: Problem, options: Options, observer: Observer) -> Solution:
    import scs

    with observer.untimed():
        form = conic_form(problem, by_rows)
        data = {"A": form.A, "b": form.b, "c": form.c}
        cone = {"z": form.equalities, "l": form.inequalities, "s": form.orders}
    found = scs.SCS(data, cone, **_SETTINGS | options.native).solve()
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
    message = "" if status == Status.OPTIMAL else f"SCS: {words}"
    return Solution(status, iterations=info["iter"], message=message)


SOLVER = Solver(
    summary="SCS, a first-order splitting method, asked for 1e-8",
    kinds=("lp", "sdp"),
    options=Options,
    solve=solve,
    missing=partial(missing_package, "scs"),
    version=partial(package_version, "scs"),
)
