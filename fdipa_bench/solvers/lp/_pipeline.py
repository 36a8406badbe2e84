"""Presolve, scale, run a method on the standard form, and undo both."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ...prepare.presolve import parse_reductions, presolve
from ...prepare.scaling import Scaling
from ...prepare.standard_form import standardise
from ...problems import LinearProgram, Solution, StandardForm, Status
from ..interface import Observer


@dataclass(frozen=True, kw_only=True)
class PreparationOptions:
    presolve: str = "all"
    scaling: Scaling = "geometric"
    normalise: bool = True

    def __post_init__(self) -> None:
        parse_reductions(self.presolve)


Options = TypeVar("Options", bound=PreparationOptions)


def solve_prepared(
    problem: LinearProgram,
    options: Options,
    observer: Observer,
    method: Callable[[StandardForm, Options, Observer], Solution],
) -> Solution:
    """Run `method` on the prepared problem. It is not called if no column is left."""
    if _bounds_cross(problem):
        message = "a lower bound exceeds its upper bound"
        return Solution(Status.INFEASIBLE, y=np.zeros(problem.rows), iterations=0, message=message)
    presolved = presolve(_minimisation(problem), parse_reductions(options.presolve))
    if presolved.certificate is not None:
        return replace(presolved.certificate, iterations=0)

    standardised = standardise(presolved.problem, options.scaling, options.normalise)
    form = standardised.form
    solution = method(form, options, observer) if len(form.c) else _without_columns(form)
    solution = presolved.restore(standardised.restore(solution))

    sizes = {"standard_rows": len(form.b), "standard_columns": len(form.c)}
    solution = replace(solution, details={**sizes, **solution.details})
    if problem.maximize and solution.y is not None and solution.status != Status.INFEASIBLE:
        return replace(solution, y=-solution.y)
    return solution


def _bounds_cross(problem: LinearProgram) -> bool:
    sides = ((problem.lower, problem.upper), (problem.row_lower, problem.row_upper))
    return any(np.any((low > high) | (low == np.inf) | (high == -np.inf)) for low, high in sides)


def _minimisation(problem: LinearProgram) -> LinearProgram:
    if not problem.maximize:
        return problem
    return replace(problem, c=-problem.c, offset=-problem.offset, maximize=False)


def _without_columns(form: StandardForm) -> Solution:
    if np.max(np.abs(form.b * form.row_unit), initial=0.0) > 1e-7:
        return Solution(Status.INFEASIBLE, y=form.b, iterations=0)
    return Solution(Status.OPTIMAL, x=np.zeros(0), y=np.zeros(len(form.b)), iterations=0)
