"""The normal equations by truncated conjugate gradients, on the cheapest preconditioner that pays.

As a method converges, ADAᵀ grows harder. So the first stage is the diagonal, and it switches
to a single-precision factor and then to the double one when the counted cost says so.
"""

from scipy import sparse

from ...problems import Floats
from ..norms import norm
from .conjugate import Estimate, conjugate_gradients
from .dense_columns import SHORTEST_DENSE
from .direct import DirectNormalEquations, Factored
from .preconditioners import cheaper_stages

# The share of its right side that `solve` may leave as a residual.
TRUNCATED = 1e-6
MOST_GROWTH = 2.0
# Raising the diagonal by this share keeps pivots that are mere rounding error from spoiling
# the later ones. Refinement takes it back.
SHIFT = 2e-15


class SwitchingNormalEquations(DirectNormalEquations):
    """Where a factorisation is cheap, as on most problems, this is the direct method.

    `truncated_steps` counts those of `cg_steps` that were taken before the last stage.
    """

    def __init__(
        self,
        A: sparse.csc_array,
        threads: int = 1,
        shortest: float = SHORTEST_DENSE,
        truncating: bool = True,
    ) -> None:
        super().__init__(A, threads, shortest)
        self._stages = cheaper_stages(self._cholesky, self.A) if truncating else []
        self._shift, self.truncated_steps = 0.0, 0
        self._steps: list[int] = []  # on this stage, for each factorisation

    @property
    def is_exact(self) -> bool:
        return not self._stages

    def factor(self, d: Floats, shift: float = SHIFT) -> None:
        if self._stages and self._expected_steps() > self._stages[0].even:
            self._switch()
        self._d, self._shift = d, shift
        if self._stages:
            self._steps.append(0)
            self._stages[0].preconditioner.factor(d, self.A.squares_times(d))
        else:
            super().factor(d, shift)

    def refactored(self, d: Floats, shift: float) -> "Factored | SwitchingNormalEquations":
        self.factor(d, shift)
        return self.factored if self.is_exact else self

    def truncated(self, rhs: Floats, enough: float) -> tuple[Floats, Floats]:
        """y and Aᵀy, to a residual of `enough`, or by one pass through the exact factor."""
        if self._stages and (found := self._preconditioned(rhs, enough)):
            return found.y, found.reach
        return self.factored.truncated(rhs, enough)

    def solve(self, rhs: Floats) -> Floats:
        """Truncated at every stage. At the last, the first step is a pass through the factor."""
        if found := self._preconditioned(rhs, TRUNCATED * norm(rhs)):
            return found.y
        self.cg_steps += 1
        return self._refined(self.substitute(rhs), rhs, TRUNCATED)

    def correction(self, residual: Floats, enough: float, steps: int) -> Estimate:
        return self._preconditioned(residual, enough) or super().correction(residual, enough, steps)

    def _preconditioned(self, rhs: Floats, enough: float) -> Estimate | None:
        """None once only the exact factor is left."""
        while self._stages:
            preconditioner, _, most = self._stages[0]
            allowed = int(min(most / 2, 1.5 * most - self._steps[-1]))
            found = conjugate_gradients(
                self.A.matrix, self._d, preconditioner, rhs, enough, allowed
            )
            self.cg_steps += found.steps
            self.truncated_steps += found.steps
            self._steps[-1] += found.steps
            if found.error <= enough:
                return found
            self._switch()
            self.factor(self._d, self._shift)
        return None

    def _expected_steps(self) -> float:
        """The last count, grown as it last grew. One hard matrix among easy ones is forgiven."""
        *_, earlier, before, last = 0, 0, 0, *self._steps
        if 0 < before <= earlier:
            return (before + last) / 2
        return last * min(max(last / (before or last or 1), 1.0), MOST_GROWTH)

    def _switch(self) -> None:
        del self._stages[0]
        self._steps = []
