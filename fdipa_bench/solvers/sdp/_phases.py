"""The centred FDIPA's phases, around the step in `_centred_step`.

Minimise cᵀx with S = F(x) − F₀ ⪰ 0. Phase I minimises z with S + zI ⪰ 0 until z = 0, and phase
II goes on from there. If the feasible set has no interior, phase II keeps z, at a price.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...linalg.norms import norm
from ...linalg.semidefinite.block_matrices import inner
from ...problems import Floats, Solution, Status
from ...problems.conic.layout import Blocks
from ..interface import Observer
from ._accuracy import Accuracy
from ._centred_run import CentredRun, Pair
from ._centred_step import Stepper
from ._frame import StoppingOptions
from ._program import EPSILON, ConicProgram, Errors

_START_SLACK, _START_DUAL = 100, 10
_FLOOR_SHARE = 0.5
_PENALTY_ROUNDS, _PENALTY_GROWTH = 5, 100.0
_PHASE_ONE_SHARPENING, _SETTLED = 1e-4, 1e-4


@dataclass(frozen=True)
class Options(StoppingOptions):
    max_iterations: int = 100
    xi: float = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require_fractions("xi")


class Nearest(NamedTuple):
    """Where phase I ended: S(x) + zI ≻ 0, and S(x) ≻ 0 if `interior`. `violation` is x's relative
    error, `error` says how far z may be from its least value, and `certificate` rules out z = 0."""

    x: Floats
    Y: Floats
    z: float
    violation: float
    interior: bool
    status: Status
    error: float
    certificate: Floats | None = None


def starting_scales(program: ConicProgram) -> tuple[float, float]:
    """z₀ and y₀, meant to exceed S and Y at the optimum."""
    present = program.norms > 0
    implied = np.abs(program.c[present] / program.norms[present]).max(initial=0.0)
    y0 = _START_DUAL * max(1.0, np.sqrt(program.degree) * implied)
    return _START_SLACK * max(1.0, program.constant_norm), float(y0)


def relaxed_start(stepper: Stepper, z0: float) -> tuple[Floats, Floats]:
    """An interior point (x, z) on the equations, and a Y that shows any conflict in them."""
    program = stepper.accuracy.program
    x, conflict = 0 * program.c, program.identity(0.0)
    if program.on_equations(program.F0).any():
        x, multiplier, _ = stepper.onto_equations()
        x[-1] = 0.0
        z0 = max(z0, _START_SLACK * norm(program.cones.times(x)))
        program.on_equations(conflict)[:] = program.on_equations(multiplier)
    x[-1] = z0
    return x, conflict


@dataclass
class Phases:
    """One solve of a scaled program. It adds to the `iterations` of each phase."""

    accuracy: Accuracy
    options: Options
    observer: Observer
    spare_bytes: int
    iterations: dict[int, int]

    @property
    def program(self) -> ConicProgram:
        return self.accuracy.program

    def solve(self) -> Solution:
        nearest = self.phase_one(self.accuracy)
        solution = self.go_on_from(nearest)
        details = {"interior": nearest.interior, "phase1_objective": nearest.z}
        return replace(solution, details={**details, **solution.details})

    def go_on_from(self, nearest: Nearest) -> Solution:
        program, options = self.program, self.options
        if nearest.certificate is not None:
            return Solution(Status.INFEASIBLE, Y=Blocks(program.layout, nearest.certificate))
        if nearest.status == Status.ITERATION_LIMIT:
            return Solution(nearest.status, nearest.x, message="phase I found no feasible point")

        # Once phase I has converged, even a small z is evidence that no x is feasible.
        converged = nearest.error <= options.tolerance * _PHASE_ONE_SHARPENING
        feasible = nearest.violation <= (options.tolerance if converged else options.acceptable)
        unconstrained = np.where(program.norms == 0, -program.c, 0.0)
        if feasible and unconstrained.any():
            return Solution(Status.UNBOUNDED, nearest.x, ray=unconstrained)
        if feasible and not program.c.any():
            Y = Blocks(program.layout, program.identity(0.0))
            return Solution(Status.OPTIMAL, nearest.x, Y=Y)
        if converged and not program.c.any():
            return Solution(Status.NO_INTERIOR, nearest.x, message="phase I ended with z above 0")

        if nearest.interior:
            start = Pair(nearest.x, nearest.Y)
            solution, error = self.phase_two(
                self.run(self.stepper(self.accuracy), start), nearest.x
            )
        else:
            solution, error = self.penalty(nearest.x if feasible else None)
        if feasible and error > _SETTLED and (ray := self.find_ray()) is not None:
            return Solution(Status.UNBOUNDED, nearest.x, ray=ray)
        if solution.status == Status.NO_INTERIOR and not (feasible or nearest.error <= _SETTLED):
            return replace(solution, status=Status.STALLED, message="phase I broke down")
        return solution

    def phase_one(self, accuracy: Accuracy) -> Nearest:
        """The bound z ≥ −z₀/2 keeps M nonsingular, and the price makes the first Y meet z's own
        dual equation. The step that would pass z = 0 lands on it."""
        program = accuracy.program
        z0, y0 = starting_scales(program)
        Y = np.append(y0 / (1 + _FLOOR_SHARE), program.identity(y0))
        price = program.degree * y0 + Y[0]
        relaxed = program.relaxed(0 * program.c, price, -_FLOOR_SHARE * z0)
        stepper, tolerance = self.stepper(Accuracy(relaxed), floor=0.0), self.options.tolerance
        x, conflict = relaxed_start(stepper, z0)
        z, interior, farkas = x[-1], False, accuracy.farkas_near(x[:-1], conflict[1:])
        if farkas[0] <= tolerance:
            return Nearest(x[:-1], Y[1:], z, np.inf, False, Status.INFEASIBLE, 0.0, farkas[1])
        # A narrow infeasibility shows only at errors far below the tolerance.
        sharper = replace(self.options, tolerance=tolerance * _PHASE_ONE_SHARPENING)
        run = CentredRun(Pair(x, Y), stepper, sharper, self.spare_bytes, checked=False)
        for (x, Y), errors in run:
            z = float(x[-1]) if x[-1] > 4 * EPSILON * z else 0.0
            self.report(1, z, z, errors)
            interior = z == 0 and program.cones.factor(program.slack(x[:-1]), True) is not None
            if z == 0 or (z <= tolerance / 100 and accuracy.violation(x[:-1]) <= tolerance):
                farkas = (np.inf, Y)
                break
            farkas = min(farkas, accuracy.farkas_near(x[:-1], Y[1:]), key=lambda found: found[0])
            if farkas[0] <= tolerance:
                break
        self.iterations[1] += run.iterations
        certificate = farkas[1] if farkas[0] <= self.options.acceptable / 10 else None
        missed = 0.0
        if certificate is None and (z or program.cones.equations):
            missed = accuracy.violation(x[:-1])
        return Nearest(x[:-1], Y[1:], z, missed, interior, run.status, run.least_error, certificate)

    def phase_two(self, run: CentredRun, feasible: Floats | None) -> tuple[Solution, float]:
        """The answer and its error. The run is on the program itself, or on its penalty form."""
        accuracy, program, m = self.accuracy, self.program, len(self.program.c)
        extra = len(run.program.c) - m
        ray = errors = None
        for (x, _), errors in run:
            self.report(2, inner(program.c, x[:m]) / accuracy.objective, x[m:].sum(), errors)
            if (ray := self.ray_among(run, x, errors)) is not None:
                break
        if ray is None and errors is not None:
            ray = self.ray_among(run, run.best.x, errors)
        self.iterations[2] += run.iterations
        if ray is not None and extra:
            ray = accuracy.ray_near(ray[:m], self.options.tolerance)
        if ray is not None and feasible is not None:
            return Solution(Status.UNBOUNDED, feasible, ray=ray), 0.0
        x, Y = run.best
        details = {"relaxed_by": float(x[m])} if extra else {}
        blocks = Blocks(program.layout, Y[extra:])
        solution = Solution(run.status, x[:m], Y=blocks, message=run.message, details=details)
        if not extra:
            return solution, run.least_error
        errors = accuracy.errors(x[:m], program.slack(x[:m]), Y[extra:])
        return solution, accuracy.completed(errors, x[:m], Y[extra:]).largest

    def penalty(self, feasible: Floats | None) -> tuple[Solution, float]:
        """Minimise cᵀx + price·z with S + zI ⪰ 0 and z ≥ 0. Too low a price leaves z positive,
        and too high a one presses z down to its rounding errors before x is optimal."""
        program, options = self.program, self.options
        z0, y0 = starting_scales(program)
        answers: dict[int, tuple[Solution, float, float]] = {}
        level = 0
        while level not in answers and len(answers) < _PENALTY_ROUNDS:
            y = y0 * _PENALTY_GROWTH**level
            relaxed = program.relaxed(program.c, (program.degree + 1) * y, 0.0)
            stepper = self.stepper(
                Accuracy(relaxed, self.accuracy.scaled.extended(relaxed.problem))
            )
            run = self.run(stepper, Pair(relaxed_start(stepper, z0)[0], relaxed.identity(y)))
            solution, error = self.phase_two(run, feasible)
            if solution.status == Status.UNBOUNDED:
                return solution, error
            missed = self.accuracy.violation(run.best.x[:-1])
            answers[level] = solution, max(error, missed), missed
            if error <= options.acceptable and missed <= options.tolerance:
                break
            converged = run.least_error <= options.tolerance
            level += 1 if missed > (options.tolerance if converged else options.acceptable) else -1

        solution, error, missed = min(answers.values(), key=lambda answer: answer[1])
        status = solution.status
        if error <= options.acceptable:
            status = Status.OPTIMAL
        elif missed > options.acceptable:
            status = Status.NO_INTERIOR
        elif status == Status.OPTIMAL:
            status = Status.STALLED
        return replace(solution, status=status, message=""), error

    def ray_among(self, run: CentredRun, x: Floats, errors: Errors) -> Floats | None:
        """A direction that meets no boundary, or x itself once F₀ is negligible beside F(x). A ray
        has F*(Y)ᵀd ≥ 0, so its descent shows in the residual."""
        midway = run.program.c / 2 + errors.residual
        candidates = [d for d in (*run.stepper.directions, x) if inner(midway, d) > 0]
        rays = (run.accuracy.ray_near(d, self.options.tolerance) for d in candidates)
        return next((ray for ray in rays if ray is not None), None)

    def find_ray(self) -> Floats | None:
        """Phase II meets only rays well inside their cone. Phase I finds those on its boundary."""
        d = self.phase_one(Accuracy(self.program.recession())).x
        return self.accuracy.ray_near(d, self.options.acceptable / 10)

    def stepper(self, accuracy: Accuracy, floor: float = -np.inf) -> Stepper:
        return Stepper(accuracy, self.options.xi, self.options.tolerance, floor)

    def run(self, stepper: Stepper, start: Pair) -> CentredRun:
        return CentredRun(start, stepper, self.options, self.spare_bytes, checked=True)

    def report(self, phase: int, objective: float, violation: float, errors: Errors) -> None:
        self.observer.iteration(
            phase=phase,
            objective=float(objective),
            primal_residual=max(0.0, float(violation)),
            dual_residual=errors.dual_residual,
            gap=max(abs(errors.gap), errors.complementarity),
        )
