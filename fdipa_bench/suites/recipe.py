from collections.abc import Callable
from dataclasses import dataclass

from ..problems import Problem, Status


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """A generated problem: how to build it, its optimum and where that comes from."""

    name: str
    build: Callable[[], Problem]
    reference: float | None
    source: str
    status: Status = Status.OPTIMAL
    uncertainty: float = 1e-12
    note: str = ""
