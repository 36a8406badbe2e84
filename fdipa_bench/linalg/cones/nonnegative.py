"""Rows with s ≥ 0, where H is the diagonal y/s."""

import numpy as np

from ...problems import Floats
from .cone import Factored, VectorCone


class Nonnegative(VectorCone):
    def factor(self, X: Floats, slack: bool) -> Floats | None:
        return X if X.min() > 0 and X.max() < np.inf else None

    def longest_step(self, X: Factored, D: Floats, slack: bool, accuracy: float = 1e-2) -> float:
        lowest = float((D / X.matrix).min())
        return -1 / lowest if lowest < 0 else np.inf

    def linearise(self, S: Factored, Y: Factored) -> None:
        self._s, self._H = S.matrix, Y.matrix / S.matrix

    def target(self, sigma_mu: float, d: Floats, delta_S: Floats, delta_Y: Floats) -> Floats:
        return (sigma_mu - delta_S * delta_Y) / self._s

    def multiplier(self, unknowns: Floats, target: Floats | None) -> Floats:
        return (0.0 if target is None else target) - self._H * self.times(unknowns)

    def terms(self) -> tuple[Floats, Floats]:
        return self.pattern.data, self._H
