"""Presolve, scale, run a method on the standard form, and undo both."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from ....measures.linear import Graph
from ....prepare.dual import dualise
from ....prepare.presolve import parse_reductions, presolve
from ....prepare.refinement import Round
from ....prepare.scaling import Scaling
from ....prepare.standard_form import standardise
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
        """Whether tiny data are enlarged and far bounds and costs hidden."""
        return self.normalise


class PaperOptions(PreparationOptions):
    """Those of a method that has versions. No paper adapts the units, and so no printed version."""

    @property
    def version(self) -> Any:
        raise NotImplementedError

    @property
    def adapts_units(self) -> bool:
        return super().adapts_units and bool(self.version.adapts_units)


Options = TypeVar("Options", bound=PreparationOptions)


class Prepared:
    """A minimisation on its way to a method. If `answer` is set, there is nothing left to solve."""

    form: StandardForm

    def __init__(self, given: LinearProgram | Round, options: PreparationOptions) -> None:
        self.round = given if isinstance(given, Round) else Round(given, given)
        self.graph, self.reduced = Graph(self.round.whole), False
        self.constant = self.round.seen.offset
        self.answer: Solution | None = None
        if self.graph.crossed >= 0:
            message = "a lower bound exceeds its upper bound"
            y = np.zeros(self.round.whole.rows)
            self.answer = Solution(Status.INFEASIBLE, y=y, iterations=0, message=message)
            return
        self.presolved = presolve(self.round.seen, parse_reductions(options.presolve))
        self.reduced = bool(self.presolved.counts)
        if self.presolved.certificate is not None:
            self.answer = replace(self.round.restore(self.presolved.certificate), iterations=0)
            self.reduced = True
            return
        enlarge = options.adapts_units and self.round.units is None
        self._standard = standardise(
            self.presolved.problem, options.scaling, options.normalise, enlarge
        )
        self.form = self._standard.form
        if not len(self.form.c):
            self.answer = self.sized(self.undo(_without_columns(self.form)))

    def undo(self, solution: Solution) -> Solution:
        """From the standard form to the whole problem."""
        return self.restore(self._standard.restore(solution))

    def restore(self, solution: Solution) -> Solution:
        """From the presolved problem to the whole one."""
        return self.round.restore(self.presolved.restore(solution))

    def objective(self, x: Floats, cost: float | None = None) -> float:
        """That of the whole problem, at a point of the standard form with this cᵀx."""
        if self.round.units is None:
            return self.form.unscaled_objective(float(self.form.c.dot(x)) if cost is None else cost)
        restored = self.undo(Solution(Status.STALLED, x))
        assert restored.x is not None
        return float(self.round.whole.c @ restored.x + self.round.whole.offset)

    @property
    def sizes(self) -> dict[str, int]:
        return {
            "standard_rows": len(self.form.b),
            "standard_columns": len(self.form.c),
            "bounded_columns": int(np.count_nonzero(self.form.u < np.inf)),
        }

    def sized(self, solution: Solution) -> Solution:
        return replace(solution, details={**self.sizes, **solution.details})


class PreparedDual:
    """The dual of a presolved problem, prepared in turn. If that `settled` it, it has no form.

    The primal's round must keep the problem's own units.
    """

    def __init__(self, primal: Prepared, options: PreparationOptions) -> None:
        self._restore, self.graph, self.constant = primal.restore, primal.graph, -primal.constant
        self._dual = dualise(primal.presolved.problem)
        self._prepared = Prepared(self._dual.problem, options)
        self.objective = self._prepared.objective
        self.settled = self._prepared.answer is not None

    @property
    def form(self) -> StandardForm:
        return self._prepared.form

    def undo(self, solution: Solution) -> Solution:
        """From the dual's standard form to the whole problem."""
        return self._restore(self._dual.restore(self._prepared.undo(solution)))


def solve_prepared(
    problem: LinearProgram,
    options: Options,
    observer: Observer,
    method: Callable[[StandardForm, Options, Observer], Solution],
) -> Solution:
    """Run `method` on the prepared problem. It is not called if no column is left."""

    def solve(problem: LinearProgram) -> Solution:
        prepared = Prepared(problem, options)
        return prepared.answer or prepared.sized(
            prepared.undo(method(prepared.form, options, observer))
        )

    return minimising(problem, solve)


def minimising(problem: LinearProgram, solve: Callable[[LinearProgram], Solution]) -> Solution:
    """Give `solve` a minimisation, and its multipliers the signs of the problem's own sense."""
    solution = solve(minimisation(problem))
    if problem.maximize and solution.y is not None and solution.status != Status.INFEASIBLE:
        return replace(solution, y=-solution.y)
    return solution


def minimisation(problem: LinearProgram) -> LinearProgram:
    if not problem.maximize:
        return problem
    return replace(problem, c=-problem.c, offset=-problem.offset, maximize=False)


def _without_columns(form: StandardForm) -> Solution:
    if np.max(np.abs(form.b * form.row_unit), initial=0.0) > 1e-7:
        return Solution(Status.INFEASIBLE, y=form.b, iterations=0)
    return Solution(Status.OPTIMAL, x=np.zeros(0), y=np.zeros(len(form.b)), iterations=0)
