"""What both methods share around their loops: options, the memory check and the split."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import psutil

from ...prepare.blocks import split_blocks
from ...problems import SemidefiniteProgram, Solution, Status
from ..interface import Observer

_MATRICES_HELD = 22
_SCHUR_COPIES = 2
_DOUBLES_PER_ENTRY = 40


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
    method: Callable[[SemidefiniteProgram], Solution],
) -> Solution:
    split = split_blocks(problem)
    needed, available = bytes_needed(problem, split.problem), psutil.virtual_memory().available
    if observer.memory_limit is not None:
        available = min(available, observer.memory_limit)
    if needed > available:
        return Solution(
            Status.MEMORY_LIMIT,
            message=f"needs about {_size(needed)} of memory, and {_size(available)} is available",
            details={"bytes_needed": needed},
        )
    # Overflow gives inf or NaN, which the next factorisation refuses.
    with np.errstate(all="ignore"):
        solution = method(split.problem)
    return solution if solution.Y is None else replace(solution, Y=split.join(solution.Y))


def bytes_needed(original: SemidefiniteProgram, split: SemidefiniteProgram) -> int:
    """The iterates and their work, M and a copy, the data's indices, and the Y returned."""
    doubles = _MATRICES_HELD * _matrix_size(split) + _SCHUR_COPIES * (split.variables + 1) ** 2
    return 8 * (doubles + _DOUBLES_PER_ENTRY * len(split.value) + _matrix_size(original))


def _matrix_size(problem: SemidefiniteProgram) -> int:
    return sum(size * size if size > 0 else -size for size in problem.block_sizes)


def _size(count: int) -> str:
    return f"{count / 2**30:,.1f} GiB" if count >= 2**30 else f"{count / 2**20:.1f} MiB"
