"""Finds the evidence for an LP. Each stage only gives the next a start, and the last always ends.

interior point → crossover → exact vertex → refinement → rational pivots
"""

from collections.abc import Generator, Iterator

import numpy as np
from gmpy2 import mpq

from ...problems import LinearProgram, Solution, Status
from ...solvers.lp.crossover import ScaledForm
from ...solvers.lp.primal_dual import fdipa_centred
from ..check.linear import LinearEvidence
from ..deadline import Deadline
from ..subject import Subject
from .auxiliary import elastic, recession
from .pivoting import Farkas, Ray, pivoted
from .program import ZERO, RationalProgram, Vector
from .refinement import refined_vertices
from .vertex import Vertex

TOLERANCE = 1e-9
NO_OPTIMUM = (Status.INFEASIBLE, Status.UNBOUNDED)


def search(subject: Subject, deadline: Deadline) -> Generator[LinearEvidence, None, None]:
    program = RationalProgram.of(subject.exact)
    n, bounds = program.structurals, _Bounds(program, subject.exact.maximize)
    sides = zip(program.lower, program.upper, strict=True)
    if any(low is not None and high is not None and low > high for low, high in sides):
        yield LinearEvidence(farkas=[ZERO] * program.rows)
        return
    for found in _findings(program, deadline, may_have_no_optimum=True):
        if isinstance(found, Farkas):
            yield LinearEvidence(farkas=found.y)
        elif isinstance(found, Ray):
            yield LinearEvidence(x=found.start[:n], ray=found.direction[:n])
        elif bounds.improved_by(found):
            yield bounds.evidence


def _findings(
    program: RationalProgram, deadline: Deadline, may_have_no_optimum: bool
) -> Iterator[Vertex | Farkas | Ray]:
    """The caller stops at a certificate or an optimal vertex. One of them always comes."""
    deadline.check()
    rounded = program.rounded()
    guess = _interior_point(rounded, deadline)
    if guess.status in NO_OPTIMUM:
        if may_have_no_optimum:
            yield from _certificate(program, rounded, deadline)
        guess, may_have_no_optimum = Solution(Status.STALLED), False
    for vertex, status in refined_vertices(program, rounded, guess, deadline):
        yield vertex
        if status in NO_OPTIMUM and may_have_no_optimum:
            yield from _certificate(program, rounded, deadline)
            may_have_no_optimum = False
    if certificate := (yield from pivoted(vertex)):
        yield certificate


@np.errstate(all="ignore")
def _interior_point(problem: LinearProgram, deadline: Deadline) -> Solution:
    solver = fdipa_centred.SOLVER
    try:
        return solver.solve(problem, solver.options(tolerance=TOLERANCE), deadline)
    except (ArithmeticError, ValueError, RuntimeError, MemoryError):  # the pivots need no start
        return Solution(Status.ERROR)


def _certificate(
    program: RationalProgram, rounded: LinearProgram, deadline: Deadline
) -> Iterator[Farkas | Ray]:
    """Why there is no optimum; or nothing, if there is one after all."""
    unit = ScaledForm.of(rounded).unit
    nearest = _optimum(elastic(program, unit), deadline)
    if _objective(nearest.program, nearest.v) > 0:
        yield Farkas(nearest.z[nearest.program.structurals :])
        return
    steepest = _optimum(recession(program, unit), deadline)
    if _objective(program, steepest.v) < 0:
        yield Ray(nearest.v, steepest.v)


def _optimum(program: RationalProgram, deadline: Deadline) -> Vertex:
    findings = _findings(program, deadline, may_have_no_optimum=False)
    return next(found for found in findings if isinstance(found, Vertex) and found.is_optimal)


def _objective(program: RationalProgram, v: Vector) -> mpq:
    return sum((cost * value for cost, value in zip(program.cost, v, strict=True) if cost), ZERO)


class _Bounds:
    """The best feasible point and the best multipliers so far, in case time runs out."""

    def __init__(self, program: RationalProgram, maximize: bool) -> None:
        self._program, self._sense = program, -1 if maximize else 1
        self._upper: mpq | None = None
        self._lower: mpq | None = None
        self.evidence = LinearEvidence()

    def improved_by(self, vertex: Vertex) -> bool:
        n, x, y = self._program.structurals, self.evidence.x, self.evidence.y
        value = _objective(self._program, vertex.v)
        if not vertex.primal_faults and (self._upper is None or value < self._upper):
            self._upper, x = value, vertex.v[:n]
        if vertex.bounds_objective:
            for j in vertex.dual_faults:
                value += vertex.z[j] * (vertex.bound(j, vertex.z[j] < 0) - vertex.v[j])
            if self._lower is None or value > self._lower:
                self._lower, y = value, [self._sense * rate for rate in vertex.z[n:]]
        improved = x is not self.evidence.x or y is not self.evidence.y
        self.evidence = LinearEvidence(x, y)
        return improved
