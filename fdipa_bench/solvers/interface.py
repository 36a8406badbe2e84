"""What every solver offers, whether it is ours, a peer or a user's own."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

from ..problems import Solution


class Observer:
    """A solver's only link to the outside. This one ignores everything; the harness's records."""

    threads: int = 1
    memory_limit: int | None = None  # bytes

    def iteration(self, **values: float) -> None:
        """Report one iterate.

        Plots look for `phase` (1 or 2; 2 if absent), `objective` (unscaled, constant included, as
        a minimisation), `primal_residual`, `dual_residual` and `gap`. Other keys are kept too.
        """

    def untimed(self) -> AbstractContextManager[None]:
        """Work to leave out of `seconds`, such as converting data for a peer."""
        return nullcontext()

    def add_seconds(self, seconds: float) -> None:
        """Count time that passed inside `untimed`, but may have been spent on solving."""


@dataclass(frozen=True, kw_only=True)
class Solver:
    """A solver's description. Its module calls it `SOLVER`, and the file's name is its name.

    `options` is a frozen dataclass whose fields have defaults and are bool, int, float, str or a
    Literal of strings; its `__post_init__` may raise ValueError for a value out of range. A field
    `native`, a dict, collects the keys that match no other field, for a peer to check and use.
    `missing` returns how to install the solver, or None if it is ready. `libraries` names the
    packages that the options choose, with their versions.

    With `cones`, it takes an SDP's equations and second-order cones as they are, though always as
    a minimisation. Without, it gets an equivalent problem in SDPA's form.
    """

    summary: str
    kinds: tuple[str, ...]
    options: type
    solve: Callable[[Any, Any, Observer], Solution]
    missing: Callable[[], str | None] = lambda: None
    version: Callable[[], str] = lambda: ""
    cones: bool = False
    libraries: Callable[[Any], list[str]] = lambda options: []
