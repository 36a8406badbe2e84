"""Repeats the centred step on one program, keeps the best iterate and decides when to stop."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...linalg.cones.orthogonal import orthogonal_bytes, orthogonal_cost
from ...problems import Floats, Status
from ._centred_step import MatrixPoint, Stepper
from ._frame import StoppingOptions
from ._program import Errors
from ._repair import repaired

_NEAR = 1e-4
_PATIENCE, _PATIENCE_IF_ACCEPTABLE = 5, 3
_PROGRESS = 0.9
_RESCUE_ORTHOGONAL_COST, _POLISH_ORTHOGONAL_COST = 2e10, 5e8


class Pair(NamedTuple):
    x: Floats
    Y: Floats


class CentredRun:
    """Iterating over a run yields each new point. When that ends, `status` and `message` say why.

    `best` is the iterate whose largest error, `least_error`, was least. If the run is `checked`,
    the componentwise errors count too, from the time when it would end without them.
    """

    def __init__(
        self,
        start: Pair,
        stepper: Stepper,
        options: StoppingOptions,
        spare_bytes: int,
        checked: bool,
    ) -> None:
        self.accuracy, self.stepper, self._options = stepper.accuracy, stepper, options
        self.program, self._checked, self._checking = self.accuracy.program, checked, False
        self.best, self.least_error = start, np.inf
        self.status, self.message, self.iterations = Status.STALLED, "", 0
        self._sound, self._sound_error, self._spare_bytes = start, np.inf, spare_bytes

    def __iter__(self) -> Iterator[tuple[Pair, Errors]]:
        yield from self._descend()
        if self._checked and not self._checking and self.least_error <= self._options.acceptable:
            self._checking, (x, Y) = True, self.best
            self.least_error = self._errors(x, self.program.slack(x), Y).largest
        if self.status == Status.STALLED and self._worth_rescue():
            self.stepper.orthogonal, self._checking = True, self._checked
            yield from self._descend()
        if self.status == Status.STALLED and self.least_error <= self._options.acceptable:
            self.status = Status.OPTIMAL
        if self.status == Status.OPTIMAL and self.least_error > self._options.tolerance:
            self.message = f"rounding errors limit the accuracy to {self.least_error:.0e}"

    def _descend(self) -> Iterator[tuple[Pair, Errors]]:
        """From the last point that accurate solves led to."""
        point, sound = MatrixPoint.at(self.program, *self._sound), True
        if point is None:
            self.message = "the starting point is not interior"
            return
        least, idle, inaccurate = np.inf, 0, 0
        while True:
            pair = Pair(point.x, point.Y.matrix)
            errors = self._errors(point.x, point.S.matrix, point.Y.matrix)
            if self._checked and not self._checking and errors.largest <= self._options.tolerance:
                self._checking, least, self.least_error = True, np.inf, np.inf
                errors = self.accuracy.completed(errors, *pair)
            idle = 0 if (error := errors.largest) < _PROGRESS * least else idle + 1
            least = min(least, error)
            if error < self.least_error:
                self.best, self.least_error = pair, error
            if sound:
                self._sound, self._sound_error = pair, error
            yield pair, errors
            if (not sound and self._repairs(point, errors)) or self._stops(least, idle, inaccurate):
                return
            try:
                point = self.stepper.step(point, errors)
            except np.linalg.LinAlgError as fault:
                self.message = str(fault)
                return
            self.iterations += 1
            sound = sound and self.stepper.accurate
            inaccurate = 0 if self.stepper.accurate else inaccurate + 1

    def _repairs(self, point: MatrixPoint, errors: Errors) -> bool:
        """Once the solves are inaccurate, the gap closes while F*(Y) − c grows. True if moving Y
        back was tried and there is an answer, which more steps would not improve."""
        enough = self._options.acceptable / 2
        goal = enough if self.least_error > enough else self._options.tolerance
        wanted = self._checked and abs(errors.complementarity) < goal < self.least_error < _NEAR
        if not (wanted and self.program.is_dense):
            return False
        with suppress(np.linalg.LinAlgError):
            Y = repaired(self.program, point.Y.matrix)
            errors = self.accuracy.errors(point.x, point.S.matrix, Y)
            if errors.largest < self.least_error and self.program.space.cholesky(Y) is not None:
                error = self.accuracy.completed(errors, point.x, Y).largest
                if error < self.least_error:
                    self.best, self.least_error = Pair(point.x, Y), error
        return self.least_error <= enough

    def _errors(self, x: Floats, S: Floats, Y: Floats) -> Errors:
        errors = self.accuracy.errors(x, S, Y)
        return self.accuracy.completed(errors, x, Y) if self._checking else errors

    def _stops(self, least: float, idle: int, inaccurate: int) -> bool:
        """The last `idle` steps made no progress, and the last `inaccurate` had poor solves."""
        options = self._options
        patience = _PATIENCE_IF_ACCEPTABLE if least <= options.acceptable else _PATIENCE
        is_let_down = inaccurate >= patience and self._worth_rescue()
        if least <= options.tolerance:
            self.status, self.message = Status.OPTIMAL, ""
        elif idle >= patience and (least < _NEAR or is_let_down):
            self.message = f"the largest error stays near {self.least_error:.0e}"
        elif self.iterations >= options.max_iterations:
            self.status, self.message = Status.ITERATION_LIMIT, ""
        else:
            return False
        return True

    def _worth_rescue(self) -> bool:
        """QR is dear, so a problem of middle size gets it only in place of a failure. A smaller one
        also gets it to reach the tolerance, if that will take few steps."""
        options, cost = self._options, orthogonal_cost(self.program.cones)
        is_quick = self._checked and self._sound_error < _NEAR and cost <= _POLISH_ORTHOGONAL_COST
        return (
            self.least_error > (options.tolerance if is_quick else options.acceptable)
            and not (self.stepper.orthogonal or self.stepper.accurate)
            and cost <= _RESCUE_ORTHOGONAL_COST
            and orthogonal_bytes(self.program.F) <= self._spare_bytes
        )
