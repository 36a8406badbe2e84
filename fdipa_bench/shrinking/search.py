"""Delta debugging (Zeller and Hildebrandt 2002), with several kinds of change taking turns."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..problems import Floats, Ints, Problem


class Case(NamedTuple):
    """A problem, and a feasible point of it if one is known."""

    problem: Problem
    point: Floats | None = None


# The items that can be simplified, and what makes the problem with some of them simplified. That
# must leave fewer items, or be None.
Offer = tuple[Ints, Callable[[Ints], Problem | None]]
Reduction = Callable[[Any, Floats | None], Offer]
Test = Callable[[Problem], Case | None]  # None turns the problem down


def delta_debug(case: Case, stages: Sequence[Sequence[Reduction]], test: Test) -> Case:
    """Each stage goes from all items at once down to single ones, until no stage gains."""
    fruitless = 0
    while True:
        for reductions in stages:
            before, case = case, _coarse_to_fine(case, reductions, test)
            fruitless = fruitless + 1 if case is before else 0
            if fruitless == len(stages):
                return case


def _coarse_to_fine(case: Case, reductions: Sequence[Reduction], test: Test) -> Case:
    parts, waiting = 1, list(reductions)
    while waiting:
        for reduction in list(waiting):
            chunk = -(-len(reduction(*case)[0]) // parts)
            case = _in_chunks(case, reduction, chunk, test)
            if chunk <= 1:
                waiting.remove(reduction)
        parts *= 2
    return case


def _in_chunks(case: Case, reduction: Reduction, chunk: int, test: Test) -> Case:
    start, (items, simplified) = 0, reduction(*case)
    while start < len(items):
        candidate = simplified(items[start : start + chunk])
        if candidate is not None and (accepted := test(candidate)):
            case = accepted
            items, simplified = reduction(*case)
        else:
            start += chunk
    return case
