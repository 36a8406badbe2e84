"""Spoils the fields of a proof file."""

from fractions import Fraction

TINY = Fraction(1, 10**30)


def spoilt(part, by):
    """Every copy in which one rational is changed."""
    if isinstance(part, str) and not part.isalpha():
        yield str(Fraction(part) + by)
    elif isinstance(part, list):
        for k, item in enumerate(part):
            yield from ([*part[:k], changed, *part[k + 1 :]] for changed in spoilt(item, by))
    elif isinstance(part, dict):
        for name, item in part.items():
            yield from (part | {name: changed} for changed in spoilt(item, by))
