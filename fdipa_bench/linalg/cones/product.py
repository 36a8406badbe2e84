"""All the cones of a split problem as one, on flat vectors in the order of its blocks."""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate
from typing import Any

import numpy as np
from scipy import sparse

from ...problems import Floats, SemidefiniteProgram
from ...problems.conic.layout import SECOND_ORDER, SEMIDEFINITE, ZERO, Layout
from ..semidefinite.block_matrices import add_multiple
from ..semidefinite.recycler import Recycler
from .cone import Cone, Factored, VectorCone
from .nonnegative import Nonnegative
from .pattern import Pattern
from .second_order import SecondOrder
from .semidefinite import Semidefinite
from .zero import Zero


class ConeProduct(Cone):
    def __init__(self, problem: SemidefiniteProgram, pattern: Pattern, recycler: Recycler) -> None:
        self.variables = problem.variables
        self.parts = _parts(problem, pattern, recycler)
        self.matrices = next((p for p in self.parts if isinstance(p, Semidefinite)), None)
        self.equations = next((p for p in self.parts if isinstance(p, Zero)), None)
        self.vectors = [part for part in self.parts if isinstance(part, VectorCone)]
        ends = list(accumulate(part.size for part in self.parts))
        self.size = sum(ends[-1:])
        self.empty = recycler.source(self.size)
        self._spans = [
            (p, slice(end - p.size, end)) for p, end in zip(self.parts, ends, strict=True)
        ]

    def times(self, d: Floats) -> Floats:
        return _joined([part.times(d) for part in self.parts])

    def adjoint(self, X: Floats) -> Floats:
        return reduce(np.add, [part.adjoint(X[own]) for part, own in self._spans])

    def factor(self, X: Floats, slack: bool) -> Any:
        factors = []
        for part, own in self._spans:
            if (factor := part.factor(X[own], slack)) is None:
                return None
            factors.append(factor)
        return factors

    def longest_step(self, X: Factored, D: Floats, slack: bool, accuracy: float = 1e-2) -> float:
        pieces = zip(self._spans, self._split(X), strict=True)
        return min(part.longest_step(x, D[own], slack, accuracy) for (part, own), x in pieces)

    def linearise(self, S: Factored, Y: Factored) -> None:
        for part, s, y in zip(self.parts, self._split(S), self._split(Y), strict=True):
            part.linearise(s, y)

    def target(self, sigma_mu: float, d: Floats, delta_S: Floats, delta_Y: Floats) -> list[Any]:
        return [part.target(sigma_mu, d, delta_S[own], delta_Y[own]) for part, own in self._spans]

    def pull(self, target: Sequence[Any]) -> Floats:
        return reduce(np.add, [p.pull(T) for p, T in zip(self.parts, target, strict=True)])

    def multiplier(self, unknowns: Floats, target: Sequence[Any] | None) -> Floats:
        targets = zip(self.parts, target or [None] * len(self.parts), strict=True)
        return _joined([part.multiplier(unknowns, T) for part, T in targets])

    def moved(self, X: Floats, t: float, D: Floats) -> Floats:
        """X + tD."""
        add_multiple(X, t, D, new := self.empty())
        return new

    def _split(self, X: Factored) -> list[Factored]:
        pieces = zip(self._spans, X.factor, strict=True)
        return [Factored(X.matrix[own], factor) for (_, own), factor in pieces]


Cones = ConeProduct | Semidefinite


def cones_of(problem: SemidefiniteProgram, pattern: Pattern, recycler: Recycler) -> Cones:
    if pattern.is_sparse:
        return ConeProduct(problem, pattern, recycler)
    return Semidefinite(problem, recycler, by_block=False)


def _joined(pieces: list[Floats]) -> Floats:
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def _parts(problem: SemidefiniteProgram, pattern: Pattern, recycler: Recycler) -> list[Cone]:
    layout = Layout.of(problem)
    kind, terms = layout.kinds[problem.block], problem.matrix > 0

    def rows(blocks: Any, own: Any) -> sparse.csr_array:
        first = layout.firsts[blocks[0]]
        row = layout.firsts[problem.block[own]] - first + problem.row[own]
        shape = (int(layout.orders[blocks].sum()), problem.variables)
        return sparse.csr_array((problem.value[own], (row, problem.matrix[own] - 1)), shape=shape)

    parts: list[Cone] = []
    if layout.orders[0]:
        parts.append(Nonnegative(rows([0], terms & (problem.block == 0))))
    if orders := layout.sizes[layout.sizes > 0].tolist():
        own = problem.with_entries(kind == SEMIDEFINITE).changed(block_sizes=(0, *orders), cones=())
        parts.append(Semidefinite(own, recycler, pattern.by_block))
    if len(blocks := np.flatnonzero(layout.kinds == SECOND_ORDER)):
        parts.append(
            SecondOrder(rows(blocks, terms & (kind == SECOND_ORDER)), layout.orders[blocks])
        )
    if len(blocks := np.flatnonzero(layout.kinds == ZERO)):
        parts.append(Zero(rows(blocks, terms & (kind == ZERO))))
    return parts
