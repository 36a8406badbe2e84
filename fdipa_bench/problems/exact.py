"""Problems with rational data, which is what a proof speaks of."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from ..errors import InputError
from .linear import LinearProgram
from .semidefinite import SemidefiniteProgram

NO_CONIC_PROOFS = "proofs cover no equations, second-order cones, SeDuMi files or CBF files"


@dataclass(frozen=True, kw_only=True)
class ExactLinearProgram:
    """As a LinearProgram. `entries` holds A's (row, column, value), and a missing bound is None."""

    kind: ClassVar[str] = "lp"

    c: list[Fraction]
    entries: list[tuple[int, int, Fraction]]
    row_lower: list[Fraction | None]
    row_upper: list[Fraction | None]
    lower: list[Fraction | None]
    upper: list[Fraction | None]
    offset: Fraction = Fraction(0)
    maximize: bool = False


@dataclass(frozen=True, kw_only=True)
class ExactSemidefiniteProgram:
    """As a SemidefiniteProgram. `entries` holds (matrix, block, row, column, value)."""

    kind: ClassVar[str] = "sdp"

    c: list[Fraction]
    block_sizes: tuple[int, ...]
    entries: list[tuple[int, int, int, int, Fraction]]


ExactProblem = ExactLinearProgram | ExactSemidefiniteProgram


def exact_of(problem: LinearProgram | SemidefiniteProgram) -> ExactProblem:
    """A problem in memory has no decimals, so its data are the doubles themselves."""
    c = [Fraction(cost) for cost in problem.c.tolist()]
    if isinstance(problem, SemidefiniteProgram):
        if not problem.is_plain:
            raise InputError(NO_CONIC_PROOFS)
        places = (problem.matrix, problem.block, problem.row, problem.column)
        values = map(Fraction, problem.value.tolist())
        entries = list(zip(*(index.tolist() for index in places), values, strict=True))
        return ExactSemidefiniteProgram(c=c, block_sizes=problem.block_sizes, entries=entries)
    A = problem.A.tocoo()
    triples = zip(A.row.tolist(), A.col.tolist(), A.data.tolist(), strict=True)
    return ExactLinearProgram(
        c=c,
        entries=[(i, j, Fraction(value)) for i, j, value in triples if value],
        row_lower=exact_bounds(problem.row_lower.tolist(), missing=-math.inf),
        row_upper=exact_bounds(problem.row_upper.tolist(), missing=math.inf),
        lower=exact_bounds(problem.lower.tolist(), missing=-math.inf),
        upper=exact_bounds(problem.upper.tolist(), missing=math.inf),
        offset=Fraction(problem.offset),
        maximize=problem.maximize,
    )


def exact_bounds(bounds: Iterable[Fraction | float], missing: float) -> list[Fraction | None]:
    try:
        return [None if bound == missing else Fraction(bound) for bound in bounds]
    except OverflowError:
        raise InputError("a row or a column is required to be infinite") from None
