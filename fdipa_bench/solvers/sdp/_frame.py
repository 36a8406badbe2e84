"""What both methods share around their loops: options, the memory check and the split."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...linalg.cones.pattern import Pattern
from ...prepare.blocks import SplitProgram, split_blocks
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


class Split(NamedTuple):
    """`spare_bytes` may be used beyond the estimate."""

    blocks: SplitProgram
    pattern: Pattern
    spare_bytes: int


def split_if_it_fits(
    problem: SemidefiniteProgram,
    available: int,
    pattern_of: Callable[[SemidefiniteProgram], Pattern],
) -> Split | Solution:
    """The solution is a refusal."""
    needed = bytes_to_split(problem)
    if needed > available and problem.order > _QUICK_SPLIT_ORDER:
        return refusal(needed, available)
    split = split_blocks(problem)
    needed += bytes_to_iterate(split.problem, pattern := pattern_of(split.problem))
    return (
        refusal(needed, available)
        if needed > available
        else Split(split, pattern, available - needed)
    )


def solve_split(
    problem: SemidefiniteProgram,
    observer: Observer,
    method: Callable[[SemidefiniteProgram, int], Solution],
) -> Solution:
    """With a dense M. `method` gets the split problem and the spare bytes."""
    if isinstance(
        split := split_if_it_fits(problem, bytes_available(observer), Pattern.dense), Solution
    ):
        return split
    # Overflow gives inf or NaN, which the next factorisation refuses.
    with np.errstate(all="ignore"):
        return with_lists(split.blocks.undo(method(split.blocks.problem, split.spare_bytes)))


def with_lists(solution: Solution) -> Solution:
    return solution if solution.Y is None else replace(solution, Y=list(solution.Y))
