"""The slack S = Σ xᵢFᵢ − F₀, or Σ dᵢFᵢ for a ray, and the terms that each of its rows adds up."""

from functools import cached_property

import numpy as np

from ...problems import Floats
from ...problems.conic.layout import NONNEGATIVE
from .. import Measure
from ..evidence import max_norm
from .matrices import Matrices, reciprocal
from .weights import Links, counted, raised, share

_IN_USE = 1e-3


class Slack:
    """`sizes` holds each entry's term, and `terms` their sum on each row's diagonal."""

    def __init__(self, data: Matrices, x: Floats, constant: float = -1.0) -> None:
        self.data, self.x, self.objective = data, x, float(data.c @ x)
        factors = np.append(constant, x)
        self.S = data.combination(factors)
        self.sizes = np.abs(factors[data.matrix] * data.value)
        self.terms = data.by_row(self.sizes)
        self.cost_terms = np.abs(data.c * x)

    def measures(self, floors: Floats | float = 0.0) -> list[Measure]:
        """−λmin(S), over the largest constant and with each row in its own unit."""
        data, negativity = self.data, self.data.negativity(self.S)
        units = raised(self.units, floors, data.largest_constant)
        errors = data.negativity(data.rescaled(self.S, np.sqrt(reciprocal(units))))
        # An entry e beside a zero makes an eigenvalue of about −e².
        errors = np.maximum(errors, self.beside_empty_diagonal(self._weights[0]) ** 2)
        return [
            data.worst("dimacs4", negativity / (1 + data.largest_constant), "S", negativity),
            data.worst("primal_error", errors, "S", negativity),
        ]

    @cached_property
    def units(self) -> Floats:
        """Each row's terms over its weight. A row that stands alone is idle unless nearly tight."""
        data, constant = self.data, self.data.matrix == 0
        constants = data.by_row(self.sizes * constant)
        idle = (self.S[data.diagonal] > _IN_USE * constants) & (data.kind <= NONNEGATIVE)
        idle[data.row[~data.on_diagonal]] = idle[data.column[~data.on_diagonal]] = False
        in_use = max_norm(self.sizes[constant & ~idle[data.row]])
        terms = counted(self.terms, np.maximum(constants, in_use))
        return terms * reciprocal(self._weights[1][:-1])

    def objective_scale(self) -> float:
        """The objective's terms over their weight."""
        total = self.cost_terms.sum()
        return float(total / self._weights[1][-1]) if total else np.inf

    def beside_empty_diagonal(self, of_matrices: Floats) -> Floats:
        """A row with no term on its diagonal must vanish. Each row's largest such entry, in units
        of that entry's own terms over their weight."""
        data, empty, errors = self.data, self.terms == 0, np.zeros(self.data.order)
        entries = np.flatnonzero((empty[data.row] | empty[data.column]) & (self.sizes > 0))
        _, place = np.unique(data.upper[entries], return_inverse=True)
        sizes = np.abs(self.S[data.upper[entries]]) / np.bincount(place, self.sizes[entries])[place]
        np.maximum.at(errors, data.row[entries], sizes * of_matrices[data.matrix[entries]])
        return errors

    def links(self, objective_size: float) -> Links:
        """The objective is one more row, the last. A term that dwarfs the diagonal of its rows
        sets their unit, shared between the two."""
        data, roots, last = self.data, np.sqrt(self.terms), np.full(len(self.x), self.data.order)
        ratio = np.where(self.sizes > 0, self.sizes / roots[data.row] / roots[data.column], 0.0)
        to_matrix = np.where(ratio < np.inf, np.minimum(ratio, 1.0), 0.0)
        to_rows = np.where(data.on_diagonal, ratio > 0, np.minimum(ratio, ratio**-0.5))
        return Links(
            np.append(data.matrix, 1 + np.arange(len(self.x))),
            np.append(data.row, last),
            np.append(data.column, last),
            np.append(to_matrix, share(self.cost_terms, objective_size)),
            np.append(to_rows, self.cost_terms > 0),
        )

    @cached_property
    def _weights(self) -> tuple[Floats, Floats]:
        """A variable that only idle bounds tie to a constant has no unit but the user's own."""
        links, rows = self.links(self.cost_terms.sum()), np.zeros(self.data.order + 1)
        used, strong = rows > 0, (links.to_matrix >= _IN_USE) & (links.matrix > 0)
        used[links.row[strong]] = used[links.column[strong]] = True
        constant = np.append(1.0, np.zeros_like(self.x))
        tied, _ = links._replace(to_rows=links.to_rows * used[links.row]).spread(constant, rows)
        sizes = np.minimum(np.append(1.0, np.abs(self.x)), 1.0)
        return links.spread(np.where(tied > 0, tied, sizes), rows)
