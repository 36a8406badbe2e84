"""An LP's rows and columns as the nodes of one graph. A vector holds the rows, then the columns.

On the primal side each row is a sum over the columns' values x, and on the dual side each column
is a sum over the rows' multipliers y. So what a sum is worth is written once, for either side.
"""

import math
from typing import NamedTuple

import numpy as np

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Floats, Ints, LinearProgram
from .. import Measure

# What a sum may miss by rounding alone, as a share of its terms.
ROUNDING = 1e-14

Fault = tuple[float, int, float]  # an error, its node, and the amount by which that misses


class Nodes(NamedTuple):
    """Node k meets `heads[starts[k]:starts[k + 1]]` at these entries of A. It has these bounds,
    and this cost in the minimisation."""

    starts: Ints
    heads: Ints
    entries: Floats
    lower: Floats
    upper: Floats
    costs: Floats


class Graph:
    """`crossed` is the first node whose bounds admit no value, or −1."""

    def __init__(self, problem: LinearProgram) -> None:
        A, (m, n) = problem.A, problem.A.shape
        self.problem, self.rows, self.columns = problem, (0, m), (m, m + n)
        self.nodes = Nodes(
            np.zeros(m + n + 1, np.int64),
            np.empty(2 * len(A.data), np.uint32),
            np.empty(2 * len(A.data)),
            np.concatenate([problem.row_lower, problem.lower]),
            np.concatenate([problem.row_upper, problem.upper]),
            np.concatenate([np.zeros(m), problem.sense * problem.c]),
        )
        self.crossed = _link(A.indptr, A.indices, A.data, self.nodes)

    def measure(self, name: str, fault: Fault, for_row: str, for_column: str = "") -> Measure:
        """The texts take the row or the column, and the amount."""
        error, node, amount = fault
        text = for_column if for_column and node >= self.rows[1] else for_row
        return Measure(name, error, text.format(self.name(node), abs(amount)) if error else "")

    def name(self, node: int) -> str:
        """A row or a column by its name, or else by its number, counted from 1."""
        kind, names = "row", self.problem.row_names
        if node >= self.rows[1]:
            kind, names, node = "column", self.problem.column_names, node - self.rows[1]
        return f"{kind} {names[node] if node < len(names) else node + 1}"


@borrowing_kernel
def _link(indptr: Ints, indices: Ints, data: Floats, nodes: Nodes) -> int:
    starts, heads, entries, lower, upper, _ = nodes
    rows = len(starts) - len(indptr)
    for k in range(len(data)):
        starts[indices[k]] += 1
    for row in range(1, rows):
        starts[row] += starts[row - 1]
    starts[-1] = 2 * len(data)
    for column in range(len(indptr) - 2, -1, -1):  # each row fills from its end
        starts[rows + column] = len(data) + indptr[column]
        for k in range(indptr[column], indptr[column + 1]):
            place = starts[indices[k]] = starts[indices[k]] - 1
            heads[place], entries[place] = rows + column, data[k]
            heads[len(data) + k], entries[len(data) + k] = indices[k], data[k]
    for k in range(len(lower)):
        if lower[k] > upper[k] or lower[k] == math.inf or upper[k] == -math.inf:
            return k
    return -1


@inner_kernel
def plus_product(total: float, lost: float, a: float, b: float) -> tuple[float, float]:
    """A step of Ogita, Rump and Oishi's Dot2: `total + lost` is as if in twice the precision."""
    a_high, b_high = 134217729.0 * a, 134217729.0 * b  # 2²⁷ + 1 splits a double in halves
    a_high, b_high = a_high - (a_high - a), b_high - (b_high - b)
    a_low, b_low, product = a - a_high, b - b_high, a * b
    lost += a_low * b_low - (((product - a_high * b_high) - a_low * b_high) - a_high * b_low)
    new = total + product
    added = new - total
    return new, lost + ((total - (new - added)) + (product - added))


@borrowing_kernel
def add_up(nodes: Nodes, sums: tuple[int, int], values: Floats, terms: Floats) -> None:
    """Add to each of the `sums` its terms from the other side. `terms` gets the sum of their
    magnitudes, and for the other side each node's own magnitude."""
    for node in range(len(values)):
        total, lost, size = values[node], 0.0, abs(values[node])
        if sums[0] <= node < sums[1]:
            size = 0.0
            for k in range(np.uint64(nodes.starts[node]), np.uint64(nodes.starts[node + 1])):
                a, value = nodes.entries[k], values[nodes.heads[k]]
                total, lost = plus_product(total, lost, a, value)
                size += abs(a * value)
        values[node], terms[node] = total + lost, size


@borrowing_kernel
def imply_scales(nodes: Nodes, sums: tuple[int, int], scale: Floats, work: Ints) -> None:
    """Give each node the size at which its terms match the nearest nonzero `scale`.

    Breadth first, a node takes the geometric mean of what its neighbours offer. A negative scale
    has its turn only if nothing has reached it by then. `work` is three rows of zeros.
    """
    queue, depth, offers, end, taken = work[0], work[1], work[2], 0, 0
    for sign in (1.0, -1.0):
        for node in range(len(scale)):
            if depth[node] == 0 and sign * scale[node] > 0:
                queue[end], depth[node], scale[node], end = node, 1, abs(scale[node]), end + 1
        while taken < end:
            node, taken = queue[taken], taken + 1
            if offers[node]:  # until now it held the sum of their logarithms
                scale[node] = np.exp(scale[node] / offers[node])
            own, is_sum = scale[node], sums[0] <= node < sums[1]
            for k in range(np.uint64(nodes.starts[node]), np.uint64(nodes.starts[node + 1])):
                head, a = nodes.heads[k], abs(nodes.entries[k])
                if depth[head] == 0:
                    queue[end], depth[head], scale[head], end = head, depth[node] + 1, 0.0, end + 1
                if depth[head] > depth[node]:
                    offers[head] += 1
                    scale[head] += np.log(own / a if is_sum else own * a)
    for node in range(sums[0], sums[1]):
        total = 0.0
        for k in range(np.uint64(nodes.starts[node]), np.uint64(nodes.starts[node + 1])):
            total += abs(nodes.entries[k]) * scale[nodes.heads[k]]
        scale[node] = total
