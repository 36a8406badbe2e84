"""Whether a difference between two solvers is more than chance. The problem is the unit.

This package knows only numbers. SciPy's tests are imported on first use, since they load slowly.
"""

from .ratios import Ratio, Spread, order_spread, paired_ratio
from .significance import SIGNIFICANCE, fewer_successes, holm, sign_test

__all__ = [
    "SIGNIFICANCE",
    "Ratio",
    "Spread",
    "fewer_successes",
    "holm",
    "order_spread",
    "paired_ratio",
    "sign_test",
]
