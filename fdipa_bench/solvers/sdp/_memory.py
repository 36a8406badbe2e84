"""How much memory a solve needs, from the sizes alone."""

from ... import memory
from ...linalg.cones.pattern import Pattern
from ...problems import SemidefiniteProgram, Solution, Status
from ..interface import Observer

_MATRICES_HELD = 20
_DOUBLES_PER_ENTRY, _DOUBLES_PER_ROW = 40, 5


def bytes_available(observer: Observer) -> int:
    free = memory.available()
    return free if observer.memory_limit is None else min(free, observer.memory_limit)


def bytes_to_split(original: SemidefiniteProgram) -> int:
    """The split's indices, and the Y returned."""
    return 8 * (_DOUBLES_PER_ROW * original.order + _matrix_size(original))


def bytes_to_iterate(split: SemidefiniteProgram, pattern: Pattern) -> int:
    """The iterates and their work, M, and the data's indices. Phase I adds an entry a row."""
    matrices = _MATRICES_HELD * _matrix_size(split) + pattern.doubles
    return 8 * (matrices + _DOUBLES_PER_ENTRY * (len(split.value) + split.order))


def refusal(needed: int, available: int) -> Solution:
    return Solution(
        Status.MEMORY_LIMIT,
        message=f"needs about {_size(needed)} of memory, and {_size(available)} is available",
        details={"bytes_needed": needed},
    )


def _matrix_size(problem: SemidefiniteProgram) -> int:
    return sum(size * size if size > 0 else -size for size in problem.block_sizes)


def _size(count: int) -> str:
    return f"{count / 2**30:,.1f} GiB" if count >= 2**30 else f"{count / 2**20:.1f} MiB"
