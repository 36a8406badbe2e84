"""Decides whether the Schur complement is worth keeping sparse. Mᵢⱼ is zero unless the variables
i and j share a block, and each linear row is a block."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...problems import Ints, SemidefiniteProgram
from ...problems.conic.layout import Layout
from ..cholesky.ordering import row_graph
from ..products import SparseOperator

_FEWEST_VARIABLES = 300
_DENSEST = 0.15
_LONG = 200


class Pattern(NamedTuple):
    """If `by_block`, the matrix blocks form their parts of M one by one. `doubles` is the room that
    those parts take; for a sparse M the factor comes on top."""

    is_sparse: bool
    by_block: bool
    doubles: int

    @staticmethod
    def dense(problem: SemidefiniteProgram) -> "Pattern":
        """M and a copy, with the variable of phase I."""
        return Pattern(False, False, 2 * (problem.variables + 1) ** 2)

    @staticmethod
    def of(split: SemidefiniteProgram) -> "Pattern":
        m, layout = split.variables, Layout.of(split)
        if not split.cones and (m < _FEWEST_VARIABLES or not layout.order):
            return Pattern.dense(split)
        blocks, linear = int((layout.sizes > 0).sum()), int(layout.orders[0])
        own = (split.matrix > 0) & (split.block <= blocks)
        block = np.where(split.block == 0, blocks + split.row, split.block - 1)[own]
        places = split.matrix[own] - 1, block
        users = sparse.csc_array((np.ones(len(block)), places), shape=(m, blocks + linear))
        counts = np.diff(users.indptr).astype(np.int64)
        pairs = int((counts[:blocks] ** 2).sum())
        if not split.cones:
            kept = np.append(np.ones(blocks, dtype=bool), ~bordered(counts[blocks:]))
            most = _DENSEST * m * m
            if counts[kept].max(initial=0) ** 2 > most or (
                (counts[kept] ** 2).sum() > most
                and row_graph(SparseOperator(users[:, np.flatnonzero(kept)]))[0][-1] > most
            ):
                return Pattern.dense(split)
        by_block = not split.cones or 2 * pairs < m * m
        return Pattern(True, by_block, 2 * pairs if by_block else 4 * m * m)


def bordered(counts: Ints) -> NDArray[np.bool_]:
    """Which terms aaᵀ, with so many nonzeros in a, are better as a border of M than inside it.
    Each must be longer than the border is wide, and far longer than the terms that stay."""
    lengths = np.append(-np.sort(-counts[counts > _LONG]), 0)
    width = np.arange(1, len(lengths))
    (cuts,) = np.nonzero(lengths[:-1] > 2 * np.maximum(width, lengths[1:]))
    return counts >= (lengths[cuts[-1]] if len(cuts) else np.inf)
