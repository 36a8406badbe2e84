"""An SDP's data, and how far the flat matrices of an answer are from their cones."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from ...problems import Floats, SemidefiniteProgram
from ...problems.conic.layout import NONNEGATIVE, ROTATED, SECOND_ORDER, SEMIDEFINITE, ZERO, Layout
from .. import Measure
from ..evidence import BadEvidence, checked, max_norm

EPSILON = float(np.finfo(np.float64).eps)


class Matrices(Layout):
    """Of a minimisation. Entry k puts `value[k]` at `upper[k]` of F[`matrix[k]`], and has the units
    of `row[k]` and `column[k]`. With its mirror image it stands there `count[k]` times."""

    def __init__(self, problem: SemidefiniteProgram) -> None:
        super().__init__(problem.block_sizes, problem.cones)
        problem = problem if problem.value.all() else problem.with_entries(problem.value != 0)
        self.problem, self.c, self.kind = problem, problem.c, self.kinds[self.owner]
        self.matrix, self.value = problem.matrix.astype(np.intp), problem.value
        self.row, self.column = self.rows_of(problem)
        self.upper = self.position(problem.block, problem.row, problem.column)
        self._lower = self.position(problem.block, problem.column, problem.row)
        self.on_diagonal = self.row == self.column
        self.count = np.where(problem.row == problem.column, 1.0, 2.0)
        self.largest_constant = max_norm(self.value[self.matrix == 0])

    @cached_property
    def row_scales(self) -> Floats:
        """With a factor for each matrix, they bring the entries' logarithms nearest to zero in the
        sense of least squares, which undoes any change of units."""
        entries, first = np.arange(len(self.value)), len(self.c) + 1
        unknowns = np.concatenate([self.matrix, first + self.row, first + self.column])
        shape = (len(entries), first + self.order)
        design = sparse.csr_array((np.ones(len(unknowns)), (np.tile(entries, 3), unknowns)), shape)
        return np.exp(lsqr(design, -np.log(np.abs(self.value)))[0][first:])

    def combination(self, weights: Floats) -> Floats:
        """Σ weightsᵢFᵢ, from F₀ on."""
        flat = np.zeros(self.size)
        np.add.at(flat, self.upper, weights[self.matrix] * self.value)
        flat[self._lower] = flat[self.upper]
        return flat

    def by_matrix(self, values: Floats) -> Floats:
        """For F₀, F₁, ..., the sum of a value given for each entry."""
        return np.bincount(self.matrix, self.count * values, len(self.c) + 1).astype(float)

    def by_row(self, values: Floats) -> Floats:
        """Their sum on each row's diagonal. A second-order cone has the norm of its rows' sums."""
        own = self.firsts[self.problem.block] + self.problem.row if self.cones else self.row
        sums = np.bincount(own, values * self.on_diagonal, self.order)
        np.hypot.at(norms := np.zeros(self.order), self.leaders[0], sums)
        return norms

    def by_block(self, flat: Floats) -> Floats:
        """The sum of each block's entries, and a last 0."""
        return np.add.reduceat(np.append(flat, 0.0), self.starts)

    def norms(self, factors: Floats) -> Floats:
        """‖DF₀D‖, ‖DF₁D‖, ..., for the diagonal D that holds `factors`."""
        norms, values = np.zeros(len(self.c) + 1), self.value * factors[self.row]
        np.hypot.at(norms, self.matrix, np.sqrt(self.count) * values * factors[self.column])
        return norms

    def negativity(self, flat: Floats, dual: bool = False) -> Floats:
        """For each row, max(0, −λmin) of its block. A row that stands alone is its own block, and
        in an equation it must vanish, unless it is the `dual` there."""
        s, kind = flat[self.diagonal], self.kind
        lowest = np.where(kind == ZERO, 0.0 if dual else -np.abs(s), s)
        if (in_cone := (kind == SECOND_ORDER) | (kind == ROTATED)).any():
            lowest[in_cone] = self._lowest_in_cones(s)[self.owner[in_cone]]
        for first, block in self.matrices(flat):
            lowest[first : first + len(block)] = _lowest(block)
        return np.where(np.isfinite(lowest), np.maximum(-lowest, 0.0), np.inf)

    def _lowest_in_cones(self, s: Floats) -> Floats:
        """For each block, t − ‖w‖ or the least eigenvalue of [[u, ‖w‖/√2], [‖w‖/√2, v]]."""
        rows, w, padded = np.arange(self.order), np.zeros(len(self.sizes)), np.append(s, [0, 0])
        np.hypot.at(w, self.owner, s * (self.leaders[0] != rows) * (1 - 4 * EPSILON))
        u, v = padded[self.firsts[:-1]], padded[self.firsts[:-1] + 1]
        mean, radius = (u + v) / 2, np.hypot((u - v) / 2, w / 2**0.5)
        rotated = np.where(mean > 0, (u * v - w * w / 2) * reciprocal(mean + radius), mean - radius)
        return np.where(self.kinds == ROTATED, rotated, u - w)

    def positive_part(self, Y: Floats) -> Floats:
        """A near point of the dual cones. Where rows compete, they have the `row_scales`."""
        competing = np.isin(self.kind, (SEMIDEFINITE, ROTATED)) & (self.negativity(Y, True) > 0)
        scales = self.row_scales if competing.any() else np.ones(self.order)
        nearest = self.rescaled(Y, 1 / scales)
        for _, block in self.matrices(nearest):
            if -np.inf < _lowest(block) < 0:
                values, vectors = np.linalg.eigh(block)
                block[...] = (vectors * np.maximum(values, 0)) @ vectors.T
        leading = (self.leaders[0] == np.arange(self.order)) & (self.kind >= NONNEGATIVE)
        nearest[self.diagonal[leading]] += self.negativity(nearest, dual=True)[leading]
        return self.rescaled(nearest, scales)

    def worst(self, measure: str, errors: Floats, name: str, negativity: Floats) -> Measure:
        """The largest of the rows' errors, told by the `negativity` of the matrix `name` there."""
        if not errors.any():
            return Measure(measure, 0.0)
        row = int(errors.argmax())
        block, size = self.owner[row], negativity[row]
        place = f"block {block + 1} of {name}"
        entry = f"entry {row - self.firsts[block] + 1} of {place}"
        faults = {NONNEGATIVE: f"{entry} is {-size:.3g}", ZERO: f"{entry} misses 0 by {size:.3g}"}
        fault = faults.get(self.kind[row], f"{place} has the eigenvalue {-size:.3g}")
        return Measure(measure, float(errors[row]), fault)

    def place(self, position: int) -> int:
        """The number of the block, from 1, that holds a position of a flat matrix."""
        return int(np.searchsorted(self.starts, position, side="right"))


def checked_blocks(blocks: Sequence[Floats], sizes: Sequence[int], name: str) -> list[Floats]:
    if not hasattr(blocks, "__len__") or len(blocks) != len(sizes):
        raise BadEvidence(f"{name} must have {len(sizes)} blocks")
    return [
        checked(block, (n, n) if n > 0 else (-n,), f"block {k} of {name}")
        for k, (block, n) in enumerate(zip(blocks, sizes, strict=True), 1)
    ]


def norm(values: Floats) -> float:
    """The 2-norm, safe from overflow and underflow."""
    return float(np.hypot.reduce(values, initial=0.0))


def reciprocal(values: Floats) -> Floats:
    """1/values, but 0 for 0."""
    return np.divide(1.0, values, out=np.zeros_like(values), where=values != 0)


def _lowest(block: Floats) -> float:
    """0 if it is semidefinite up to the rounding of its entries. If rows differ in size, an
    eigenvalue is less exact than that."""
    if not np.isfinite(block).all():
        return -np.inf
    margin = np.where(block.any(axis=1), 4 * len(block) * EPSILON * block.diagonal(), 1.0)
    try:
        np.linalg.cholesky(block + np.diag(margin))
    except np.linalg.LinAlgError:
        return float(np.linalg.eigvalsh(block)[0])
    return 0.0
