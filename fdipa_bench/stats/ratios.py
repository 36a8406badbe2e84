"""Ratios of costs, which are compared and averaged as logarithms. All costs must be positive."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .significance import SIGNIFICANCE

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Ratio:
    """A geometric mean of cost over the baseline's cost, with its 95% interval.

    A win is a problem on which the cost is lower. One problem gives no interval and no test.
    """

    ratio: float | None = None
    low: float | None = None
    high: float | None = None
    wins: int = 0
    ties: int = 0
    losses: int = 0
    p: float | None = None

    @property
    def problems(self) -> int:
        return self.wins + self.ties + self.losses

    @property
    def is_testable(self) -> bool:
        """Whether this many problems could show a difference at all."""
        return _least_p(self.problems) <= SIGNIFICANCE

    @property
    def is_significant(self) -> bool:
        return self.p is not None and self.p <= SIGNIFICANCE


def paired_ratio(problems: Iterable[Sequence[tuple[float, float]]]) -> Ratio:
    """Student's t-test on the log ratios. Each problem has a (cost, baseline's cost) per order.

    The orders of a problem are no independent evidence, so they are averaged first.
    """
    from scipy import stats

    logs = np.array([np.log([a / b for a, b in pairs]).mean() for pairs in problems if pairs])
    logs[np.abs(logs) < _ROUNDING] = 0.0
    wins, ties, losses = (int(np.sum(np.sign(logs) == sign)) for sign in (-1, 0, 1))
    if len(logs) < 2:
        return Ratio(float(np.exp(logs[0])) if len(logs) else None, None, None, wins, ties, losses)
    mean = logs.mean()
    if np.ptp(logs) < _ROUNDING:
        low, high, p = mean, mean, 0.0
    else:
        test = stats.ttest_1samp(logs, 0.0)
        (low, high), p = test.confidence_interval(1 - SIGNIFICANCE), test.pvalue
    # A few small counts can agree by luck, and t then overstates.
    p = min(max(float(p), _least_p(wins + losses)), 1.0)
    ratio, low, high = np.exp([mean, low, high]).tolist()
    return Ratio(ratio, low, high, wins, ties, losses, p)


def _least_p(differences: int) -> float:
    """No exact test gives less than the chance that all the differences have one sign."""
    return 2.0 ** (1 - differences)


@dataclass(frozen=True)
class Spread:
    """`deviation` is a problem's relative standard deviation from order to order, pooled.

    `lowest` and `highest` are the extremes, over the orders, of the problems' geometric mean.
    """

    deviation: float
    lowest: float
    highest: float


def order_spread(costs: Sequence[Sequence[float]]) -> Spread | None:
    """From one solver's cost on each problem in each order. None without two orders."""
    if not costs or len(costs[0]) < 2:
        return None
    logs = np.log(costs)
    means = np.exp(logs.mean(axis=0))
    deviation = np.expm1(np.sqrt(logs.var(axis=1, ddof=1).mean()))
    return Spread(float(deviation), float(means.min()), float(means.max()))
