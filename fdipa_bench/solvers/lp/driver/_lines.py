"""The rows and columns of a problem as one graph, and the size that each violation counts against.

Rows come first. The primal's sums are the rows, whose entries are the columns, and the dual's sums
are the columns. docs/verification.md defines natural sizes and weights; the verifier has its own
code for them, so that a fault here cannot pass unseen.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....jit import borrowing_kernel
from ....linalg.norms import max_norm
from ....problems import Floats, Ints

# Half of what the verifier excuses, since it rounds in its own way.
ROUNDING = 5e-15
MOST_TERMS = 1e3
_ALLOWANCE, _STAND_IN, _MOST_STAND_IN = 20.0, 5.0, 5e3
_REACHED, _NEGLIGIBLE = 0.99, 1e-14
_LEAST_WEIGHT = 1e-13


class Graph(NamedTuple):
    """Line k crosses the lines `heads[starts[k]:starts[k + 1]]`."""

    starts: Ints
    heads: Ints
    values: Floats


class Lines:
    def __init__(self, A: sparse.csc_array) -> None:
        m, n = A.shape
        self.rows, self.columns, self.count = slice(0, m), slice(m, m + n), m + n
        graph = Graph(
            np.zeros(m + n + 1, np.int64), np.empty(2 * A.nnz, np.uint32), np.empty(2 * A.nnz)
        )
        _link(A.indptr, A.indices, A.data, graph)
        self.signed, self.magnitudes = graph, graph._replace(values=np.abs(graph.values))
        self.logarithms = graph._replace(values=np.log(self.magnitudes.values))

    def summed(self, sums: slice, v: Floats) -> Floats:
        """A value for every line: `v` for the entries, and what they add up to for the sums."""
        values = np.empty(self.count)
        values[self.columns if sums is self.rows else self.rows] = v
        _add_up(self.signed, sums.start, sums.stop, values)
        return values

    def with_terms(self, sums: slice, sizes: Floats) -> Floats:
        """Overwrite the sums' sizes with the magnitudes of their terms."""
        _add_up(self.magnitudes, sums.start, sums.stop, sizes)
        return sizes


class Sizes:
    """Of one side's lines, from the values of its entries and each line's bound or cost."""

    def __init__(self, lines: Lines, sums: slice, values: Floats, data: Floats) -> None:
        self._graph, self._sums = lines.magnitudes, sums
        self.size = size = lines.with_terms(sums, np.abs(values))
        entries = lines.columns if sums is lines.rows else lines.rows
        normwise = lines.with_terms(sums, np.full(lines.count, max_norm(size[entries])))
        telling = data * (_REACHED * data <= size)
        telling[sums] *= data[sums] > _NEGLIGIBLE * normwise[sums]
        natural = natural_sizes(lines, sums, telling)
        disagreement = _disagreement(self._graph, sums.start, sums.stop, natural, telling)

        negligible = np.zeros(lines.count)
        negligible[sums] = np.minimum(lines.with_terms(sums, natural), normwise)[sums]
        self.data = data * (data > _NEGLIGIBLE * negligible)
        self.natural = np.where(natural > 0, natural, np.inf)
        self.capped = lines.with_terms(sums, np.minimum(size, MOST_TERMS * self.natural))
        self._noise = ROUNDING * np.maximum(
            negligible, np.minimum(size, disagreement * self.capped)
        )
        self._negligible, self._queue = (
            _NEGLIGIBLE * negligible,
            np.empty(lines.count + 1, np.int64),
        )

        self.weights = np.zeros(lines.count)
        seeds = np.where(self.data > 0, np.minimum(size / self.data, 1.0), 0.0)
        seeds[sums] = self.data[sums] > 0
        self.weigh(seeds)

    def weigh(self, seeds: Floats) -> None:
        """Let each line matter at least as much as its seed, and pass that on."""
        sums, known = self._sums, (self.size, self.data, self._negligible)
        waiting = seeds > np.maximum(self.weights, _LEAST_WEIGHT)
        np.maximum(self.weights, seeds, out=self.weights)
        _pass_on(self._graph, sums.start, sums.stop, known, self.weights, waiting, self._queue)

    def beyond_noise(self, amounts: Floats) -> Floats:
        return np.abs(amounts) * (np.abs(amounts) >= self._noise)

    def error(self, violation: Floats) -> float:
        """The largest among the sums, in no particular units."""
        violation = self.beyond_noise(violation)[self._sums]
        if not violation.any():
            return 0.0
        size, data, natural = (v[self._sums] for v in (self.size, self.data, self.natural))
        stand_in = np.minimum(_STAND_IN * natural, _MOST_STAND_IN * size)
        own = self.weights[self._sums] / (size + np.where(data > 0, data, stand_in))
        errors = violation * np.maximum(own, 1 / (MOST_TERMS * natural + data))
        return float(errors.max(initial=0.0, where=violation != 0)) / _ALLOWANCE

    def entry_error(self, excess: Floats, entries: slice) -> float:
        """The largest excess of an entry over its bound."""
        size = MOST_TERMS * self.natural[entries]
        return max_norm(excess / size) / _ALLOWANCE


def natural_sizes(lines: Lines, sums: slice, data: Floats) -> Floats:
    """The size of each entry at which its terms match the nearest data, or else 0."""
    natural, queue = np.abs(data), np.empty(lines.count + 1, np.int64)
    _spread(lines.logarithms, sums.start, sums.stop, natural, queue, np.zeros((2, lines.count)))
    return natural


@borrowing_kernel
def _link(indptr: Ints, indices: Ints, data: Floats, graph: Graph) -> None:
    starts, heads, values = graph
    rows = len(starts) - len(indptr)
    for row in indices:
        starts[row] += 1
    for row in range(1, rows):
        starts[row] += starts[row - 1]
    starts[-1] = 2 * len(data)
    for column in range(len(indptr) - 2, -1, -1):  # each row fills from its end
        starts[rows + column] = len(data) + indptr[column]
        for k in range(indptr[column], indptr[column + 1]):
            starts[indices[k]] -= 1
            heads[starts[indices[k]]], values[starts[indices[k]]] = rows + column, data[k]
            heads[len(data) + k], values[len(data) + k] = indices[k], data[k]


@borrowing_kernel
def _add_up(graph: Graph, first: int, last: int, v: Floats) -> None:
    for line in range(first, last):
        total = 0.0
        for k in range(graph.starts[line], graph.starts[line + 1]):
            total += graph.values[k] * v[graph.heads[k]]
        v[line] = total


@borrowing_kernel
def _spread(graph: Graph, first: int, last: int, size: Floats, queue: Ints, work: Floats) -> None:
    """Breadth first from the nonzero sizes, each line takes the geometric mean of its offers.

    The graph holds logarithms, and so does `size` for a line that has offers and is still queued.
    """
    end, taken = 0, 0
    for line in range(len(size)):
        if size[line] > 0:
            queue[end], work[0, line], end = line, 1, end + 1
    while taken < end:
        line, taken = queue[taken], taken + 1
        depth, offers = work[0, line], work[1, line]
        own = size[line] / offers if offers > 0 else np.log(size[line])
        if offers > 0:
            size[line] = np.exp(own)
        for k in range(graph.starts[line], graph.starts[line + 1]):
            head, a = graph.heads[k], graph.values[k]
            if work[0, head] == 0:
                queue[end], work[0, head], end = head, depth + 1, end + 1
            if work[0, head] > depth:
                work[1, head] += 1
                size[head] += own - a if first <= line < last else own + a


@borrowing_kernel
def _disagreement(graph: Graph, first: int, last: int, natural: Floats, data: Floats) -> float:
    """The largest ratio between two natural terms of one sum, its data among them."""
    ratio = 1.0
    for line in range(first, last):
        least, largest = data[line] if data[line] > 0 else np.inf, data[line]
        for k in range(graph.starts[line], graph.starts[line + 1]):
            term = graph.values[k] * natural[graph.heads[k]]
            least, largest = min(least, term), max(largest, term)
        if least > 0:
            ratio = max(ratio, largest / least)
    return ratio


@borrowing_kernel
def _pass_on(
    graph: Graph,
    first: int,
    last: int,
    known: tuple[Floats, Floats, Floats],
    weights: Floats,
    waiting: np.ndarray,
    ring: Ints,
) -> None:
    """From an entry to its sums in full, and from a sum to each entry by its term's share."""
    (size, data, negligible), taken, end = known, 0, 0
    for line in range(len(weights)):
        if waiting[line]:
            ring[end], end = line, end + 1
    while taken != end:
        line, taken = ring[taken], taken + 1 if taken < len(weights) else 0
        waiting[line], is_sum, largest = False, first <= line < last, data[line]
        start, stop = graph.starts[line], graph.starts[line + 1]
        for k in range(start, stop if is_sum else start):
            largest = max(largest, graph.values[k] * size[graph.heads[k]])
        for k in range(start, start if is_sum and largest <= negligible[line] else stop):
            head = graph.heads[k]
            weight = weights[line] * (graph.values[k] * size[head] / largest if is_sum else 1.0)
            if weight > 1.01 * weights[head] + _LEAST_WEIGHT:
                weights[head] = weight
                if not waiting[head]:
                    ring[end], waiting[head] = head, True
                    end = end + 1 if end < len(weights) else 0
