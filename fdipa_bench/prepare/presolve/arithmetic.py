"""The tolerances, and the scalar arithmetic that respects them.

Each tolerance is relative to the sum of the magnitudes that went into a result, so that rescaling
a row or a column does not change a decision.
"""

import math

from ...jit import inner_kernel

# A result this small is rounding error, and counts as zero.
ROUNDING = 1e-14
# A violation this small comes from data printed with too few digits, and is accepted.
ACCEPTED = 1e-9
# A violation this large proves infeasibility. Between the two, the solver decides.
CLEAR = 1e-5
# The most by which a derived bound may magnify the rounding error of the data.
MAGNIFICATION = 1e5
# A coefficient below this share of its line's largest would magnify the solver's residuals.
SMALL_SHARE = 1e-3


@inner_kernel
def snap(total: float, mass: float) -> float:
    """`total`, or zero if it is only what rounding leaves of terms of magnitude `mass`."""
    return 0.0 if abs(total) < ROUNDING * mass else total


@inner_kernel
def add(a: float, b: float) -> float:
    return snap(a + b, abs(a))


@inner_kernel
def clamp(value: float, lower: float, upper: float) -> float:
    return lower if value < lower else upper if value > upper else value


@inner_kernel
def scaled(lower: float, upper: float, factor: float) -> tuple[float, float]:
    """The interval factor · [lower, upper]."""
    return (factor * lower, factor * upper) if factor > 0 else (factor * upper, factor * lower)


@inner_kernel
def divided(lower: float, upper: float, divisor: float) -> tuple[float, float]:
    """The interval [lower, upper] / divisor."""
    return (lower / divisor, upper / divisor) if divisor > 0 else (upper / divisor, lower / divisor)


@inner_kernel
def bound_for(bound: float, is_ray: bool) -> float:
    """What a bound asks of a point, or of a direction."""
    return 0.0 if is_ray and abs(bound) < math.inf else bound
