"""Runs a primal-dual method on one standard form after another, and counts the work."""

from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from ....linalg.cholesky.factor import serial_blas
from ....problems import Floats, Solution, StandardForm
from ...interface import Observer
from ..driver._monitor import Goal, Monitor, PrimalDualOptions
from ..driver._original_errors import OriginalErrors
from ..driver._preparation import Prepared, PreparedDual
from ._newton import Newton, NewtonFactory
from ._pivoted_newton import AFFORDABLE_FLOPS

# The method: it runs on `monitor.form` for as long as the monitor lets it.
Iterate = Callable[[Monitor, NewtonFactory], None]


class Runs:
    def __init__(self, options: PrimalDualOptions, observer: Observer, iterate: Iterate) -> None:
        self._options, self._observer, self._iterate = options, observer, iterate
        self._work: Counter[str] = Counter()
        self._first_run: dict[str, int | str] = {}
        self._flops = 0.0

    @property
    def are_cheap(self) -> bool:
        """Whether the first run's factorisation was cheap enough for the costlier retries."""
        return self._flops < AFFORDABLE_FLOPS

    def main(self, prepared: Prepared | PreparedDual, kind: type[Newton] = Newton) -> Monitor:
        is_dual = isinstance(prepared, PreparedDual)
        observer = _PrimalView(self._observer) if is_dual else self._observer
        true_error = OriginalErrors(prepared).largest
        self._first_run.setdefault("form", "dual" if is_dual else "primal")
        monitor = self._watch(Monitor(prepared.form, self._options, observer, true_error), kind)
        self._work.update(main=monitor.iterations, runs=1)
        return monitor

    def auxiliary(self, form: StandardForm, goal: Goal, kind: type[Newton] = Newton) -> Solution:
        monitor = Monitor(form, self._options, self._observer, _no_error, goal)
        self._work["auxiliary"] += self._watch(monitor, kind).iterations
        return monitor.solution

    def counted(self, solution: Solution) -> Solution:
        work = self._work
        details = {**solution.details, **self._first_run}
        details |= {"runs": work["runs"], "solves": work["solves"]}
        return replace(
            solution, iterations=work["main"], phase1_iterations=work["auxiliary"], details=details
        )

    def _watch(self, monitor: Monitor, kind: type[Newton]) -> Monitor:
        made: list[Newton] = []

        def make_newton(form: StandardForm) -> Newton:
            made.append(kind(form, self._observer.threads))
            return made[-1]

        blas = serial_blas() if self._observer.threads > 1 else nullcontext()
        with blas, np.errstate(all="ignore"):  # the monitor stops a run that overflows
            self._iterate(monitor, make_newton)
        self._flops = self._flops or made[0].equations.flops
        self._first_run.setdefault("factor_nonzeros", made[0].equations.nonzeros)
        self._work["solves"] += sum(newton.solves for newton in made)
        return monitor


class _PrimalView(Observer):
    """Reports the iterates of the dual in the primal's terms."""

    def __init__(self, observer: Observer) -> None:
        self._observer = observer

    def iteration(self, **values: float) -> None:
        exchanged = {
            "objective": -values["objective"],
            "primal_residual": values["dual_residual"],
            "dual_residual": values["primal_residual"],
        }
        self._observer.iteration(**values | exchanged)


def _no_error(x: Floats, y: Floats) -> float:
    return 0.0
