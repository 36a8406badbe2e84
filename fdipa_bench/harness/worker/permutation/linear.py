"""Reorders an LP's rows and columns."""

from collections.abc import Callable
from dataclasses import replace

from numpy.random import RandomState

from ....problems import LinearProgram, Solution
from .arrays import restored


def permuted(
    lp: LinearProgram, random: RandomState
) -> tuple[LinearProgram, Callable[[Solution], Solution]]:
    rows, columns = random.permutation(lp.rows), random.permutation(lp.columns)

    def undo(found: Solution) -> Solution:
        x, ray = restored(found.x, columns), restored(found.ray, columns)
        return replace(found, x=x, y=restored(found.y, rows), ray=ray)

    shuffled = replace(
        lp.anonymous(),
        c=lp.c[columns],
        A=lp.A[:, columns][rows].sorted_indices(),
        row_lower=lp.row_lower[rows],
        row_upper=lp.row_upper[rows],
        lower=lp.lower[columns],
        upper=lp.upper[columns],
    )
    return shuffled, undo
