"""Equations Ex = e. Their slack cannot move, so H is infinite, and their free multipliers are
unknowns of the system."""

import numpy as np

from ...problems import Floats
from .cone import Factored, VectorCone


class Zero(VectorCone):
    """`missed` is the Ex − e that rounding has left, and `y` holds the present multipliers."""

    def factor(self, X: Floats, slack: bool) -> Floats | None:
        return X if np.isfinite(X).all() else None

    def longest_step(self, X: Factored, D: Floats, slack: bool, accuracy: float = 1e-2) -> float:
        return np.inf

    def linearise(self, S: Factored, Y: Factored) -> None:
        self.missed, self.y = S.matrix, Y.matrix

    def target(self, sigma_mu: float, d: Floats, delta_S: Floats, delta_Y: Floats) -> Floats:
        return np.zeros(self.size)

    def multiplier(self, unknowns: Floats, target: Floats | None) -> Floats:
        return unknowns[self.variables :].copy()

    def terms(self) -> tuple[Floats, Floats]:
        return self.pattern.data, np.full(self.size, np.inf)
