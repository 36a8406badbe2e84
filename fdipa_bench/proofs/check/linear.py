"""Checks the proof of an LP in rational arithmetic. It needs no basis and has no tolerance.

For any y and any feasible x, cᵀx = (c − Aᵀy)ᵀx + yᵀAx. The bounds on x and on Ax give each term
on the right a least value, and their sum d(y) is at most cᵀx. So a feasible x bounds the minimum
from above, y bounds it from below, and cᵀx = d(y) proves it. With c = 0, d(y) > 0 proves that no
x is feasible. A maximum is the minimum for −c and −y, negated.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from gmpy2 import mpq

from ...problems.exact import ExactLinearProgram
from .finding import Finding, Rejected

Vector = Sequence[mpq]
Interval = tuple[Fraction | int | None, Fraction | int | None]  # None is no bound


@dataclass(frozen=True)
class LinearEvidence:
    """A feasible x, multipliers y, or both; or a Farkas ray; or a feasible x and a ray."""

    x: Vector | None = None
    y: Vector | None = None
    farkas: Vector | None = None
    ray: Vector | None = None


def check(problem: ExactLinearProgram, evidence: LinearEvidence) -> Finding:
    """What the evidence proves. Raises Rejected if any part of it does not hold."""
    sense = -1 if problem.maximize else 1
    c = [sense * mpq(cost) for cost in problem.c]
    bounds = list(
        zip(problem.lower + problem.row_lower, problem.upper + problem.row_upper, strict=True)
    )
    if evidence.farkas is not None:
        crossed = any(low is not None and high is not None and low > high for low, high in bounds)
        if not crossed and _dual_value(problem, [mpq(0)] * len(c), evidence.farkas, bounds) <= 0:
            raise Rejected("y is no Farkas ray: it leads to no contradiction")
        return Finding("infeasible")
    if evidence.x is not None:
        _require_within(problem, evidence.x, bounds, "x")
    if evidence.ray is not None:
        cone = [(None if low is None else 0, None if high is None else 0) for low, high in bounds]
        _require_within(problem, evidence.ray, cone, "the ray")
        if evidence.x is None or _dot(c, evidence.ray) >= 0:
            raise Rejected("the ray must start at a feasible x and improve the objective")
        return Finding("unbounded")
    primal = dual = None
    if evidence.x is not None:
        primal = sense * _dot(c, evidence.x) + mpq(problem.offset)
    if evidence.y is not None:
        y = [sense * multiplier for multiplier in evidence.y]
        dual = sense * _dual_value(problem, c, y, bounds) + mpq(problem.offset)
    return Finding.between(primal, dual) if problem.maximize else Finding.between(dual, primal)


def _require_within(
    problem: ExactLinearProgram, x: Vector, bounds: Sequence[Interval], what: str
) -> None:
    values = [*x, *_product(problem.entries, x, len(problem.row_lower))]
    for k, (value, (low, high)) in enumerate(zip(values, bounds, strict=True)):
        if low is not None and value < mpq(low):
            raise Rejected(f"{what} breaks the lower bound of {_place(problem, k)}")
        if high is not None and value > mpq(high):
            raise Rejected(f"{what} breaks the upper bound of {_place(problem, k)}")


def _dual_value(
    problem: ExactLinearProgram, c: Vector, y: Vector, bounds: Sequence[Interval]
) -> mpq:
    """d(y): the least value of (c − Aᵀy)ᵀx + yᵀr over the bounds of x and of r."""
    priced = _product(((j, i, a) for i, j, a in problem.entries), y, len(c))
    rates = [*(cost - price for cost, price in zip(c, priced, strict=True)), *y]
    ends = []
    for k, (rate, (low, high)) in enumerate(zip(rates, bounds, strict=True)):
        end = low if rate > 0 else high if rate < 0 else 0
        if end is None:
            raise Rejected(f"y needs a bound that {_place(problem, k)} does not have")
        ends.append(mpq(end))
    return _dot(ends, rates)


def _dot(data: Vector, vector: Vector) -> mpq:
    return _product(((0, j, a) for j, a in enumerate(data)), vector, 1)[0]


def _product(entries: Iterable[tuple[int, int, Fraction]], vector: Vector, rows: int) -> Vector:
    # Any scale gives the same result. This one spares most sums a long common divisor.
    scale = max((value.denominator for value in vector), default=1)
    scaled, sums = [value * scale for value in vector], [mpq(0)] * rows
    for i, j, a in entries:
        if scaled[j]:
            sums[i] += mpq(a) * scaled[j]
    return [total / scale for total in sums]


def _place(problem: ExactLinearProgram, k: int) -> str:
    columns = len(problem.c)
    return f"column {k + 1}" if k < columns else f"row {k - columns + 1}"
