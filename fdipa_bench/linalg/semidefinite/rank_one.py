"""Finds the dense blocks of the Fᵢ that are σvvᵀ, such as a matrix of ones."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import dgemm
from scipy.linalg.lapack import dpotrs

from ...problems import Floats, Ints, SemidefiniteProgram
from .block_matrices import BlockSpace

_FEWEST_ENTRIES = 200


@dataclass(frozen=True, eq=False)
class RankOnes:
    """In one block, variable `variables[r]` has the matrix σ[r]·V[r]ᵀV[r]."""

    start: int
    variables: Ints
    sigma: Floats
    V: Floats

    def block(self, X: Floats) -> Floats:
        k = self.V.shape[1]
        return X[self.start : self.start + k * k].reshape(k, k)

    def times(self, X: Floats, transposed: bool = False) -> Floats:
        """VX or VXᵀ, for this block of X."""
        return dgemm(1.0, self.block(X).T, self.V.T, trans_a=transposed).T

    def over(self, L: Floats) -> Floats:
        """V(LLᵀ)⁻¹, by substitution: a product with the inverse would drown it in rounding."""
        return dpotrs(self.block(L).T, self.V.T, lower=True)[0].T

    def weighted(self, d: Floats, rows: Floats) -> Floats:
        """diag(σd)·rows."""
        return rows * (self.sigma * d[self.variables])[:, None]

    def add_outer(self, X: Floats, A: Floats, B: Floats) -> None:
        """Add AᵀB to this block of X, in place."""
        dgemm(1.0, B.T, A.T, 1.0, self.block(X).T, trans_b=True, overwrite_c=True)


def find_rank_ones(
    problem: SemidefiniteProgram, space: BlockSpace
) -> tuple[list[RankOnes], NDArray[np.bool_]]:
    """The parts of rank one, by block, and a mask of the entries that they replace."""
    replaced = np.zeros(len(problem.value), dtype=bool)
    large = np.bincount(problem.matrix, minlength=1) >= _FEWEST_ENTRIES
    large[0] = False
    if not large.any():
        return [], replaced
    entries = np.flatnonzero(large[problem.matrix] & (problem.block > 0))
    key = problem.block[entries].astype(np.int64) * len(large) + problem.matrix[entries]
    by_key = np.argsort(key, kind="stable")
    entries, edges = entries[by_key], np.flatnonzero(np.diff(key[by_key], prepend=-1, append=-1))
    on_diagonal = np.append(0, np.cumsum(problem.row[entries] == problem.column[entries]))
    counts, support = np.diff(edges), np.diff(on_diagonal[edges])
    full = (counts >= _FEWEST_ENTRIES) & (counts == support * (support + 1) // 2)

    found = defaultdict(list)
    for piece in np.flatnonzero(full):
        own = entries[edges[piece] : edges[piece + 1]]
        block = problem.block[own[0]] - 1
        factors = _factors(problem.row[own], problem.column[own], problem.value[own], space, block)
        if factors is not None:
            found[block].append((problem.matrix[own[0]] - 1, *factors))
            replaced[own] = True
    return [
        RankOnes(int(space.starts[block]), *map(np.array, zip(*parts, strict=True)))
        for block, parts in found.items()
    ], replaced


def _factors(
    row: Ints, column: Ints, value: Floats, space: BlockSpace, block: int
) -> tuple[float, Floats] | None:
    """σ and v, read from the first row, if they give every entry up to rounding."""
    first = row == row.min()
    v = np.zeros(space.orders[block])
    v[column[first]] = value[first]
    sigma = v[row.min()]
    if sigma == 0:
        return None
    v /= sigma
    exact = np.abs(sigma * v[row] * v[column] - value) <= 1e-15 * np.abs(value)
    return (sigma, v) if exact.all() else None
