"""What both methods share around their loops: options, the memory check and the split."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...prepare.blocks import split_blocks
from ...problems import SemidefiniteProgram, Solution
from ..interface import Observer
from ._memory import bytes_available, bytes_to_iterate, bytes_to_split, refusal

# Up to this order the split is cheap, and it makes the figure in a refusal complete.
_QUICK_SPLIT_ORDER = 10**6


@dataclass(frozen=True)
class StoppingOptions:
    tolerance: float = 1e-8
    max_iterations: int = 200  # in each phase

    def __post_init__(self) -> None:
        self.require_fractions("tolerance")
        if self.max_iterations < 0:
            raise ValueError("max_iterations must not be negative")

    @property
    def acceptable(self) -> float:
        """The error that still makes an answer, once the method can do no better."""
        return 100 * self.tolerance

    def require_fractions(self, *names: str) -> None:
        for name in names:
            if not 0 < getattr(self, name) < 1:
                raise ValueError(f"{name} must lie between 0 and 1")


def solve_split(
    problem: SemidefiniteProgram,
    observer: Observer,
    method: Callable[[SemidefiniteProgram, int], Solution],
) -> Solution:
    """`method` gets the split problem, and the bytes that it may use beyond the estimate."""
    needed, available = bytes_to_split(problem), bytes_available(observer)
    if needed > available and problem.order > _QUICK_SPLIT_ORDER:
        return refusal(needed, available)
    split = split_blocks(problem)
    needed += bytes_to_iterate(split.problem)
    if needed > available:
        return refusal(needed, available)
    # Overflow gives inf or NaN, which the next factorisation refuses.
    with np.errstate(all="ignore"):
        solution = method(split.problem, available - needed)
    return solution if solution.Y is None else replace(solution, Y=split.join(solution.Y))
