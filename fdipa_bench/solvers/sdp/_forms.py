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
        self, given: SemidefiniteProgram, duals: Sequence[Dual], sieved: Sieved, sieving: bool
    ) -> None:
        side = duals[-1].problem if duals else given
        self.cones = PlainCones(
            sieved.problem if sieving else side, merge=sieving or bool(side.cones)
        )
        self.problem, self.sign = self.cones.problem, (-1) ** len(duals)
        self.offset = self.sign * side.offset
        self._given = given
        self._steps: list[Dual | Sieved | PlainCones] = [*duals, *[sieved] * sieving, self.cones]
        self._has_face = bool(sieved.rows or sieved.face.is_empty)
        self.is_given = self.problem is given and given.is_plain and not self._has_face

    def undo(self, solution: Solution) -> Solution:
        for step in reversed(self._steps):
            solution = step.undo(solution)
        return solution

    def error(self, given: Solution) -> float:
        """The verifier's, of a solution of the given problem. A ray may still lack its point."""
        data = self._data
        if given.status == Status.INFEASIBLE and given.Y is not None:
            return largest([farkas_certificate(data, flat_of(given.Y))[0]])
        slack = Slack(data, 0 * data.c if given.x is None else given.x)
        if given.status == Status.UNBOUNDED and given.ray is not None:
            start = [] if given.x is None else slack.measures()
            return largest([*start, unboundedness(slack, given.ray)])
        if given.x is None or given.Y is None:
            return np.inf
        return largest(optimality_measures(slack, flat_of(given.Y), sieve=self._has_face))

    def confirmed(self, given: Solution, tolerance: float) -> Solution:
        """A claim that does not carry over to the given problem is withdrawn."""
        if (error := self.error(given)) <= tolerance:
            return given
        message = f"an equivalent problem is {given.status}, but the evidence misses by {error:.0e}"
        return replace(given, status=Status.STALLED, message=message)

    @cached_property
    def _data(self) -> Matrices:
        return Matrices(self._given)


def forms(given: SemidefiniteProgram) -> Iterator[Form]:
    """The smaller side first, and each side with the sieve before it is taken as it is."""
    duals = smaller_forms(given)
    yield from _of_side(given, duals)
    if given.cones:
        last = duals[-1] if duals else Dual(given)
        if max(last.size, last.given_size) <= _LARGEST_OTHER_SIDE * min(last.size, last.given_size):
            yield from _of_side(given, duals[:-1] if duals else [last])


def _of_side(given: SemidefiniteProgram, duals: Sequence[Dual]) -> Iterator[Form]:
    sieved = Sieved(side := duals[-1].problem if duals else given)
    yield (first := Form(given, duals, sieved, sieving=True))
    if sieved.rows or (first.cones.merged and not side.cones):
        yield Form(given, duals, sieved, sieving=False)
