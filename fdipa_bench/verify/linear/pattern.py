"""A matrix as a graph, in which each sum of M·v is joined to the entries of v that it adds up."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...jit import kernel
from ...problems import Floats, Ints


class Pattern:
    """`by_sum` is M by rows and `by_entry` is Mᵀ by rows. The sums are the first nodes."""

    def __init__(self, by_sum: sparse.csr_array, by_entry: sparse.csr_array) -> None:
        self.by_sum, self.by_entry = by_sum, by_entry
        self.count, self.length = by_sum.shape
        # The sum, the entry and the magnitude of each nonzero.
        self.sum_of = np.repeat(np.arange(self.count), np.diff(by_sum.indptr))
        self.entry_of, self.magnitudes = by_sum.indices, np.abs(by_sum.data)
        self._starts = np.append(by_sum.indptr, by_sum.nnz + by_entry.indptr[1:]).astype(np.int32)
        self._heads = np.append(self.count + by_sum.indices, by_entry.indices).astype(np.int32)

    @classmethod
    def of(cls, A: sparse.csc_array) -> "Pattern":
        return cls(A.tocsr(), A.T)

    def transposed(self) -> "Pattern":
        return Pattern(self.by_entry, self.by_sum)

    def terms(self, v: Floats) -> Floats:
        """|M|·|v|."""
        terms = np.bincount(self.sum_of, self.magnitudes * np.abs(v)[self.entry_of], self.count)
        return terms.astype(np.float64)

    def largest(self, values: Floats) -> Floats:
        """For each sum, the largest of the values that belong to its nonzeros, or 0."""
        largest = np.zeros(self.count)
        np.maximum.at(largest, self.sum_of, values)
        return largest

    def natural_sizes(self, data: Floats, entry_data: Floats) -> Floats:
        """The size of each entry at which its terms match the nearest nonzero data, or else 0."""
        steps = np.append(-np.log(self.magnitudes), np.log(np.abs(self.by_entry.data)))
        logs = np.log(np.abs(np.append(data, entry_data)))
        _spread(self._starts, self._heads, steps, logs)
        return np.exp(logs[self.count :])

    def strongest_paths(self, seeds: Floats, shares: Floats) -> Floats:
        """For each node, the largest product along a path from a seed. No factor may exceed 1.

        A nonzero's share leads from its sum to its entry. The way back has the factor 1.
        """
        source, seeded = len(seeds), np.flatnonzero(seeds > 0).astype(np.int32)
        links = np.ones(len(shares))
        # In logarithms these are shortest paths. A length of zero could be taken for no edge.
        lengths = np.fmax(-np.log(np.concatenate([shares, links, seeds[seeded]])), 1e-300)
        starts = np.append(self._starts, np.int32(len(lengths)))
        graph = (lengths, np.append(self._heads, seeded), starts)
        distances = csgraph.dijkstra(sparse.csr_array(graph, (source + 1,) * 2), indices=source)
        return np.exp(-distances[:source])


@kernel
def _spread(starts: Ints, heads: Ints, steps: Floats, logs: Floats) -> None:
    """Breadth first from the finite `logs`, each node takes the mean of what its parents offer."""
    queue, depth = np.empty(len(logs), np.int64), np.full(len(logs), -1)
    offers, first, last = np.zeros(len(logs)), 0, 0
    for node in range(len(logs)):
        if logs[node] > -np.inf:
            queue[last], depth[node], last = node, 0, last + 1
    while first < last:
        node, first = queue[first], first + 1
        for edge in range(starts[node], starts[node + 1]):
            head = heads[edge]
            if depth[head] < 0:
                queue[last], depth[head], logs[head], last = head, depth[node] + 1, 0.0, last + 1
            if depth[head] > depth[node]:
                offers[head] += 1
                logs[head] += (logs[node] + steps[edge] - logs[head]) / offers[head]
