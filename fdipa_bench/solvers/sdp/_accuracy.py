"""How far an iterate of a scaled program is from an answer.

An answer must be accurate twice over: by the DIMACS errors in the units of the problem as given,
and with each violation held to the terms of its own sum. A sum with no constant may hold nothing
but noise, so it gets a floor, in the program's own units.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import eigh

from ...linalg.norms import max_norm
from ...linalg.semidefinite.block_matrices import inner
from ...prepare.congruence import ScaledProgram
from ...problems import Floats, SemidefiniteProgram
from ._program import Errors, Program

_FLOOR = 1e-2
_SHARE_OF_TERMS = 1e-2


@dataclass(frozen=True, eq=False)
class Units:
    """What the DIMACS errors divide by, in a program's own units: 1 + max|c| for each equation,
    1 + max|F₀| for each row, and 1 for the objective. `cost` is a usual cost."""

    equations: Floats
    rows: Floats
    objective: float
    cost: float

    @staticmethod
    def of(given: SemidefiniteProgram, scaled: ScaledProgram) -> "Units":
        u, constants = scaled.matrices, given.value[given.matrix == 0]
        costs = np.sort(np.abs(scaled.problem.c[given.c != 0]))
        return Units(
            equations=(1 + np.abs(given.c).max(initial=0.0)) * scaled.cost * u[1:],
            rows=(1 + np.abs(constants).max(initial=0.0)) * u[0] * scaled.rows**2,
            objective=float(scaled.cost * u[0]),
            cost=float(costs[(len(costs) - 1) // 2]) if len(costs) else 1.0,
        )

    def with_price(self, price: float) -> "Units":
        """For the program with one more variable, z."""
        return replace(self, equations=np.append(self.equations, price))


class Accuracy:
    """The errors of a program's pairs. With no units they are its own DIMACS errors alone."""

    def __init__(self, program: Program, units: Units | None = None) -> None:
        self._program, self._units = program, units
        self._equations = np.full(len(program.c), program.cost_size)
        self._objective = 1.0
        if units is not None:
            self._equations = units.equations
            self._objective = min(units.objective, units.cost)
            self._costs = np.abs(program.c)
            self._floors = np.where(program.c == 0, _FLOOR * units.cost, self._costs)
            self._terms = self._floors

    def errors(self, x: Floats, S: Floats, Y: Floats) -> Errors:
        program, units = self._program, self._units
        if units is None:
            return program.errors(x, S, Y)
        p, q, complementarity = inner(program.c, x), inner(program.F0, Y), inner(Y, S)
        residual, terms = program.F.adjoint(Y) - program.c, program.terms(Y)
        self._terms = terms[1:] + self._floors
        size, gap = abs(p) + abs(q), max(abs(p - q), abs(complementarity))
        scale = min(inner(self._costs, np.abs(x)), terms[0])
        # The gap is small beside the objectives, or else both are zero.
        own_gap = min(
            np.divide(gap, size + _SHARE_OF_TERMS * scale),
            max(gap, size) / max(scale, _FLOOR * units.cost),
        )
        own_residual = max_norm(residual / self._terms)
        residual /= self._equations
        size += units.objective
        return Errors(
            inner(residual, residual) ** 0.5,
            (p - q) / size,
            complementarity / size,
            float(np.maximum(own_gap, own_residual)),
        )

    def harm(self, x: Floats, residual: Floats) -> float:
        """What a residual of F*(Y) = c adds to the errors last measured, which were those at x."""
        relative = residual / self._equations
        gap = abs(inner(x, residual)) / (self._objective + 2 * abs(inner(self._program.c, x)))
        own = 0.0 if self._units is None else max_norm(residual / self._terms)
        return max(inner(relative, relative) ** 0.5, gap, own)


def is_optimal_pair(program: Program, x: Floats, S: Floats, Y: Floats, tolerance: float) -> bool:
    """For a program in the units given, and a Y of which only the positive part counts."""
    positive = program.space.copy(np.maximum(Y, 0))
    for given, block in zip(*(program.space.blocks(X)[1:] for X in (Y, positive)), strict=True):
        values, vectors = eigh(given)
        block[...] = (vectors * np.maximum(values, 0)) @ vectors.T
    ones = np.ones(len(x) + 1), np.ones(program.space.order)
    units = Units.of(program.problem, ScaledProgram(program.problem, *ones, 1.0))
    return Accuracy(program, units).errors(x, S, positive).own <= tolerance


def violation(program: Program, rows: Floats | float, x: Floats, z: float) -> float:
    """A bound on how far S(x) ⪰ −zI is from semidefinite, for the DIMACS error's unit `rows`."""
    if z == 0:
        return 0.0
    constants = program.row_constants
    terms = program.F.diagonals.magnitudes_times(x) + constants
    units = np.minimum(np.where(constants > 0, terms, terms + _FLOOR), np.maximum(constants, 1.0))
    # Beside a zero on the diagonal, z hides an entry as large as the root of z times its partner.
    units[program.F0[program.space.diagonal] ** 2 + terms - constants == 0] /= terms.max(
        initial=1.0
    )
    units = np.minimum(units, rows)
    S, bound, least = program.slack(x), z / units.min(initial=1.0), z / units.max(initial=1.0)
    while bound > least:
        if program.slack_space.cholesky(S + program.space.identity(bound / 10 * units)) is None:
            break
        bound /= 10
    return float(bound)
