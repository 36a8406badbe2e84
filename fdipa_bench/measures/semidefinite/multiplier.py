"""A positive semidefinite Y, and the terms that each <Fᵢ, Y> adds up."""

import numpy as np

from ...problems import Floats
from .matrices import Matrices
from .weights import Links, share


class Multiplier:
    """`products` holds each <Fᵢ, Y> from F₀ on, and `terms` the sum of its terms' `sizes`.
    An entry of Y counts as the root of its two diagonal entries' product, which bounds it."""

    def __init__(self, data: Matrices, Y: Floats) -> None:
        self.data, self.Y = data, Y
        roots = np.sqrt(np.abs(Y[data.diagonal]))
        self.sizes = np.abs(data.value) * roots[data.row] * roots[data.column]
        self.products = data.by_matrix(data.value * Y[data.upper])
        self.terms = data.by_matrix(self.sizes)

    def weights(self, seeds: Floats, totals: Floats) -> tuple[Floats, Floats]:
        """Of the sums and of Y's rows. A term's share is that of its sum's entry in `totals`."""
        data = self.data
        shares = share(data.count * self.sizes, totals[data.matrix])
        links = Links(data.matrix, data.row, data.column, 1.0 * (self.sizes > 0), shares)
        return links.spread(seeds, np.zeros(data.order))
