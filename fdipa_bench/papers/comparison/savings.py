"""Whether a saving is more than chance, by the paired comparison that reports make."""

from collections.abc import Iterable

from ...report.pairing import Measure, cost_ratio
from ...runs.result import Result
from ...stats import Ratio


def saving(pairs: Iterable[tuple[Result, Result]], measure: Measure) -> Ratio:
    """Each pair is a problem's result without the change, and with it."""
    return cost_ratio([[(new, old)] for old, new in pairs], measure)


def chance(ratio: Ratio) -> str:
    if not ratio.is_testable:
        return "too few problems for a test"
    return f"{'beyond' if ratio.is_significant else 'within'} chance (p = {ratio.p:.2g})"


def saving_sentence(ratio: Ratio, measure: Measure) -> str:
    if ratio.low is None:
        return ""
    figures = f"{ratio.ratio:.3f} (95% interval {ratio.low:.3f} to {ratio.high:.3f})"
    return f" The paired ratio of {measure.noun} is {figures}: {chance(ratio)}."
