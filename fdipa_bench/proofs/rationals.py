"""Rationals as text, and as doubles. GMP converts them, as `int` and `str` stop at 4,300 digits."""

import math
import re
import sys
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from gmpy2 import mpq, mpz

from ..errors import InputError
from ..formats.limits import Limit

DIGITS = Limit("FDIPA_BENCH_MAX_PROOF_DIGITS", 100_000)

_RATIONAL = re.compile(r"(-?)([0-9]+)(?:/([0-9]+))?")


def to_text(value: mpq | Fraction) -> str:
    return f"{mpz(value.numerator).digits()}/{mpz(value.denominator).digits()}"


def to_texts(values: Iterable[mpq | Fraction], name: str) -> list[str]:
    """For a proof file, which must stay within what `from_text` reads."""
    texts, most = [to_text(value) for value in values], DIGITS.value
    for text in (text for text in texts if len(text) > most):
        _limit_digits(text.lstrip("-").split("/"), name)
    return texts


def from_text(text: Any, name: str) -> mpq:
    """Reads "p/q" or "p". A JSON number is refused, since other programs may have rounded it."""
    if not (isinstance(text, str) and (match := _RATIONAL.fullmatch(text))):
        raise InputError(f"'{name}' must be a string \"p/q\" of two whole numbers")
    sign, numerator, denominator = match.groups("1")
    _limit_digits((numerator, denominator), name)
    if not denominator.strip("0"):
        raise InputError(f"'{name}' has the denominator 0")
    return mpq(mpz(sign + numerator, 10), mpz(denominator, 10))


def from_texts(texts: Any, length: int, name: str) -> list[mpq]:
    if not isinstance(texts, list) or len(texts) != length:
        found = f", not {len(texts)}" if isinstance(texts, list) else ""
        raise InputError(f"for this problem '{name}' must be a list of {length} rationals{found}")
    return [from_text(text, f"{name}[{index}]") for index, text in enumerate(texts)]


def _limit_digits(parts: Iterable[str], name: str) -> None:
    if max(map(len, parts)) > DIGITS.value:
        raise InputError(DIGITS.exceeded(f"the number of digits in '{name}'", "").cause)


def to_fraction(value: mpq) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


def rounded_direction(values: Iterable[mpq]) -> list[float]:
    """Scaled to at most 1 first, since a ray's rationals may be of any size."""
    values = list(values)
    largest = max(map(abs, values), default=0) or 1
    return [float(value / largest) for value in values]


def rounded_point(values: Iterable[mpq]) -> list[float]:
    largest = mpq(sys.float_info.max)
    return [float(max(min(value, largest), -largest)) for value in values]


def rounded_down(value: mpq) -> float | None:
    """The nearest double that is at most the value, as is its shortest decimal. None is −∞."""
    (double,) = rounded_point([value])
    while math.isfinite(double) and max(mpq(double), mpq(Fraction(repr(double)))) > value:
        double = math.nextafter(double, -math.inf)
    return double if math.isfinite(double) else None


def rounded_up(value: mpq) -> float | None:
    double = rounded_down(-value)
    return None if double is None else 0.0 - double
