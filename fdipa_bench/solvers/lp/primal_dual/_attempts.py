"""Runs a primal-dual method on one standard form after another, and counts the work."""

from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from ....linalg.cholesky.factor import serial_blas
from ....problems import Solution, StandardForm, Status
from ...interface import Observer
from ..driver._judge import Judge, StoppingOptions
from ..driver._original_errors import OriginalErrors
from ..driver._preparation import Prepared, PreparedDual
from ._newton import Newton, NewtonFactory
from ._pivoted_newton import AFFORDABLE_FLOPS
from ._stopping import Goal, StoppingRule, UntilGoal, UntilJudged

Iterate = Callable[[StoppingRule, NewtonFactory], None]  # a method's loop


class Attempts:
    """`best` is the best point of the runs that failed, and `stalled` says that the last one ran
    out of progress, rather than out of iterations or along a ray. `lead` is the latest answer to a
    window that did not hold on the whole problem."""

    def __init__(
        self, options: StoppingOptions, observer: Observer, iterate: Iterate, truncating: bool
    ) -> None:
        self._truncating = truncating
        self._options, self._observer, self._iterate = options, observer, iterate
        self.best, self.stalled = Solution(Status.STALLED), True
        self.lead: Solution | None = None
        self._least_error, self._flops = np.inf, 0.0
        self._hints: dict[Prepared | PreparedDual, Solution] = {}
        self._work: Counter[str] = Counter()
        self._first_run: dict[str, int | str] = {}

    @property
    def are_cheap(self) -> bool:
        """Whether the first run's factorisation was cheap enough for the costlier retries."""
        return self._flops < AFFORDABLE_FLOPS

    @property
    def worth_repeating(self) -> bool:
        return self.are_cheap and self.best.status == Status.STALLED

    def stop_truncating(self) -> bool:
        """Solve exactly from now on. Says whether that could change a run already made."""
        was_truncating, self._truncating = self._truncating, False
        return was_truncating and self._work["truncated"] > 0

    def run(self, prepared: Prepared | PreparedDual, kind: type[Newton]) -> Solution | None:
        """One run of the method. Returns its answer to the problem as given, if it has one."""
        is_dual = isinstance(prepared, PreparedDual)
        self._first_run.setdefault("form", "dual" if is_dual else "primal")
        observer = _PrimalView(self._observer) if is_dual else self._observer
        judge = Judge(prepared, self._options.tolerance, observer)
        rule = UntilJudged(judge, self._options.max_iterations)
        self._iterate_until(rule, kind)
        self._work.update(main=judge.iterations, runs=1)

        found = judge.solution(rule.failure)
        restored = prepared.finish(prepared.undo(found))
        if judge.certificate or judge.is_acceptable:
            return restored
        self._hints[prepared], self.lead = judge.sign or found, judge.lead() or self.lead
        self.stalled = found.status == Status.STALLED and not judge.sign
        if judge.least_error < self._least_error or self.best.x is None:
            self.best, self._least_error = restored, judge.least_error
        return None

    def hint(self, prepared: Prepared) -> Solution:
        """The point or the ray with which the last run on this form ended."""
        return self._hints.get(prepared, Solution(Status.STALLED))

    def auxiliary(self, form: StandardForm, goal: Goal, kind: type[Newton] = Newton) -> Solution:
        rule = UntilGoal(form, goal, self._options.max_iterations, self._observer)
        self._iterate_until(rule, kind)
        self._work["auxiliary"] += rule.iterations
        return rule.solution

    def concluded(self, prepared: Prepared, certificate: Solution | None) -> Solution | None:
        """A standard form's certificate for the problem as given, if it holds there."""
        if certificate is None:
            return None
        restored = prepared.undo(certificate)
        if OriginalErrors(prepared).holds(restored, self._options.tolerance):
            return prepared.finish(restored)
        self.lead = restored
        return None

    def counted(self, solution: Solution) -> Solution:
        work = self._work
        details = {**solution.details, **self._first_run}
        details |= {"runs": work["runs"], "solves": work["solves"]}
        return replace(
            solution,
            iterations=work["main"],
            phase1_iterations=work["auxiliary"],
            cg_iterations=work["truncated"] or None,
            details=details,
        )

    def _iterate_until(self, rule: StoppingRule, kind: type[Newton]) -> None:
        made: list[Newton] = []

        def make_newton(form: StandardForm) -> Newton:
            made.append(kind(form, self._observer.threads, self._truncating and kind is Newton))
            return made[-1]

        blas = serial_blas() if self._observer.threads > 1 else nullcontext()
        with blas, np.errstate(all="ignore"):  # the rule stops a run that overflows
            self._iterate(rule, make_newton)
        self._flops = self._flops or made[0].equations.flops
        self._first_run.setdefault("factor_nonzeros", made[0].equations.nonzeros)
        self._work["solves"] += sum(newton.solves for newton in made)
        self._work["truncated"] += sum(newton.equations.truncated_steps for newton in made)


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
