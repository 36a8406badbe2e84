"""The tolerances, and the scalar arithmetic that respects them.

A tolerance is relative to the `terms` of a result: the sum of its absolute terms.
"""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from ...jit import inner_kernel

# A result this small is rounding error, and counts as zero.
ROUNDING = 1e-14
# A violation this small comes from data printed with too few digits, and is accepted.
ACCEPTED = 1e-9
# A violation this large proves infeasibility. Between the two, the solver decides.
CLEAR = 1e-5
# Taking a term out of a sum is trusted while the term is at most this multiple of the rest.
DOMINANT_TERM = 1e5
# A coefficient below this share of its line's largest would magnify the solver's residuals.
SMALL_SHARE = 1e-3
# Well below what the verifier accepts.
_MOST_NOISE = 1e-8

# Indices are stored unsigned, which spares the test for negative ones. `int` would leave them so.
signed = cast(Callable[[Any], int], np.int64)


@inner_kernel
def snap(total: float, terms: float) -> float:
    """`total`, or zero if it is only what rounding leaves of its `terms`."""
    return 0.0 if abs(total) < ROUNDING * terms else total


@inner_kernel
def noise(doubt: float, terms: float) -> float:
    """The error to allow in a bound that has inherited rounding from numbers of size `doubt`."""
    return min(ROUNDING * doubt, _MOST_NOISE + ACCEPTED * terms)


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
