"""Which system to factor, the normal equations or an augmented one, and in which order."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...problems import Ints
from ..products import SparseOperator
from .elimination_tree import EliminationTree
from .minimum_degree import minimum_degree_order
from .ordering import NO_COLUMNS, dissected, ordered, row_graph
from .supernodes import grouped

# An augmented system has more and smaller supernodes, so its counts must be this much lower.
CLEARLY_CHEAPER = 1.6
# Its factor is seldom so sparse that it can beat a multiple of its least cost below this.
USUAL_FILL = 3.0
# It would not repay its setting up, where the normal equations cost less than this.
SETTING_UP = 3e4


class Analysis(NamedTuple):
    """`multiplications` are those of the assembly."""

    long: Ints
    graph: tuple[Ints, Ints]
    tree: EliminationTree
    multiplications: float

    @property
    def cost(self) -> float:
        tree = self.tree
        return _cost(self.multiplications, len(tree.order), tree.counts.sum(), tree.flops)


def analysed(A: SparseOperator, shortest: float) -> Analysis:
    """The normal equations or, if clearly cheaper, the system in which the columns with `shortest`
    or more entries are long. Neither is ordered if its cost without any fill rules it out."""
    lengths = (A.by_column.start[1:] - A.by_column.start[:-1]).astype(np.float64)
    (long,) = (lengths >= shortest).nonzero()
    products = (float(lengths @ lengths) + A.nonzeros) / 2
    if not len(long):
        return _finished(_analysis(A, NO_COLUMNS, products), A.rows)
    sizes = lengths[long]
    fewer_products, longest = products - float(sizes @ (sizes - 1)) / 2, sizes.max()
    least_normal = _cost(products, A.rows, A.rows + longest**2 / 2, longest**3 / 3)
    least_augmented = _cost(fewer_products, n := A.rows + len(long), n + sizes.sum(), 0.0)
    normal = cache(lambda: _analysis(A, NO_COLUMNS, products))
    enough = USUAL_FILL * least_augmented + SETTING_UP
    if least_normal >= enough or normal().cost >= enough:
        cost = CLEARLY_CHEAPER * (augmented := _analysis(A, long, fewer_products)).cost
        if cost < least_normal or cost < normal().cost:
            return _finished(augmented, A.rows)
    return _finished(normal(), A.rows)


def _cost(multiplications: float, nodes: int, nonzeros: float, flops: float) -> float:
    """Of a factorisation and four solves, in about nanoseconds."""
    return multiplications + 80 * nodes + 14 * nonzeros + flops / 38


def _analysis(A: SparseOperator, long: Ints, multiplications: float) -> Analysis:
    graph = row_graph(A, long)
    return Analysis(long, graph, ordered(*graph, minimum_degree_order), multiplications)


def _finished(analysis: Analysis, rows: int) -> Analysis:
    tree = dissected(*analysis.graph, analysis.tree)
    if len(analysis.long):  # columns before rows, which is the more accurate
        tree = grouped(tree, 1 * (np.arange(len(tree.order)) < rows))
    return analysis._replace(tree=tree)
