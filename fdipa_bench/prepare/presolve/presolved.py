"""Reduces a problem, and maps answers back."""

from dataclasses import dataclass, replace

import numpy as np

from ...problems import Floats, Ints, LinearProgram, Solution, Status
from .dependent import dependent_rows
from .extraction import extract
from .proofs import is_farkas_ray, is_improving_ray, is_mere_rounding
from .reductions import ALL, Reduction, Reductions
from .rounds import reduce
from .steps import Restoring, undo
from .workspace import Workspace, load

_LABELS = [rule.label for rule in Reduction]
_FOUND = "found by presolve"
_ROUNDED = "the presolved problem is infeasible, but only by rounding; try presolve=none"


@dataclass(frozen=True, eq=False)
class _Trail:
    """The steps taken, and the lines that the reduced problem's columns and rows stand for."""

    original: LinearProgram
    lp: Workspace
    columns: Ints
    rows: Ints

    def back(self, x: Floats | None, y: Floats | None, is_ray: bool) -> tuple[Floats, Floats]:
        count, split = len(self.lp.lines), self.lp.state["columns"]
        point = Restoring(np.zeros(count), np.zeros(count), is_ray)
        if x is not None:
            point.value[self.columns] = x
        if y is not None:
            point.dual[self.rows] = y
        undo(self.lp, point)
        return point.value[:split], point.dual[split:]


@dataclass(frozen=True, eq=False)
class Presolved:
    """A reduced problem, which may have no rows or columns, and the way back from it.

    `certificate` is the answer to the original problem if presolve has proved it infeasible or
    unbounded. `counts` says how often each reduction fired, by name, for those that did.
    """

    problem: LinearProgram
    counts: dict[str, int]
    certificate: Solution | None = None
    _trail: _Trail | None = None

    def restore(self, solution: Solution) -> Solution:
        """The answer to the original problem, from one to the reduced problem."""
        if self._trail is None:
            return solution
        back = self._trail.back
        x, y = back(solution.x, solution.y, is_ray=False)
        if solution.status == Status.INFEASIBLE and solution.y is not None:
            _, y = back(None, solution.y, is_ray=True)
            if is_mere_rounding(self._trail.original, y):
                return replace(solution, status=Status.STALLED, x=None, y=None, message=_ROUNDED)
        return replace(
            solution,
            x=None if solution.x is None else x,
            y=None if solution.y is None else y,
            ray=None if solution.ray is None else back(solution.ray, None, is_ray=True)[0],
        )


def presolve(problem: LinearProgram, reductions: Reductions = ALL) -> Presolved:
    """Reduce a problem of minimisation."""
    if problem.maximize:
        raise ValueError("presolve takes a minimisation; negate the objective first")
    if not reductions or (lp := load(problem, reductions)) is None:
        return Presolved(problem, {})
    reduce(lp)
    reduced, columns, rows = extract(lp)
    if lp.state["stopped"]:
        return _settled(reductions, _Trail(problem, lp, columns, rows))
    if Reduction.DEPENDENT_ROWS in reductions and len(implied := dependent_rows(lp, reduced, rows)):
        lp.state["counts"][Reduction.DEPENDENT_ROWS] = len(implied)
        kept = np.delete(np.arange(len(rows)), implied)
        reduced, rows = _with_rows(reduced, kept), rows[kept]
    fired = zip(_LABELS, lp.state["counts"].tolist(), strict=True)
    counts = {label: count for label, count in fired if count}
    return Presolved(reduced, counts, _trail=_Trail(problem, lp, columns, rows))


def _settled(reductions: Reductions, trail: _Trail) -> Presolved:
    """Presolve has met a ray, of y or of x. Unless that proves its case, the solver starts anew."""
    problem, state, certificate = trail.original, trail.lp.state, None
    weights = np.zeros(len(trail.lp.lines))
    np.add.at(weights, state["ray_lines"], state["ray"])
    ray, y = trail.back(weights[trail.columns], weights[trail.rows], is_ray=True)
    if is_farkas_ray(problem, y):
        certificate = Solution(Status.INFEASIBLE, y=y, iterations=0, message=_FOUND)
    elif is_improving_ray(problem, ray):
        # It takes a feasible point as well, which presolve may find once the costs are gone.
        costless = presolve(replace(problem, c=np.zeros(problem.columns)), reductions)
        certificate = costless.certificate
        if certificate is None and costless.problem.A.shape == (0, 0):
            x = costless.restore(Solution(Status.OPTIMAL, np.empty(0))).x
            certificate = Solution(Status.UNBOUNDED, x, ray=ray, iterations=0, message=_FOUND)
    return Presolved(problem, {}, certificate)


def _with_rows(problem: LinearProgram, kept: Ints) -> LinearProgram:
    return replace(
        problem,
        A=problem.A[kept],
        row_lower=problem.row_lower[kept],
        row_upper=problem.row_upper[kept],
    )
