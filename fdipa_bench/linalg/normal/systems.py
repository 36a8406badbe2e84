"""The seam between an LP method and its linear algebra."""

from typing import Protocol

from ...problems import Floats


class NormalEquations(Protocol):
    """Solves A·diag(d)·Aᵀ y = rhs for a fixed A, which may have dependent rows."""

    cg_steps: int

    def factor(self, d: Floats) -> None: ...

    def solve(self, rhs: Floats) -> Floats: ...
