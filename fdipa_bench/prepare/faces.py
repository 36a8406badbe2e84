"""Deletes the rows that the sieve finds, and makes an x feasible in them again."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..measures.semidefinite.matrices import Matrices
from ..problems import Floats, SemidefiniteProgram, Solution
from ..problems.conic.layout import Layout
from ..problems.conic.sieve import sieve, without_rows

_GROWTH = 8.0


class Sieved:
    """`problem` has the same feasible Y, and more feasible x."""

    def __init__(self, given: SemidefiniteProgram) -> None:
        self._given, self.face = given, sieve(given, Layout.of(given))
        self.rows = int(np.count_nonzero(self.face.round_of_row))
        self.problem = without_rows(given, self.face.round_of_row > 0) if self.rows else given

    def undo(self, solution: Solution) -> Solution:
        if solution.x is None or not self.rows:
            return solution
        note = f"the sieve took out {self.rows} rows, so the optimum may not be attained"
        message = "; ".join(filter(None, [solution.message, note * (solution.ray is None)]))
        details = {**solution.details, "sieved_rows": self.rows}
        return replace(solution, x=self._restored(solution.x), message=message, details=details)

    @cached_property
    def _data(self) -> Matrices:
        return Matrices(self._given)

    def _restored(self, x: Floats) -> Floats:
        """The last round first: beside a definite block, a long step makes its rows definite.
        If x is not interior, or the steps overflow, the rows that are left stay violated."""
        data, rounds = self._data, self.face.round_of_row
        for number, (variables, signs) in reversed(list(enumerate(self.face.steps, 1))):
            step = np.zeros(len(x) + 1)
            step[variables + 1] = signs
            inside, outside = (1.0 * ((rounds == 0) | (rounds >= k)) for k in (number + 1, number))
            S, D = (data.rescaled(data.combination(w), outside) for w in (np.append(-1, x), step))
            missed = data.negativity(data.rescaled(S, inside)) > 0
            watched = np.isin(data.owner, data.owner[rounds == number]) & (
                data.sizes[data.owner] > 0
            )
            if (missed & watched).any():
                break
            t = np.abs(S).max() / np.abs(D).max() or 1.0
            while t < np.inf and (data.negativity(S + t * D) > 0)[~missed].any():
                t *= _GROWTH
            if not 2 * t < np.inf:
                break
            x = x + 2 * t * step[1:]
        return x
