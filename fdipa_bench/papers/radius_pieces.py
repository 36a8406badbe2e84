"""Murty's Results 2 to 6, checked on every linear piece of δ[t], the largest radius on cᵀx = t."""

from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from .exact_centres import Centre, Polytope

MOST_ITERATIONS = 3  # of Result 6
# The results are about steps to within any small ε of the boundary.
_STEP_SHARE = 1 - 1e-6
_ROUNDING = 1e-9
_CLEARLY = 1e-6
# On a piece shorter than this, rounding hides which constraints touch.
_SHORTEST = 1e-4


class Checks(NamedTuple):
    """The slope changes of δ[t], and how many pieces break each of Results 2 to 6."""

    slope_changes: int
    not_concave: int
    not_linear: int
    same_touching: int
    not_optimal: int
    too_slow: int


class _Tangent(NamedTuple):
    t: float
    radius: float
    slope: float


def check_results(polytope: Polytope) -> Checks:
    ends = corners(polytope)
    pieces = [(low, high) for low, high in pairwise(ends) if high.t - low.t > _SHORTEST]
    levels = [np.linspace(low.t, high.t, 5)[1:-1] for low, high in pieces]
    centres = [[polytope.centre(t) for t in each] for each in levels]
    slopes = [(high.radius - low.radius) / (high.t - low.t) for low, high in pieces]
    chords = [np.linspace(low.radius, high.radius, 5)[1:-1] for low, high in pieces]
    radii = [[polytope.radius(centre.x) for centre in each] for each in centres]
    bent = sum(np.abs(chord - r).max() > _CLEARLY for chord, r in zip(chords, radii, strict=True))
    middles = [middle for _, middle, _ in centres]
    return Checks(
        slope_changes=len(ends) - 2,
        not_concave=int(bent + sum(later > earlier for earlier, later in pairwise(slopes))),
        not_linear=sum(is_bent(*each) for each in centres),
        same_touching=sum(one.outside == other.outside for one, other in pairwise(middles)),
        not_optimal=sum(
            not _solves_perturbed(polytope, *each) for each in zip(middles, slopes, strict=True)
        ),
        too_slow=sum(not _descends(polytope, high.t, low.t) for low, high in pairwise(ends[1:-1])),
    )


def corners(polytope: Polytope) -> list[_Tangent]:
    """The least t, each t at which the slope changes, and the greatest t."""
    c, A, b = polytope.c, polytope.A, polytope.b
    least, greatest = (
        _tangent(polytope, sign * linprog(sign * c, -A, -b, bounds=(None, None)).fun)
        for sign in (1, -1)
    )
    found = [least]
    for each in _between(polytope, least, greatest):
        if found[-1].t + _CLEARLY < each.t < greatest.t - _CLEARLY:
            found.append(each)
    return [*found, greatest]


def is_bent(first: Centre, middle: Centre, last: Centre) -> bool:
    """Against Result 3: J(t) stays, and yet three evenly spaced centres are not on a line."""
    same = first.outside == middle.outside == last.outside
    return bool(same and np.abs(first.x + last.x - 2 * middle.x).max() > _CLEARLY)


def _between(polytope: Polytope, low: _Tangent, high: _Tangent) -> Iterator[_Tangent]:
    """Where two tangents meet, δ[t] has a corner, or a third tangent that halves the search."""
    if low.slope - high.slope <= _ROUNDING:
        return
    rise = high.radius - low.radius - high.slope * (high.t - low.t)
    middle = _tangent(polytope, low.t + rise / (low.slope - high.slope))
    if middle.radius >= low.radius + low.slope * (middle.t - low.t) - _ROUNDING:
        yield middle
    else:
        yield from _between(polytope, low, middle)
        yield from _between(polytope, middle, high)


def _tangent(polytope: Polytope, t: float) -> _Tangent:
    """From problem (3), whose multiplier of cᵀx = t is the slope."""
    cost = np.append(np.zeros(len(polytope.c)), -1.0)
    rows = np.column_stack([-polytope.A, np.ones(len(polytope.b))])
    found = linprog(cost, rows, -polytope.b, [np.append(polytope.c, 0.0)], [t], (None, None))
    return _Tangent(t, -found.fun, -found.eqlin.marginals[0])


def _solves_perturbed(polytope: Polytope, centre: Centre, slope: float) -> bool:
    """Result 5: below t* the centre minimises cᵀx on Ax ≥ b + eδ[t], and above it maximises."""
    if abs(slope) <= _CLEARLY:  # the whole piece is t*
        return True
    cost, radius = np.sign(slope) * polytope.c, polytope.radius(centre.x)
    found = linprog(cost, -polytope.A, -polytope.b - radius, bounds=(None, None))
    return bool(found.success and cost @ centre.x - found.fun <= _CLEARLY)


def _descends(polytope: Polytope, start: float, target: float) -> bool:
    """Result 6."""
    steps = islice(polytope.iterations(start, _STEP_SHARE), MOST_ITERATIONS)
    return any(t <= target for _, t in steps)
