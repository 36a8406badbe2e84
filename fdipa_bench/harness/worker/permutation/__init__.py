"""A problem in another order, and a solution of it in the order of the file."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ....problems import Problem, Solution
from . import linear, semidefinite

_KINDS: dict[str, Callable[..., Any]] = {"lp": linear.permuted, "sdp": semidefinite.permuted}


def permuted(problem: Problem, number: int) -> tuple[Problem, Callable[[Solution], Solution]]:
    """Order 0 is the file's. Every other depends only on its number and the problem's shape."""
    if number == 0:
        return problem, lambda solution: solution
    # Unlike Generator, RandomState promises the same stream in every release of NumPy.
    return _KINDS[problem.kind](problem, np.random.RandomState(number))
