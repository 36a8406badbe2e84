"""Bases from floating point: the crossover's, and then better ones by iterative refinement.

As in Gleixner, Steffy and Wolter, the problem is moved so that an exact vertex is its origin, and
magnified until that vertex's faults are of size 1. Simplex pivots in doubles can then see them.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from gmpy2 import mpq, mpz

from ...problems import Floats, LinearProgram, Solution, Status
from ...solvers.lp.crossover import ScaledForm, Tableau, cross_over, optimise
from ..deadline import Deadline
from .program import ZERO, RationalProgram, doubles
from .vertex import Vertex

MOST_ROUNDS = 30
# Beyond these a magnified bound or cost says only "never", and would swamp the others.
WIDEST_BOUND, HIGHEST_COST = 1e30, 1e15
FIRST_SCALE = 2**10  # of a side with no fault yet


def refined_vertices(
    program: RationalProgram, rounded: LinearProgram, guess: Solution, deadline: Deadline
) -> Iterator[tuple[Vertex, Status]]:
    """Vertices, each with what floating point took it for, for as long as they are new."""
    with np.errstate(all="ignore"):
        x, y = _usable(guess.x, rounded.columns), _usable(guess.y, rounded.rows)
        form = ScaledForm.of(rounded, x)
        tableau = cross_over(form, x, y, deadline.check)
    magnifier, seen = _Magnifier(form), set()
    for _ in range(MOST_ROUNDS):
        with np.errstate(all="ignore"):
            status = optimise(tableau)
        at_lower, at_upper = tableau.v == tableau.lower, tableau.v == tableau.upper
        state = np.where(tableau.is_basic, 3, at_lower + 2 * at_upper).astype(np.int8).tobytes()
        if (state, status) in seen:
            return
        seen.add((state, status))
        vertex = Vertex.at(program, tableau.basis.tolist(), at_lower, at_upper, deadline)
        yield vertex, status
        with np.errstate(all="ignore"):
            origin = np.zeros(len(vertex.v))
            tableau = Tableau(
                magnifier.around(vertex), np.array(vertex.basis), origin, deadline.check
            )


def _usable(vector: Floats | None, length: int) -> Floats:
    """Any start will do, so what the interior point did not find is 0."""
    return np.zeros(length) if vector is None else np.where(np.abs(vector) < 1e100, vector, 0.0)


class _Magnifier:
    """A side with no fault keeps its last scale, so that the pivots do not undo what was mended."""

    def __init__(self, form: ScaledForm) -> None:
        self._form, self._primal_scale, self._dual_scale = form, mpq(FIRST_SCALE), mpq(FIRST_SCALE)

    def around(self, vertex: Vertex) -> ScaledForm:
        form, program, v, z = self._form, vertex.program, vertex.v, vertex.z
        unit, dual_unit = ([mpq(u) for u in part.tolist()] for part in (form.unit, form.dual_unit))
        if faults := [abs(v[j] - bound) / unit[j] for j, bound in vertex.primal_faults.items()]:
            self._primal_scale = _reciprocal(max(faults))
        if faults := [abs(z[j]) / dual_unit[j] for j in vertex.dual_faults]:
            self._dual_scale = _reciprocal(max(faults))

        def moved(bounds: list[mpq | None], missing: float) -> Floats:
            gaps = (
                None if bound is None else (bound - value) * self._primal_scale / size
                for bound, value, size in zip(bounds, v, unit, strict=True)
            )
            near = doubles(gaps, missing)
            return np.where(np.abs(near) < WIDEST_BOUND, near, missing)

        rates = zip(z, dual_unit, strict=True)
        cost = doubles(rate * self._dual_scale / size if rate else ZERO for rate, size in rates)
        return replace(
            form,
            cost=np.clip(cost, -HIGHEST_COST, HIGHEST_COST),
            lower=moved(program.lower, -np.inf),
            upper=moved(program.upper, np.inf),
        )


def _reciprocal(value: mpq) -> mpq:
    """Roughly, as a power of two."""
    return mpq(mpz(2)) ** (value.denominator.bit_length() - value.numerator.bit_length())
