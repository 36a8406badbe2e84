"""Reductions that make a problem's numbers simpler, whatever its kind."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..problems import Floats, Ints, Problem
from .search import Offer, Reduction


def roundings(
    numbers_of: Callable[[Any], Floats], with_numbers: Callable[[Any, Floats], Problem | None]
) -> list[Reduction]:
    """To ±1, and failing that to one, three or six digits."""

    def reduction(simpler: Callable[[Floats], Floats], problem: Any, _: Floats | None) -> Offer:
        numbers = numbers_of(problem)
        targets = np.where(np.isfinite(numbers), simpler(numbers), numbers)

        def simplified(chosen: Ints) -> Problem | None:
            changed = numbers.copy()
            changed[chosen] = targets[chosen]
            return with_numbers(problem, changed)

        return np.flatnonzero(targets != numbers), simplified

    ways: list[Callable[[Floats], Floats]] = [
        np.sign,
        *(partial(_rounded, digits=digits) for digits in (1, 3, 6)),
    ]
    return [partial(reduction, way) for way in ways]


def _rounded(numbers: Floats, digits: int) -> Floats:
    rounded = np.array([float(f"{number:.{digits}g}") for number in numbers.tolist()])
    return np.where(np.isfinite(rounded), rounded, numbers)


def drop_costs(problem: Any, _: Floats | None) -> Offer:
    def simplified(chosen: Ints) -> Problem:
        c = problem.c.copy()
        c[chosen] = 0.0
        return replace(problem, c=c)

    return np.flatnonzero(problem.c), simplified


def drop_constant(problem: Any, _: Floats | None) -> Offer:
    return np.flatnonzero([problem.offset]), lambda _: replace(problem, offset=0.0)


def others(count: int, chosen: Ints) -> Ints:
    return np.delete(np.arange(count), chosen)
