"""A sparse Schur complement, bordered by the equations and by its long terms of rank one.

A term w·aaᵀ in the border is the column −√|w|·a, with −sign(w) in the corner. An equation is the
column −a, with a corner just below zero. With the negative terms last, any order does.
"""

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dsyrk

from ...problems import Floats, Ints
from ..cholesky.signed import Cliques, SignedCholesky
from .pattern import bordered
from .product import ConeProduct

# What the factor adds to the diagonal, and the refinement takes out again: for an equation, for a
# variable beside a border, and as a share of each entry.
_CORNER, _FLOOR = 1e-7, 1e-9
_LEAST_SHIFT, _MOST_SHIFT = 1e-15, 1e-11
_LARGEST_DENSE = 1500
_CROWDED, _CROWDED_SHARE = 24, 0.25


class SparseSchur:
    """A border loses accuracy where M without it is nearly singular. It `is_rough` if M would be
    small enough with no terms in the border, and `sharpen` then takes them in."""

    def __init__(self, cones: ConeProduct) -> None:
        self._cones = cones
        self._analyse(with_border=True)

    def sharpen(self) -> None:
        self._analyse(with_border=False)
        self.factor()

    def _analyse(self, with_border: bool) -> None:
        cones, m = self._cones, self._cones.variables
        self._shift = _LEAST_SHIFT
        empty = sparse.csc_array((m, 0))
        A = sparse.hstack([empty, *(part.pattern for part in cones.vectors)], format="csc")
        signs = np.concatenate([[], *(part.signs for part in cones.vectors)])
        counts, self._equations = np.diff(A.indptr), cones.equations.size if cones.equations else 0
        finite = len(signs) - self._equations
        long = bordered(counts[:finite]) & with_border
        self.is_rough = 0 < len(np.unique(A[:, np.flatnonzero(long)].indices)) <= _LARGEST_DENSE
        is_border = np.append(long, np.ones(self._equations, dtype=bool))
        self._border = np.roll(np.flatnonzero(is_border), self._equations)
        is_crowded = ~is_border & (counts > _CROWDED)
        used = np.unique(A.indices[np.repeat(is_crowded, counts)])
        is_crowded &= counts > _CROWDED_SHARE * len(used)
        self._inner = np.flatnonzero(~(is_border | is_crowded))

        # Each part's entries are their own places among the terms' entries.
        A.data = np.arange(A.nnz, dtype=np.float64)
        inner, border = A[:, self._inner], A[:, self._border].tocoo()
        self._inner_at, self._border_at = inner.data.astype(np.intp), border.data.astype(np.intp)
        self._border_of = border.col
        self._crowded = _Crowded(A, np.flatnonzero(is_crowded), signs)
        self._blocks = cones.matrices.schur() if cones.matrices else None
        self._signs = np.append(np.ones(m), -signs[self._border])
        # Without the border M may be singular: where there are equations, or nothing else.
        is_bare = np.bincount(inner.indices, minlength=m) == 0
        is_bare[self._crowded.clique.nodes] = False
        self._floors = _FLOOR * (is_bare * bool(len(self._border)) | bool(self._equations))
        cliques = [self._crowded.clique] + ([self._blocks.cliques] if self._blocks else [])
        self._factor = SignedCholesky(inner, cliques, (border.row, m + border.col), self._signs)

    def factor(self) -> None:
        cones, m, p = self._cones, self._cones.variables, self._equations
        terms = [part.terms() for part in cones.vectors] or [(np.zeros(0), np.zeros(0))]
        values, weights = map(np.concatenate, zip(*terms, strict=True))
        roots, diagonal = np.sqrt(np.abs(weights[self._border])), self._signs.copy()
        roots[:p], diagonal[:m], diagonal[m : m + p] = 1.0, self._floors, -_CORNER
        triangles = [self._crowded.triangle(values, weights)]
        if self._blocks and cones.matrices:
            triangles.append(self._blocks.triangles(cones.matrices.Y, cones.matrices.S_inverse))
        border = -values[self._border_at] * roots[self._border_of]
        inner = values[self._inner_at], weights[self._inner]
        self._factor.factor(*inner, triangles, border, diagonal, self._shift)
        while self._shift < _MOST_SHIFT and (self._factor.lost < m).any():
            self._shift *= 10
            self._factor.factor(*inner, triangles, border, diagonal, self._shift)

    def solve(self, rhs: Floats) -> Floats:
        """For d and the equations' multipliers."""
        padded = np.zeros(len(self._signs))
        padded[: len(rhs)] = rhs
        return self._factor.solve(padded)[: len(rhs)]


class _Crowded:
    """Terms that share most of their variables, which BLAS adds up faster than loops."""

    def __init__(self, A: sparse.csc_array, columns: Ints, signs: Floats) -> None:
        self._columns = columns[np.argsort(-signs[columns], kind="stable")]
        self._positive, entries = int((signs[columns] > 0).sum()), A[:, self._columns].tocoo()
        variables, local = np.unique(entries.row, return_inverse=True)
        self.clique = Cliques(np.array([0, len(variables)]), variables)
        self._from, self._to = entries.data.astype(np.intp), entries.col * len(variables) + local
        self._dense = np.zeros((len(columns), len(variables)))
        self._upper = np.tri(len(variables), dtype=bool).T

    def triangle(self, values: Floats, weights: Floats) -> Floats:
        if not len(self._columns):
            return np.zeros(0)
        self._dense.ravel()[self._to] = values[self._from]
        self._dense *= np.sqrt(np.abs(weights[self._columns]))[:, None]
        M = np.zeros(self._upper.shape)
        for sign, rows in zip((1.0, -1.0), np.split(self._dense, [self._positive]), strict=True):
            if len(rows):
                dsyrk(sign, rows.T, 1.0, M.T, lower=True, overwrite_c=True)
        return M[self._upper]
