"""Certificates from the iterates of a scaled program.

A norm alone would let a large optimum or a large entry pass for a certificate, so each violation
is also held to the terms of its own sum, with no floor. An iterate has no exact zeros, so its
smallest parts are dropped until it passes.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...linalg.norms import max_norm
from ...linalg.semidefinite.block_matrices import inner
from ...problems import Floats
from ._program import EPSILON, Program

_FIRST_TEST = 1e-4
_CUTS = np.array([0.0, *(10.0**power for power in range(-14, -1))])


class Farkas(NamedTuple):
    """Y ⪰ 0 has <F₀, Y> > 0, and F*(Y) = 0 up to `error`."""

    error: float
    Y: Floats | None = None


def farkas_near(program: Program, Y: Floats) -> Farkas:
    best, gain = Farkas(np.inf), inner(program.F0, Y)
    if not (gain > 0 and max_norm(program.F.adjoint(Y)) < _FIRST_TEST * gain):
        return best
    for kept in _cleanings(Y[program.space.diagonal]):
        cleaned = program.space.restricted(Y, kept)
        gain, terms = inner(program.F0, cleaned), program.terms(cleaned)
        residual = np.abs(program.F.adjoint(cleaned)) + 4 * EPSILON * terms[1:]
        own = (residual / np.where(terms[1:] > 0, terms[1:], 1.0)).max(initial=0.0) * terms[0]
        normed = residual.max(initial=0.0) * program.row_constants[kept].max()
        error = max(own, normed) / gain if gain > 0 else np.inf
        if error < best.error:
            best = Farkas(error, cleaned)
    return best


def ray_near(program: Program, d: Floats, tolerance: float) -> Floats | None:
    """A direction with cᵀd < 0 and F(d) ⪰ 0, if d is one but for noise."""
    descent = -inner(program.c, d)
    if not descent > 0:
        return None
    allowed = max(tolerance, _FIRST_TEST) * max_norm(d)
    if not program.F.diagonals.times(d).min(initial=0.0) >= -allowed:
        return None
    if program.slack_space.cholesky(program.F(d) + program.space.identity(allowed)) is None:
        return None
    cleaned = (d * kept for kept in _cleanings(np.abs(d)))
    return next((ray for ray in cleaned if _is_ray(program, ray, tolerance)), None)


def _is_ray(program: Program, d: Floats, tolerance: float) -> bool:
    descent, costs = -inner(program.c, d), np.abs(program.c)
    if not descent > 0:
        return False
    allowed = tolerance * descent / inner(costs, np.abs(d))
    normed = tolerance * descent / costs[d != 0].max()
    if not min(allowed, normed / max_norm(d)) > EPSILON:
        return False
    change, terms = program.F(d), program.F.diagonals.magnitudes_times(d)
    if not terms.all():
        if not _empty_rows_vanish(program, d, terms == 0, allowed):
            return False
        change = program.space.restricted(change, terms > 0)
    change[program.space.diagonal] += np.where(terms > 0, np.minimum(allowed * terms, normed), 1.0)
    return program.slack_space.cholesky(change) is not None


def _empty_rows_vanish(
    program: Program, d: Floats, empty: NDArray[np.bool_], allowed: float
) -> bool:
    """A row of F(d) with no term on its diagonal must cancel, entry by entry."""
    row, column = program.places
    entries = np.flatnonzero(empty[row] | empty[column])
    values = np.append(0.0, d)[program.problem.matrix[entries]] * program.problem.value[entries]
    _, place = np.unique(row[entries] * len(empty) + column[entries], return_inverse=True)
    sums, terms = np.bincount(place, values), np.bincount(place, np.abs(values))
    return bool((np.abs(sums) <= allowed * terms).all())


def _cleanings(sizes: Floats) -> Iterator[NDArray[np.bool_]]:
    """Masks that keep ever fewer of the sizes."""
    masks = sizes >= _CUTS[:, None] * sizes.max()
    counts = [-1, *masks.sum(axis=1).tolist()]
    return (masks[k] for k in range(len(masks)) if counts[k] != counts[k + 1])
