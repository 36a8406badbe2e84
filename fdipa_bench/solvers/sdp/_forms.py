"""The equivalent forms in which a problem is tried, and the way back from each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...measures import largest
from ...measures.semidefinite.certificates import farkas_certificate
from ...measures.semidefinite.faces import unboundedness
from ...measures.semidefinite.matrices import Matrices
from ...measures.semidefinite.optimum import optimality_measures
from ...measures.semidefinite.slack import Slack
from ...prepare.cones import PlainCones
from ...prepare.faces import Sieved
from ...problems import SemidefiniteProgram, Solution, Status
from ...problems.conic.dual import Dual, smaller_forms
from ...problems.conic.layout import flat_of

_LARGEST_OTHER_SIDE = 10  # times the size of the first


class Form:
    """`problem` comes from the given one by `duals`, the sieve if `sieving`, and plain cones. Its
    objective v stands for `sign`·v + `offset`."""

    def __init__(
        self, given: "Given", duals: Sequence[Dual], sieved: Sieved, sieving: bool
    ) -> None:
        side = duals[-1].problem if duals else given.problem
        self.cones = PlainCones(sieved.problem if sieving else side, sieving or bool(side.cones))
        self.problem, self.sign, self.given = self.cones.problem, (-1) ** len(duals), given
        self.offset = self.sign * side.offset
        self._steps: list[Dual | Sieved | PlainCones] = [*duals, *[sieved] * sieving, self.cones]
        self.is_given = self.problem is given.problem and side.is_plain and not given.has_face

    def undo(self, solution: Solution) -> Solution:
        for step in reversed(self._steps):
            solution = step.undo(solution)
        return solution


class Given:
    """The user's problem, with its `sides`: itself and its smaller duals, each sieved."""

    def __init__(self, problem: SemidefiniteProgram) -> None:
        self.problem, self.duals = problem, smaller_forms(problem)
        self.sides = [Sieved(side) for side in (problem, *(dual.problem for dual in self.duals))]
        self.has_face = any(side.rows or side.face.is_empty for side in self.sides)

    def error(self, solution: Solution) -> float:
        """The verifier's, of a solution. A ray may still lack its point."""
        data = self._data
        if solution.status == Status.INFEASIBLE and solution.Y is not None:
            return largest([farkas_certificate(data, flat_of(solution.Y))[0]])
        slack = Slack(data, 0 * data.c if solution.x is None else solution.x)
        if solution.status == Status.UNBOUNDED and solution.ray is not None:
            start = [] if solution.x is None else slack.measures()
            return largest([*start, unboundedness(slack, solution.ray)])
        if solution.x is None or solution.Y is None:
            return np.inf
        return largest(optimality_measures(slack, flat_of(solution.Y), sieve=self.has_face))

    def confirmed(self, solution: Solution, tolerance: float) -> Solution:
        """A claim that does not carry over to the given problem is withdrawn."""
        if (error := self.error(solution)) <= tolerance:
            return solution
        message = (
            f"an equivalent problem is {solution.status}, but the evidence misses by {error:.0e}"
        )
        return replace(solution, status=Status.STALLED, message=message)

    @cached_property
    def _data(self) -> Matrices:
        return Matrices(self.problem)


def forms(problem: SemidefiniteProgram) -> Iterator[Form]:
    """The smaller side first, and each side with the sieve before it is taken as it is."""
    duals = (given := Given(problem)).duals
    yield from _of_side(given, duals, given.sides[-1])
    if not problem.cones:
        return
    last = duals[-1] if duals else Dual(problem)
    if max(last.size, last.given_size) > _LARGEST_OTHER_SIDE * min(last.size, last.given_size):
        return
    if duals:
        yield from _of_side(given, duals[:-1], given.sides[-2])
    else:
        yield from _of_side(given, [last], Sieved(last.problem))


def _of_side(given: Given, duals: Sequence[Dual], sieved: Sieved) -> Iterator[Form]:
    yield (first := Form(given, duals, sieved, sieving=True))
    if sieved.rows or (first.cones.merged and not sieved.problem.cones):
        yield Form(given, duals, sieved, sieving=False)
