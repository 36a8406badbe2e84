"""What all peers share: how their settings are put together, and how a claim is worded."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...problems import Floats, LinearProgram, Problem, Solution, Status
from ..interface import Observer, Solver
from ..unbounded import solve_with_verdict
from ._installed import Executable, Package

Settings = dict[str, Any]


def peer(
    summary: str,
    *,
    kinds: tuple[str, ...],
    source: Package | Executable,
    run: Callable[[Any, Settings, Observer], Solution],
    check: Callable[[Settings], object],
    tolerances: Sequence[str],
    tolerance: float = 0.0,
    threads: str = "",
    settings: Settings | None = None,
    rough_rays: bool = False,
    cones: bool = False,
) -> Solver:
    """`check` raises ValueError for a bad setting. `tolerances` and `threads` are native names.

    The option `tolerance` sets all the `tolerances`; 0 leaves them as the peer has them. Its
    default is measured, by the rule in docs/reference/peers.md.
    """
    calibrated = tolerance

    @dataclass(frozen=True)
    class Options:
        tolerance: float = calibrated
        native: Settings = field(default_factory=dict)

        def __post_init__(self) -> None:
            if not 0 <= self.tolerance < math.inf:
                raise ValueError("tolerance must be a positive number, or 0 for the peer's own")
            if (self.native or self.tolerance != calibrated) and not source.missing():
                check(self.settings())

        def settings(self) -> Settings:
            stopping = dict.fromkeys(tolerances, self.tolerance) if self.tolerance else {}
            return (settings or {}) | stopping | self.native

    def solve(problem: Problem, options: Options, observer: Observer) -> Solution:
        chosen = ({threads: observer.threads} if threads else {}) | options.settings()
        return solve_with_verdict(problem, lambda each: run(each, chosen, observer), rough_rays)

    return Solver(
        summary=summary,
        kinds=kinds,
        options=Options,
        solve=solve,
        missing=source.missing,
        version=source.version,
        cones=cones,
    )


def claim(name: str, status: Status, words: str, iterations: int | Mapping[str, int]) -> Solution:
    """A claim without its evidence. Iterations by several methods are added up, and kept apart."""
    message = "" if status == Status.OPTIMAL else f"{name}: {words}"
    if isinstance(iterations, int):
        return Solution(status, iterations=iterations, message=message)
    counts = {f"{method}_iterations": int(n) for method, n in iterations.items() if n > 0}
    return Solution(status, iterations=sum(counts.values()), message=message, details=counts)


def with_lp_evidence(
    claimed: Solution, lp: LinearProgram, x: Floats | None, y: Floats | None
) -> Solution:
    """x and y are those of the LP as a minimisation. With no optimum, one of them is a ray."""
    if claimed.status == Status.INFEASIBLE:
        return replace(claimed, y=y)
    if claimed.status == Status.UNBOUNDED:
        return replace(claimed, ray=x)
    return replace(claimed, x=x, y=None if y is None else lp.sense * y)
