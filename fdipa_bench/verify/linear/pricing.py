"""The bounds that a multiplier prices, or that a direction meets."""

import numpy as np

from ...problems import Floats

# A multiplier below this share of its terms may be rounding error, and prices no far bound.
DOUBTFUL = 1e-11


def finite(bounds: Floats) -> Floats:
    return np.where(np.isfinite(bounds), bounds, 0.0)


def priced(multipliers: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The bound that each multiplier prices, and the multipliers whose bound is missing."""
    bound = np.where(multipliers > 0, lower, upper)
    return finite(bound), np.where(np.isfinite(bound), 0.0, multipliers)


def blocked(direction: Floats, lower: Floats, upper: Floats) -> Floats:
    return np.where(np.isfinite(np.where(direction > 0, upper, lower)), direction, 0.0)
