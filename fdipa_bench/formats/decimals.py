"""A file's numbers as the fractions that their digits spell, with no rounding."""

import re
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..problems import Floats, Ints
from .source import Source, quoted

NUMBER = re.compile(rb"([-+]?[\d.]+)(?:[dDeE]([-+]?\d+))?")
# Without a limit, a few bytes could ask for a power of ten that fills the memory.
MOST_DIGITS = 1000


def decimals_at(
    source: Source, offsets: Ints, rounded: Floats, ends: Ints | None = None
) -> NDArray[Any]:
    """The numbers that start at these bytes and were read as `rounded`. Infinities stay floats."""
    known: dict[bytes, Fraction] = {}
    values = rounded.astype(object)
    for k in np.flatnonzero(np.isfinite(rounded)).tolist():
        match = NUMBER.match(source.data, offsets[k], len(source.data) if ends is None else ends[k])
        assert match
        if (text := bytes(match[0])) not in known:
            known[text] = _fraction(source, match, is_zero=not rounded[k])
        values[k] = known[text]
    return values


def _fraction(source: Source, match: re.Match[bytes], is_zero: bool) -> Fraction:
    shown = quoted(match[0].decode())
    if len(match[0]) > MOST_DIGITS:
        raise source.fault(f"{shown} has over {MOST_DIGITS} digits to prove with", match.start())
    mantissa = Fraction(match[1].decode())
    if mantissa and is_zero:
        raise source.fault(f"{shown} is too small for a double, and is not 0", match.start())
    return mantissa and mantissa * Fraction(10) ** int(match[2] or 0)
