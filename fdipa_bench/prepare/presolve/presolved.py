"""Runs the reductions in rounds, and maps answers back."""

from dataclasses import dataclass, replace

import numpy as np

from ...problems import Floats, Ints, LinearProgram, Solution, Status
from .dependent import dependent_rows
from .dominated import fix_dominated
from .parallel import merge_parallel
from .reductions import ALL, Reduction, Reductions
from .steps import Point, undo
from .work_list import simplify
from .workspace import Workspace, extract, load

# Rounds go on while one removes this share of the lines that are left.
_PROGRESS = 0.005
_MOST_ROUNDS = 30


@dataclass(frozen=True, eq=False)
class _Trail:
    """The steps taken, and the lines that the reduced problem's columns and rows stand for."""

    lp: Workspace
    columns: Ints
    rows: Ints

    def back(self, x: Floats | None, y: Floats | None, is_ray: bool) -> tuple[Floats, Floats]:
        count, split = len(self.lp.lines), self.lp.state["columns"]
        point = Point(np.zeros(count), np.zeros(count), is_ray)
        if x is not None:
            point.value[self.columns] = x
        if y is not None:
            point.dual[self.rows] = y
        undo(self.lp, point)
        return point.value[:split], point.dual[split:]


@dataclass(frozen=True, eq=False)
class Presolved:
    """A reduced problem, which may have no rows or columns, and the way back from it.

    `certificate` is the answer to the original problem if presolve has proved it infeasible.
    `counts` says how often each reduction fired, by name, for those that did.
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
        if solution.status == Status.INFEASIBLE:
            _, y = back(None, solution.y, is_ray=True)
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
    if not reductions or _has_empty_bounds(problem):
        return Presolved(problem, {})
    lp = load(problem, reductions)
    _reduce(lp, reductions)
    reduced, columns, rows = extract(lp)
    certificate = None
    if lp.state["infeasible"]:
        _, y = _Trail(lp, columns, rows).back(None, lp.lines["proof"][rows], is_ray=True)
        certificate = Solution(Status.INFEASIBLE, y=y, iterations=0, message="found by presolve")
    elif Reduction.DEPENDENT_ROWS in reductions and len(implied := dependent_rows(reduced)):
        lp.state["counts"][Reduction.DEPENDENT_ROWS] = len(implied)
        kept = np.delete(np.arange(len(rows)), implied)
        reduced, rows = _with_rows(reduced, kept), rows[kept]
    fired = zip(Reduction, lp.state["counts"].tolist(), strict=True)
    counts = {rule.label: count for rule, count in fired if count}
    return Presolved(reduced, counts, certificate, _Trail(lp, columns, rows))


def _has_empty_bounds(problem: LinearProgram) -> bool:
    """Whether a row or a column admits no value. No multipliers can express that."""
    lower = np.concatenate((problem.lower, problem.row_lower))
    upper = np.concatenate((problem.upper, problem.row_upper))
    return bool(((lower > upper) | (lower == np.inf) | (upper == -np.inf)).any())


def _reduce(lp: Workspace, reductions: Reductions) -> None:
    aggregating = Reduction.AGGREGATION in reductions
    simplify(lp, False)
    left = np.count_nonzero(lp.lines["alive"])
    for _ in range(_MOST_ROUNDS):
        if lp.state["infeasible"]:
            return
        if Reduction.DOMINATED_COLUMNS in reductions:
            fix_dominated(lp)
        merge_parallel(lp)
        simplify(lp, aggregating)
        before, left = left, np.count_nonzero(lp.lines["alive"])
        if before - left <= _PROGRESS * left:
            break
    simplify(lp, False)


def _with_rows(problem: LinearProgram, kept: Ints) -> LinearProgram:
    return replace(
        problem,
        A=problem.A[kept],
        row_lower=problem.row_lower[kept],
        row_upper=problem.row_upper[kept],
    )
