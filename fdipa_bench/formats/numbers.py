"""Decimal text to doubles, correctly rounded.

A mantissa below 2⁵³ and a power of ten up to 10²² are both exact, so one product or quotient
rounds correctly (Clinger). The other numbers go, all at once, to NumPy's own conversion.
"""

import numpy as np

from ..jit import kernel
from ..problems import Floats, Ints
from .spans import Bytes, Spans

EXACT_POWERS = np.array([float(10**exponent) for exponent in range(23)])
EXACT_MANTISSA = 2**53
HUGE_EXPONENT = 10**12
ZERO, NINE, PLUS, MINUS, POINT, LOWER_D, LOWER_E = b"09+-.de"
LOWER_CASE_BIT = 0x20
FORTRAN_EXPONENTS = bytes.maketrans(b"dD", b"ee")
INFINITIES = ("INF", "+INF", "INFINITY", "+INFINITY", "-INF", "-INFINITY")


def parse_numbers(words: Spans) -> Floats:
    """The value of each word, or NaN if the whole word is not a number."""
    values = np.empty(len(words))
    _parse(words.source.array, words.start, words.end, EXACT_POWERS, values)
    if (hard := np.isinf(values)).any():
        text = words[hard].joined().translate(FORTRAN_EXPONENTS)
        values[hard] = np.fromstring(text, sep="\n")
    if len(unread := np.flatnonzero(np.isnan(values) & words.present)):
        spelling = words[unread].keyword(INFINITIES)
        signs = np.array([-1.0 if word[0] == "-" else 1.0 for word in INFINITIES] + [np.nan])
        values[unread] = signs[spelling] * np.inf
    return values


def checked_numbers(words: Spans, *, finite: bool = True) -> Floats:
    values = parse_numbers(words)
    words.refuse(np.isnan(values), "{} is not a number")
    if finite:
        words.refuse(np.isinf(values), "{} is not a finite number")
    return values


@kernel
def _parse(data: Bytes, start: Ints, end: Ints, powers: Floats, values: Floats) -> None:
    """Gives NaN for a word that is no number, and inf for a number that needs more care."""
    for word in range(len(start)):
        position, stop = start[word], end[word]
        sign = 1.0
        if position < stop and (data[position] == PLUS or data[position] == MINUS):
            sign = -1.0 if data[position] == MINUS else 1.0
            position += 1

        mantissa = digits = decimals = points = 0
        while position < stop:
            byte = int(data[position])
            if ZERO <= byte <= NINE:
                if mantissa < EXACT_MANTISSA:
                    mantissa = 10 * mantissa + (byte - ZERO)
                digits += 1
                decimals += points
            elif byte == POINT:
                points += 1
            else:
                break
            position += 1

        exponent, exponent_sign = 0, 1
        if position + 1 < stop and LOWER_D <= data[position] | LOWER_CASE_BIT <= LOWER_E:
            position += 1
            if position + 1 < stop and (data[position] == PLUS or data[position] == MINUS):
                exponent_sign = -1 if data[position] == MINUS else 1
                position += 1
            while position < stop and ZERO <= data[position] <= NINE:
                if exponent < HUGE_EXPONENT:
                    exponent = 10 * exponent + (int(data[position]) - ZERO)
                position += 1

        power = exponent_sign * exponent - decimals
        if position < stop or digits == 0 or points > 1:
            values[word] = np.nan
        elif mantissa >= EXACT_MANTISSA or power >= len(powers) or -power >= len(powers):
            values[word] = np.inf
        elif power >= 0:
            values[word] = sign * mantissa * powers[power]
        else:
            values[word] = sign * mantissa / powers[-power]
