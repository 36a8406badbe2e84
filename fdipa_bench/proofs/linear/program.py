"""An LP in rationals, in the crossover's form: min cᵀv with [A, −I] v = 0 and bounds on v."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from gmpy2 import mpq
from scipy import sparse

from ...problems import Floats, LinearProgram
from ...problems.exact import ExactLinearProgram

Column = list[tuple[int, mpq]]
Vector = list[mpq]
Bounds = list[mpq | None]

ZERO, ONE = mpq(0), mpq(1)
HUGE = mpq(2) ** 1023


@dataclass(frozen=True, eq=False)
class RationalProgram:
    """The last `rows` columns are those of −I. A missing bound is None."""

    rows: int
    columns: list[Column]
    cost: Vector
    lower: Bounds
    upper: Bounds

    @staticmethod
    def of(problem: ExactLinearProgram) -> "RationalProgram":
        rows, sense = len(problem.row_lower), -1 if problem.maximize else 1
        columns: list[Column] = [[] for _ in problem.c]
        for i, j, entry in problem.entries:
            columns[j].append((i, mpq(entry)))
        return RationalProgram(
            rows,
            columns + [[(i, -ONE)] for i in range(rows)],
            [sense * mpq(cost) for cost in problem.c] + [ZERO] * rows,
            _bounds(problem.lower + problem.row_lower),
            _bounds(problem.upper + problem.row_upper),
        )

    @property
    def structurals(self) -> int:
        return len(self.columns) - self.rows

    def rounded(self) -> LinearProgram:
        n = self.structurals
        lower, upper = doubles(self.lower, -math.inf), doubles(self.upper, math.inf)
        return LinearProgram(
            c=doubles(self.cost[:n]),
            A=rounded_matrix(self.columns[:n], self.rows),
            row_lower=lower[n:],
            row_upper=upper[n:],
            lower=lower[:n],
            upper=upper[:n],
        )

    def reduced_costs(self, cost: Sequence[mpq], y: Vector) -> Vector:
        """cost − Wᵀy. The entries of y tend to share a long denominator, which is taken out."""
        shared = max((multiplier.denominator for multiplier in y), default=1)
        whole = [multiplier * shared for multiplier in y]
        return [
            (rate * shared - sum(entry * whole[i] for i, entry in column if whole[i])) / shared
            for rate, column in zip(cost, self.columns, strict=True)
        ]


def doubles(values: Iterable[mpq | None], missing: float = math.nan) -> Floats:
    return np.array([missing if v is None else float(max(-HUGE, min(v, HUGE))) for v in values])


def rounded_matrix(columns: Sequence[Column], rows: int) -> sparse.csc_array:
    start = np.cumsum([0, *map(len, columns)])
    index = np.array([i for column in columns for i, _ in column], np.int32)
    value = np.array([float(entry) for column in columns for _, entry in column])
    return sparse.csc_array((value, index, start), (rows, len(columns)))


def _bounds(bounds: Iterable[Fraction | None]) -> Bounds:
    return [None if bound is None else mpq(bound) for bound in bounds]
