"""Forms and factorises an SDP's Schur complement, Mᵢⱼ = <Fᵢ, YFⱼS⁻¹>."""

import numpy as np
from scipy.linalg.blas import dgemm, dsyrk

from ...problems import Floats
from ..cholesky.signed import Cliques
from . import schur_kernels
from .constraint_map import ConstraintMap
from .rank_one import RankOnes
from .schur_plan import Batch, SchurPlan
from .slack_inverse import SlackInverse

_SHIFTS = (0.0, *(10.0**power for power in range(-15, 1)))


class SchurComplement:
    """M may be singular: its diagonal is then raised by the least share that lets it factorise.

    `by_block` keeps each block's part of M apart, for a sparse factorisation to add up.
    """

    def __init__(self, F: ConstraintMap, regularise: bool = True, by_block: bool = False) -> None:
        self.F, self._shifts = F, _SHIFTS if regularise else (0.0,)
        # Crowded rows of the diagonal part go to BLAS, and the plan gets the rest.
        start, slot, weight = F.weights
        variable = np.arange(F.variables).repeat(start[1:] - start[:-1])
        users = np.bincount(slot, minlength=len(F.upper))
        crowded = (F.block == 0) & (users > max(F.variables / 8, 8))
        self._crowded_at = F.upper[crowded]
        self._crowded = np.zeros((F.variables, len(self._crowded_at)))
        if self._crowded.size:
            own = crowded[slot]
            self._crowded[variable[own], crowded.cumsum()[slot[own]] - 1] = 2 * weight[own]
            variable, slot, weight = variable[~own], slot[~own], weight[~own]
        self.plan = SchurPlan(F, variable, slot, weight)
        self._shift, self._packed, last = 0, np.zeros(0, np.uint64), self.plan.pieces.last
        self.cliques = Cliques(np.array([0, F.variables]), np.arange(F.variables))
        shape = (F.variables, F.variables)
        if by_block:
            ends = np.cumsum(last - np.arange(len(last)))
            self._packed, shape = (ends - last).astype(np.uint64), (1, int(ends.max(initial=0)))
            self.cliques = Cliques(np.unique(np.append(0, last)), self.plan.pieces.variable)
        self._M, self._by_block = np.zeros(shape), by_block

    def triangles(self, Y: Floats, S_inverse: SlackInverse) -> Floats:
        """The values of `cliques`."""
        M = self.form(Y, S_inverse)
        return M[0] if self._by_block else M[np.tri(len(M), dtype=bool).T]

    def form(self, Y: Floats, S_inverse: SlackInverse) -> Floats:
        """M's upper triangle, in a buffer that the next call overwrites."""
        M, Z = self._M, S_inverse.full
        schur_kernels.clear(M)
        if self._crowded.size:
            scaled = self._crowded * np.sqrt(Y[self._crowded_at] * Z[self._crowded_at])
            dsyrk(1.0, scaled.T, 0.0, M.T, trans=True, lower=True, overwrite_c=True)
        schur_kernels.add_entrywise(self.plan.pieces, self.plan.entrywise, Y, Z, M, self._packed)
        if len(chosen := self.plan.rank_ones):
            u, w = np.empty((2, self.F.space.largest_order))
            schur_kernels.add_rank_ones(
                self.plan.pieces, chosen, self.plan.supports, Y, Z, u, w, M, self._packed
            )
        if len(singly := self.plan.singly):
            left, right, G = np.empty((3, 2 * self.plan.pieces.order[singly].max() ** 2))
            schur_kernels.add_by_products(
                self.plan.pieces, singly, Y, Z, left, right, G, M, self._packed
            )
        for batch in self.plan.batches:
            G = self._products(batch, Y, Z)
            totals = np.zeros(len(batch.pieces))
            schur_kernels.add_contracted(
                self.plan.pieces, self.plan.place, batch.pieces, G, totals, M, self._packed
            )
        for pieces, width, slots in self.plan.runs:
            k = self.plan.pieces.order[pieces[0]]
            work = np.empty((k, width)), np.empty((3, max(k, width))), np.empty(slots.shape[1])
            schur_kernels.add_by_rows(
                self.plan.pieces, self.plan.place, pieces, slots, Y, Z, *work, M, self._packed
            )
        for part, VZ in zip(self.F.rank_ones, S_inverse.rows, strict=True):
            self._add_rank_ones(part, part.times(Y), VZ)
        return M

    def factor(self, Y: Floats, S_inverse: SlackInverse) -> None:
        """Raises LinAlgError if no shift helps."""
        M, status = self.form(Y, S_inverse), self.F.space.status
        # A copy pays only once a factorisation has failed.
        saved = M.copy() if self._shift else None
        for shift in range(max(self._shift - 1, 0), len(self._shifts)):
            if schur_kernels.factor(M, self._shifts[shift], status):
                self._shift = shift
                return
            if saved is None:
                saved = self.form(Y, S_inverse).copy()
            M[...] = saved
        raise np.linalg.LinAlgError("the Schur complement has no Cholesky factor")

    def solve(self, rhs: Floats) -> Floats:
        schur_kernels.solve(self._M, d := rhs.copy())
        return d

    def _products(self, batch: Batch, Y: Floats, S_inverse: Floats) -> Floats:
        """G + Gᵀ at the batch's slots, a column per piece."""
        left, right = self._terms(batch, Y), self._terms(batch, S_inverse)
        G = np.zeros((len(batch.rows), len(batch.pieces)))
        if batch.by_dense_product:
            partner = np.arange(2 * batch.terms) ^ 1
            for lane in range(len(batch.pieces)):
                full = dgemm(1.0, left[:, lane].T, right[partner, lane].T, trans_b=True)
                G[:, lane] = full[batch.rows, batch.columns] + full[batch.columns, batch.rows]
        else:
            left, right = (terms.transpose(2, 0, 1).copy() for terms in (left, right))
            schur_kernels.add_sampled(batch.rows, batch.columns, left, right, G)
        return G

    def _terms(self, batch: Batch, X: Floats) -> Floats:
        pieces, first = self.plan.pieces, batch.pieces[0]
        start, k = pieces.start[first], pieces.order[first]
        terms = np.zeros((2 * batch.terms, len(batch.pieces), k))
        block = X[start : start + k * k].reshape(k, k)
        schur_kernels.spread_terms(pieces, batch.pieces, block, terms)
        return terms

    def _add_rank_ones(self, part: RankOnes, VY: Floats, VZ: Floats) -> None:
        for r, i in enumerate(part.variables):
            line = part.sigma[r] * self.F.adjoint_of_outer(part, VY[r : r + 1], VZ[r : r + 1])
            # A pair of parts of rank one is met from both sides.
            pairs = part.sigma[r] * part.sigma[:r] * (part.V[:r] @ VY[r]) * (part.V[:r] @ VZ[r])
            line[part.variables[:r]] -= pairs
            self._M[i, i:] += line[i:]
            self._M[:i, i] += line[:i]
