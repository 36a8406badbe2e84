"""From a primal-dual method to an answer with evidence. Nearly every problem takes one run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from ....prepare.window import Window
from ....problems import LinearProgram, Solution
from ...interface import Observer
from ..crossover import to_vertex
from ..driver._judge import StoppingOptions, presolve_answer
from ..driver._preparation import Prepared
from ..driver._windows import is_spent, windows
from ._attempts import Attempts, Iterate
from ._auxiliary import examine
from ._forms import Form, forms
from ._newton import Newton
from ._pivoted_newton import PivotedNewton
from ._second_look import with_second_look


@dataclass(frozen=True, kw_only=True)
class PrimalDualOptions(StoppingOptions):
    form: Form = "auto"
    linear: Literal["ladder", "direct"] = "ladder"
    correctors: int = -1  # Gondzio's; −1 chooses by the cost of a factorisation
    crossover: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.correctors < -1:
            raise ValueError("correctors must be a count, or -1 to choose by cost")


def solve_with_retries(
    problem: LinearProgram, options: PrimalDualOptions, observer: Observer, iterate: Iterate
) -> Solution:
    def solve(problem: LinearProgram, observer: Observer) -> Solution:
        attempts = Attempts(options, observer, iterate, truncating=options.linear == "ladder")
        answer = next(filter(None, _answers(problem, options, attempts)), None)
        return attempts.counted(answer or attempts.best)

    solution = with_second_look(problem, options.tolerance, observer, solve)
    return to_vertex(problem, solution, options) if options.crossover else solution


def _answers(
    problem: LinearProgram, options: PrimalDualOptions, attempts: Attempts
) -> Iterator[Solution | None]:
    """Each try yields an answer that holds on the problem as given, or None."""
    for window in windows(
        problem, options, lambda: attempts.lead, lambda: attempts.worth_repeating
    ):
        attempts.lead = None
        for answer in _answers_in(window, options, attempts):
            yield answer
            if is_spent(window, attempts.lead):
                break


def _answers_in(
    window: Window, options: PrimalDualOptions, attempts: Attempts
) -> Iterator[Solution | None]:
    if window.units is not None:
        options = replace(options, form="primal")
    for presolve in (options.presolve, "none"):
        prepared = Prepared(window, replace(options, presolve=presolve))
        if prepared.answer is not None:
            attempts.lead = prepared.answer
            yield presolve_answer(prepared, options.tolerance)
        else:
            choices = forms(prepared, options.form, options)
            preferred = next(choices)
            yield attempts.run(preferred, Newton)
            if attempts.stalled and attempts.stop_truncating():
                yield attempts.run(preferred, Newton)
            if attempts.stalled and (other := next(choices, None)):
                yield attempts.run(other, Newton)
            if attempts.stalled and attempts.are_cheap:
                yield attempts.run(preferred, PivotedNewton)
            yield attempts.concluded(prepared, examine(prepared, attempts.hint(prepared), attempts))
        if not (prepared.reduced and attempts.worth_repeating):
            return
