"""One round of a primal-dual method: a run, and auxiliary problems if that shows no way on."""

from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Literal

from ....linalg.cholesky.factor import serial_blas
from ....problems import LinearProgram, Solution, StandardForm, Status
from ...interface import Observer
from ..crossover import to_vertex
from ..driver._preparation import Prepared, PreparedDual
from ..driver._rounds import Run, concluded, solve_in_rounds
from ..driver._termination import StoppingOptions, TerminationCheck
from ._auxiliary import examine
from ._forms import Form, chosen_form
from ._newton import Equations, EquationsFactory
from ._stopping import Goal, StoppingRule, UntilChecked, UntilGoal

Method = Callable[[StoppingRule, EquationsFactory], None]  # a method's loop


@dataclass(frozen=True, kw_only=True)
class PrimalDualOptions(StoppingOptions):
    max_iterations: int = 500
    form: Form = "auto"
    linear: Literal["ladder", "direct"] = "ladder"
    correctors: int = -1  # Gondzio's; −1 chooses by the cost of a factorisation
    crossover: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.correctors < -1:
            raise ValueError("correctors must be a count, or -1 to choose by cost")


def solve_primal_dual(
    problem: LinearProgram, options: PrimalDualOptions, observer: Observer, iterate: Method
) -> Solution:
    runs = _Runs(options, observer, iterate)
    with serial_blas() if observer.threads > 1 else nullcontext():
        found = solve_in_rounds(problem, options, runs.round)
    solution = replace(
        found,
        phase1_iterations=found.phase1_iterations or 0,
        cg_iterations=runs.work["truncated"] or None,
        details={**found.details, **runs.first, **{k: runs.work[k] for k in ("runs", "solves")}},
    )
    return to_vertex(problem, solution, options) if options.crossover else solution


class _Runs:
    """`first` describes the first run, and `work` counts that of all."""

    def __init__(self, options: PrimalDualOptions, observer: Observer, iterate: Method) -> None:
        self._options, self._observer, self._iterate = options, observer, iterate
        self.work: Counter[str] = Counter()
        self.first: dict[str, int | str] = {}

    def round(self, prepared: Prepared, budget: int) -> Run:
        options = self._options
        chosen = prepared if self.first else chosen_form(prepared, options.form, options)
        is_dual = isinstance(chosen, PreparedDual)
        if not self.first:
            self.first = {**prepared.sizes, "form": "dual" if is_dual else "primal"}
        observer = _PrimalView(self._observer) if is_dual else self._observer
        check = TerminationCheck(chosen, options.tolerance, observer, budget, wary=True)
        self._run(rule := UntilChecked(check))
        self.work["runs"] += 1

        solution = check.restored(rule.failure)
        if check.certificate:
            return concluded(prepared, solution, solution, options.tolerance)
        if check.is_acceptable:
            return Run(solution, None if check.is_optimal else solution)
        last_iterate = check.last_iterate() or (solution if rule.progress.has_converged else None)
        if last_iterate and (
            last_iterate.y is not None or prepared.round.crossed(last_iterate).any()
        ):
            return Run(solution, last_iterate)
        hint = Solution(Status.STALLED) if is_dual else check.candidate or check.best
        return self._examined(
            prepared, Run(solution, last_iterate), hint, budget - check.iterations
        )

    def _examined(self, prepared: Prepared, run: Run, hint: Solution, budget: int) -> Run:
        spent = 0

        def pursue(form: StandardForm, goal: Goal) -> Solution:
            nonlocal spent
            self._run(rule := UntilGoal(form, goal, budget - spent, self._observer))
            spent += rule.iterations
            return rule.solution

        certificate = examine(prepared, hint, pursue) if budget > 0 else None
        solution = replace(run.solution, phase1_iterations=spent)
        if spent >= budget:
            solution = replace(solution, status=Status.ITERATION_LIMIT)
        if certificate is None:
            return run._replace(solution=solution)
        return concluded(prepared, solution, prepared.undo(certificate), self._options.tolerance)

    def _run(self, rule: StoppingRule) -> None:
        made: list[Equations] = []

        def make(form: StandardForm) -> Equations:
            made.append(Equations(form, self._observer.threads, self._options.linear == "ladder"))
            return made[-1]

        self._iterate(rule, make)
        self.first.setdefault("factor_nonzeros", made[0].normal.nonzeros)
        self.work["solves"] += sum(int(each.counts[0]) for each in made)
        self.work["truncated"] += sum(each.normal.truncated_steps for each in made)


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
