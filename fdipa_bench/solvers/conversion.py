"""Gives every SDP solver the problems with equations and second-order cones, in a form it knows."""

from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from ..measures.evidence import BadEvidence, checked
from ..measures.semidefinite.matrices import checked_blocks
from ..problems import SemidefiniteProgram, Solution, Status
from ..problems.conic.arrows import Arrows
from .interface import Observer, Solver
from .unbounded import solve_with_verdict
from .user_code import require_solution


class Relay(Observer):
    """For a solver whose objective v stands for sign·v + offset."""

    def __init__(self, observer: Observer, sign: float, offset: float) -> None:
        self._observer, self._sign, self._offset = observer, sign, offset
        self.threads, self.memory_limit = observer.threads, observer.memory_limit

    def iteration(self, **values: float) -> None:
        if "objective" in values and values.get("phase") != 1:
            values["objective"] = self._sign * values["objective"] + self._offset
        self._observer.iteration(**values)

    def untimed(self) -> AbstractContextManager[None]:
        return self._observer.untimed()

    def add_seconds(self, seconds: float) -> None:
        self._observer.add_seconds(seconds)


def for_any_cones(solver: Solver) -> Solver:
    def solve(problem: Any, options: Any, observer: Observer) -> Solution:
        if not isinstance(problem, SemidefiniteProgram) or problem.is_plain:
            return solver.solve(problem, options, observer)
        if solver.cones:
            return solver.solve(problem.minimisation(), options, observer)
        return solve_with_verdict(
            problem.minimisation(), lambda each: _converted(solver, each, options, observer)
        )

    return replace(solver, solve=solve)


def _converted(
    solver: Solver, problem: SemidefiniteProgram, options: Any, observer: Observer
) -> Solution:
    with observer.untimed():
        arrows = Arrows(problem)
    found = solver.solve(arrows.problem, options, Relay(observer, arrows.sign, arrows.offset))
    with observer.untimed():
        try:
            solution = arrows.undo(_checked(require_solution(found), arrows.problem))
        except BadEvidence as fault:
            solution = Solution(Status.ERROR, message=str(fault))
    notes = [solution.message, f"given {arrows.description}" * bool(problem.cones)]
    return replace(solution, message="; ".join(filter(None, notes)))


def _checked(found: Solution, problem: SemidefiniteProgram) -> Solution:
    """The way back needs arrays of the right shapes."""
    given = {name: getattr(found, name) for name in ("x", "ray")}
    arrays: dict[str, Any] = {
        name: checked(part, problem.c.shape, name)
        for name, part in given.items()
        if part is not None
    }
    if found.Y is not None:
        arrays["Y"] = checked_blocks(found.Y, problem.block_sizes, "Y")
    return replace(found, **arrays)
