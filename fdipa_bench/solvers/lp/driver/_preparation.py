"""Presolve, scale, run a method on the standard form, and undo both."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ....prepare.dual import dualise
from ....prepare.presolve import parse_reductions, presolve
from ....prepare.scaling import Scaling
from ....prepare.standard_form import standardise
from ....prepare.window import Window
from ....problems import Floats, LinearProgram, Solution, StandardForm, Status
from ...interface import Observer


@dataclass(frozen=True, kw_only=True)
class PreparationOptions:
    presolve: str = "all"
    scaling: Scaling = "geometric"
    normalise: bool = True

    def __post_init__(self) -> None:
        parse_reductions(self.presolve)

    @property
    def adapts_units(self) -> bool:
        """Whether tiny data are enlarged and far bounds hidden."""
        return self.normalise


Options = TypeVar("Options", bound=PreparationOptions)


class Prepared:
    """A problem on its way to a method. If `answer` is set, there is nothing left to solve."""

    form: StandardForm

    def __init__(self, given: LinearProgram | Window, options: PreparationOptions) -> None:
        self._window = window = given if isinstance(given, Window) else Window(given, given)
        problem = window.whole
        self._maximize, self.minimisation = problem.maximize, _minimisation(problem)
        self.answer: Solution | None = None
        self.crossed, self.reduced = _bounds_cross(problem), False
        if self.crossed:
            message = "a lower bound exceeds its upper bound"
            y = np.zeros(problem.rows)
            self.answer = Solution(Status.INFEASIBLE, y=y, iterations=0, message=message)
            return
        seen = self.minimisation if window.seen is problem else _minimisation(window.seen)
        self.presolved = presolve(seen, parse_reductions(options.presolve))
        self.reduced = bool(self.presolved.counts)
        if self.presolved.certificate is not None:
            self.answer = replace(window.restore(self.presolved.certificate), iterations=0)
            return
        enlarge = options.adapts_units and window.units is None
        self._standard = standardise(
            self.presolved.problem, options.scaling, options.normalise, enlarge
        )
        self.form = self._standard.form
        if not len(self.form.c):
            self.answer = self.finish(self.undo(_without_columns(self.form)))

    def undo(self, solution: Solution) -> Solution:
        """From the standard form to `minimisation`."""
        return self._window.restore(self.presolved.restore(self._standard.restore(solution)))

    def objective(self, x: Floats) -> float:
        """That of `minimisation`, at a point of the standard form."""
        if self._window.units is None:
            return self.form.unscaled_objective(float(self.form.c.dot(x)))
        restored = self.undo(Solution(Status.STALLED, x))
        assert restored.x is not None
        return float(self.minimisation.c @ restored.x + self.minimisation.offset)

    def finish(self, solution: Solution) -> Solution:
        """From `minimisation` to the problem as given."""
        sizes = {
            "standard_rows": len(self.form.b),
            "standard_columns": len(self.form.c),
            "bounded_columns": int(np.isfinite(self.form.u).sum()),
        }
        return self.with_sense(replace(solution, details={**sizes, **solution.details}))

    def with_sense(self, solution: Solution) -> Solution:
        """Change the multipliers' sign convention between `minimisation` and the problem."""
        if self._maximize and solution.y is not None and solution.status != Status.INFEASIBLE:
            return replace(solution, y=-solution.y)
        return solution


class PreparedDual:
    """The dual of a presolved problem, prepared in turn. If that `settled` it, it has no form.

    The primal's window must keep the problem's own units.
    """

    def __init__(self, primal: Prepared, options: PreparationOptions) -> None:
        self._presolved, self.minimisation = primal.presolved, primal.minimisation
        self.finish = primal.finish
        self._dual = dualise(primal.presolved.problem)
        self._prepared = Prepared(self._dual.problem, options)
        self.objective = self._prepared.objective
        self.settled = self._prepared.answer is not None

    @property
    def form(self) -> StandardForm:
        return self._prepared.form

    def undo(self, solution: Solution) -> Solution:
        """From the dual's standard form to `minimisation`."""
        return self._presolved.restore(self._dual.restore(self._prepared.undo(solution)))


def solve_prepared(
    problem: LinearProgram,
    options: Options,
    observer: Observer,
    method: Callable[[StandardForm, Options, Observer], Solution],
) -> Solution:
    """Run `method` on the prepared problem. It is not called if no column is left."""
    prepared = Prepared(problem, options)
    return prepared.answer or prepared.finish(
        prepared.undo(method(prepared.form, options, observer))
    )


def _bounds_cross(problem: LinearProgram) -> bool:
    sides = ((problem.lower, problem.upper), (problem.row_lower, problem.row_upper))
    return any(((low > high) | (low == np.inf) | (high == -np.inf)).any() for low, high in sides)


def _minimisation(problem: LinearProgram) -> LinearProgram:
    if not problem.maximize:
        return problem
    return replace(problem, c=-problem.c, offset=-problem.offset, maximize=False)


def _without_columns(form: StandardForm) -> Solution:
    if np.max(np.abs(form.b * form.row_unit), initial=0.0) > 1e-7:
        return Solution(Status.INFEASIBLE, y=form.b, iterations=0)
    return Solution(Status.OPTIMAL, x=np.zeros(0), y=np.zeros(len(form.b)), iterations=0)
