"""The range of a row's activity over the column bounds, and the bounds that it implies."""

import math

from ...jit import inner_kernel
from .arithmetic import DOMINANT_TERM, ROUNDING, SMALL_SHARE, scaled
from .matrix import PATIENCE, size
from .workspace import Line, Workspace


@inner_kernel
def measure(lp: Workspace, row: Line) -> None:
    least = least_terms = most = most_terms = 0.0
    least_open = most_open = 0
    for e in range(row.start, row.end):
        column = lp.lines[lp.entries[e].line]
        low, high = scaled(column.lower, column.upper, lp.entries[e].value)
        least_open += low == -math.inf
        most_open += high == math.inf
        low, high = low if low > -math.inf else 0.0, high if high < math.inf else 0.0
        least, least_terms = least + low, least_terms + abs(low)
        most, most_terms = most + high, most_terms + abs(high)
    row.least, row.least_terms, row.least_open = least, least_terms, least_open
    row.most, row.most_terms, row.most_open = most, most_terms, most_open
    row.unmeasured = 0


@inner_kernel
def mark_promising(lp: Workspace, row: Line) -> None:
    """Note the columns whose bounds a row, just measured, might imply."""
    least_open = row.least_open if row.upper < math.inf else 2
    most_open = row.most_open if row.lower > -math.inf else 2
    if min(least_open, most_open) > 1:
        return
    for e in range(row.start, row.end):
        column, positive = lp.lines[lp.entries[e].line], lp.entries[e].value > 0
        from_below, from_above = (most_open, least_open) if positive else (least_open, most_open)
        no_lower, no_upper = column.lower == -math.inf, column.upper == math.inf
        column.promising |= (not no_lower and from_below <= no_upper) | (
            not no_upper and from_above <= no_lower
        )


@inner_kernel
def _rest_is_at_most(limit: float, total: tuple[float, float, int], own: float) -> bool:
    """Whether a sum less one term is within `limit`. `total` is as `measure` finds it."""
    finite, terms, open_terms = total
    if own == math.inf:
        return open_terms == 1 and finite <= limit + ROUNDING * terms
    terms -= abs(own)
    trusted = abs(own) <= DOMINANT_TERM * terms or terms == 0
    return open_terms == 0 and trusted and finite - own <= limit + ROUNDING * terms


@inner_kernel
def implied_bounds(lp: Workspace, column: Line) -> tuple[bool, bool]:
    """For the column's lower and upper bound, whether it is absent or follows from a row."""
    lower_implied, upper_implied = column.lower == -math.inf, column.upper == math.inf
    for e in range(column.start, column.end):
        row, a = lp.lines[lp.entries[e].line], lp.entries[e].value
        if row.unmeasured * PATIENCE >= size(row):
            measure(lp, row)
        if row.unmeasured > 0 or min(row.least_open, row.most_open) > 1:
            continue
        if abs(a) < SMALL_SHARE * min(row.largest, column.largest):
            continue
        low, high = scaled(column.lower, column.upper, a)
        above_low = low > -math.inf and _rest_is_at_most(
            row.lower - low, (row.most, row.most_terms, row.most_open), high
        )
        below_high = high < math.inf and _rest_is_at_most(
            high - row.upper, (-row.least, row.least_terms, row.least_open), -low
        )
        lower_implied |= above_low if a > 0 else below_high
        upper_implied |= below_high if a > 0 else above_low
        if lower_implied and upper_implied:
            break
    return lower_implied, upper_implied
