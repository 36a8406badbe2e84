"""The slack S = Σ xᵢFᵢ − F₀, or Σ dᵢFᵢ for a ray, and the terms that each of its rows adds up."""

from functools import cached_property

import numpy as np

from ...measures import Measure
from ...measures.evidence import max_norm
from ...problems import Floats
from .matrices import Matrices, Negativity, reciprocal
from .weights import Links, counted, raised, share

_IN_USE = 1e-3


class Slack:
    """`sizes` holds each entry's term, and `terms` their sum on each row's diagonal."""

    def __init__(self, data: Matrices, x: Floats, constant: float = -1.0) -> None:
        self.data, self.x, self.objective = data, x, float(data.c @ x)
        factors = np.append(constant, x)
        self.S = data.combination(factors)
        self.sizes = np.abs(factors[data.matrix] * data.value)
        self.terms = self._by_row(self.sizes)
        self.cost_terms = np.abs(data.c * x)

    def residual(self) -> Measure:
        return self._measure(
            "dimacs4", self.data.negativity(self.S), 1 + self.data.largest_constant
        )

    @cached_property
    def units(self) -> Floats:
        """Each row's terms over its weight."""
        terms = counted(self.terms, np.maximum(self._constants, self._largest_constant_in_use()))
        return terms * reciprocal(self._weights[1][:-1])

    def error(self, floors: Floats | float = 0.0) -> Measure:
        """−λmin(S), with each row in its own unit."""
        units = raised(self.units, floors, self.data.largest_constant)
        scaled = self.data.rescaled(self.S, np.sqrt(reciprocal(units)))
        found, beside = self.data.negativity(scaled), self.beside_empty_diagonal(self._weights[0])
        # An entry e beside a zero makes an eigenvalue of about −e².
        return self._measure("primal_error", max(found, beside._replace(size=beside.size**2)), 1.0)

    def objective_scale(self) -> float:
        """The objective's terms over their weight."""
        total = self.cost_terms.sum()
        return float(total / self._weights[1][-1]) if total else np.inf

    def beside_empty_diagonal(self, of_matrices: Floats) -> Negativity:
        """A row with no term on its diagonal must vanish. Its largest entry, in units of that
        entry's own terms over their weight."""
        data, empty = self.data, self.terms == 0
        entries = np.flatnonzero((empty[data.row] | empty[data.column]) & (self.sizes > 0))
        _, place = np.unique(data.upper[entries], return_inverse=True)
        weights = np.zeros(len(entries))
        np.maximum.at(weights, place, of_matrices[data.matrix[entries]])
        terms = np.bincount(place, self.sizes[entries])
        sizes = np.abs(self.S[data.upper[entries]]) / terms[place] * weights[place]
        return Negativity(max_norm(sizes), data.row[entries[sizes.argmax()]] if len(sizes) else 0)

    def links(self, objective_size: float) -> Links:
        """The objective is one more row, the last."""
        data, roots = self.data, np.sqrt(self.terms)
        ratio = self.sizes / roots[data.row] / roots[data.column]
        ratio[self.sizes == 0] = 0.0
        # A term that dwarfs the diagonal of its rows sets their unit: shared between the two,
        # unless a constant has already set one.
        fixed = self._constants > 0
        excess = np.where(fixed[data.row] | fixed[data.column], ratio, np.sqrt(ratio))
        to_rows = np.where(data.on_diagonal, ratio > 0, np.minimum(ratio, 1 / excess))
        last = np.full(len(self.x), data.order)
        return Links(
            np.append(data.matrix, 1 + np.arange(len(self.x))),
            np.append(data.row, last),
            np.append(data.column, last),
            np.append(
                np.where(ratio < np.inf, np.minimum(ratio, 1.0), 0.0),
                share(self.cost_terms, objective_size),
            ),
            np.append(to_rows, self.cost_terms > 0),
        )

    @cached_property
    def _weights(self) -> tuple[Floats, Floats]:
        """A variable that only idle bounds tie to a constant has no unit but the user's own."""
        links, rows = self.links(self.cost_terms.sum()), np.zeros(self.data.order + 1)
        constant = np.append(1.0, np.zeros_like(self.x))
        used = np.zeros(len(rows), dtype=bool)
        strong = (links.to_matrix >= _IN_USE) & (links.matrix > 0)
        used[links.row[strong]] = used[links.column[strong]] = True
        tied, _ = links._replace(to_rows=links.to_rows * used[links.row]).spread(constant, rows)
        sizes = np.minimum(np.append(1.0, np.abs(self.x)), 1.0)
        return links.spread(np.where(tied > 0, tied, sizes), rows)

    @cached_property
    def _constants(self) -> Floats:
        return self._by_row(self.sizes * (self.data.matrix == 0))

    def _largest_constant_in_use(self) -> float:
        """A row that stands alone is idle unless it is nearly tight."""
        data = self.data
        idle = self.S[data.diagonal] > _IN_USE * self._constants
        idle[data.row[~data.on_diagonal]] = idle[data.column[~data.on_diagonal]] = False
        return max_norm(self.sizes[(data.matrix == 0) & ~idle[data.row]])

    def _by_row(self, values: Floats) -> Floats:
        sums = np.zeros(self.data.order)
        np.add.at(sums, self.data.row, np.where(self.data.on_diagonal, values, 0.0))
        return sums

    def _measure(self, name: str, found: Negativity, unit: float) -> Measure:
        fault = self.data.fault(self.S, found.row, "S") if found.size else ""
        return Measure(name, found.size / unit, fault)
