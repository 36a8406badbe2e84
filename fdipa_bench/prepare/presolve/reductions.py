"""The names of the reductions, and the sets of them that the option `presolve` selects."""

import re
from enum import IntEnum
from functools import cache

from ...errors import unknown_name


class Reduction(IntEnum):
    """One switchable reduction. Its name in an option is the member's name in lower case."""

    EMPTY_ROWS = 0
    EMPTY_COLUMNS = 1
    SINGLETON_EQUALITIES = 2
    DOUBLETON_EQUALITIES = 3
    SINGLETON_INEQUALITIES = 4
    DUAL_SINGLETONS = 5
    FREE_SINGLETONS = 6
    FORCED_ZEROS = 7
    IMPLIED_ROWS = 8
    DEPENDENT_ROWS = 9
    DUPLICATE_ROWS = 10
    SINGLETON_BOUNDS = 11
    FIXED_COLUMNS = 12
    FORCING_ROWS = 13
    SLACK_COLUMNS = 14
    TIGHT_ROWS = 15
    AGGREGATION = 16
    DOMINATED_COLUMNS = 17
    PARALLEL_COLUMNS = 18
    DOMINATED_ROWS = 19
    FIXED_CHARGES = 20

    @property
    def label(self) -> str:
        return self.name.lower()


Reductions = frozenset[Reduction]

ALL: Reductions = frozenset(Reduction)
NONE: Reductions = frozenset()
# Ploskas and Samaras (2017).
BOOK: Reductions = frozenset(rule for rule in Reduction if rule <= Reduction.DUPLICATE_ROWS)
# The subset that comes closest to Table 2 of Celis and Herskovits (2022).
PAPER: Reductions = BOOK - {
    Reduction.DOUBLETON_EQUALITIES,
    Reduction.DUAL_SINGLETONS,
    Reduction.DEPENDENT_ROWS,
    Reduction.DUPLICATE_ROWS,
}
# A list that never grows, so that the counts in the papers' tables stay where they are.
CLASSIC: Reductions = frozenset(rule for rule in Reduction if rule <= Reduction.DOMINATED_ROWS)

_NAMED = (
    dict.fromkeys(("all", "true", "on"), ALL)
    | dict.fromkeys(("none", "false", "off"), NONE)
    | {"book": BOOK, "paper": PAPER, "classic": CLASSIC}
    | {rule.label: frozenset({rule}) for rule in Reduction}
)


@cache
def parse_reductions(text: str) -> Reductions:
    """Read names of reductions or of sets, from left to right: `+` adds and `-` takes away."""
    chosen = NONE
    for sign, name in re.findall(r"([+-])([^+-]*)", "+" + text.lower()):
        named = _NAMED.get(name.strip())
        if named is None:
            raise ValueError(_complaint(text, name.strip()))
        chosen = chosen | named if sign == "+" else chosen - named
    return chosen


def _complaint(text: str, name: str) -> str:
    if not name:
        return f"a name is missing in the presolve reductions '{text}'; try 'all-aggregation'"
    return unknown_name("presolve reduction", name, _NAMED)
