"""An SDP's data, and the block-diagonal matrices that an answer holds or implies. Such a matrix
is one flat vector here: each block in full, a diagonal block as its diagonal."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from ...problems import Floats, SemidefiniteProgram
from .. import Measure
from ..evidence import max_norm

EPSILON = float(np.finfo(np.float64).eps)


class Matrices:
    """Entry k puts `value[k]` at `row[k]` and `column[k]` of the whole of F[`matrix[k]`]. With
    its mirror image it stands there `count[k]` times."""

    def __init__(self, problem: SemidefiniteProgram) -> None:
        self.c, self.order = problem.c, problem.order
        self.shapes = [(n, n) if n >= 0 else (-n,) for n in problem.block_sizes]
        sizes = np.array(problem.block_sizes, dtype=np.int64)
        orders, strides = np.abs(sizes), np.maximum(sizes, 0)
        self._starts = np.append(0, np.cumsum(np.where(sizes < 0, orders, sizes**2)))
        self._firsts = np.append(0, np.cumsum(orders))
        self._owner = np.repeat(np.arange(len(sizes)), orders)
        local = np.arange(self.order) - self._firsts[self._owner]
        row_starts = self._starts[self._owner] + strides[self._owner] * local
        self.diagonal = row_starts + local

        kept = problem.value != 0
        self.matrix, self.value = problem.matrix[kept], problem.value[kept]
        first = self._firsts[problem.block[kept]]
        self.row, self.column = first + problem.row[kept], first + problem.column[kept]
        self.upper = row_starts[self.row] + local[self.column]
        self._lower = row_starts[self.column] + local[self.row]
        self.on_diagonal = self.row == self.column
        self.count = np.where(self.on_diagonal, 1.0, 2.0)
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
        flat = np.zeros(self._starts[-1])
        np.add.at(flat, self.upper, weights[self.matrix] * self.value)
        flat[self._lower] = flat[self.upper]
        return flat

    def by_matrix(self, values: Floats) -> Floats:
        """For F₀, F₁, ..., the sum of a value given for each entry."""
        return np.bincount(self.matrix, self.count * values, len(self.c) + 1).astype(float)

    def by_block(self, flat: Floats) -> Floats:
        """The sum of each block's entries, and a last 0."""
        return np.add.reduceat(np.append(flat, 0.0), self._starts)

    def norms(self, factors: Floats) -> Floats:
        """‖DF₀D‖, ‖DF₁D‖, ..., for the diagonal D that holds `factors`."""
        norms, values = np.zeros(len(self.c) + 1), self.value * factors[self.row]
        np.hypot.at(norms, self.matrix, np.sqrt(self.count) * values * factors[self.column])
        return norms

    def blocks(self, flat: Floats) -> list[Floats]:
        spans = zip(self._starts, self._starts[1:], self.shapes, strict=False)
        return [flat[start:end].reshape(shape) for start, end, shape in spans]

    def rescaled(self, flat: Floats, factors: Floats) -> Floats:
        """DXD, for the diagonal D that holds `factors`."""
        result = flat.copy()
        for first, block in zip(self._firsts, self.blocks(result), strict=False):
            own = factors[first : first + len(block)]
            block *= own
            block *= own if block.ndim == 1 else own[:, None]
        return result

    def negativity(self, flat: Floats) -> Floats:
        """For each row, max(0, −λmin) of its block. In a diagonal block each row is its own."""
        return np.concatenate([np.zeros(0), *map(_negativity, self.blocks(flat))])

    def positive_part(self, flat: Floats) -> Floats:
        """The nearest positive semidefinite matrix, in the units of `row_scales`."""
        nearest = self.rescaled(flat, 1 / self.row_scales)
        for block in self.blocks(nearest):
            if block.ndim == 1 or not np.isfinite(block).all():
                np.maximum(block, 0, out=block)
            elif not _is_semidefinite(block):
                values, vectors = np.linalg.eigh(block)
                block[...] = (vectors * np.maximum(values, 0)) @ vectors.T
        return self.rescaled(nearest, self.row_scales)

    def worst(self, measure: str, errors: Floats, name: str, negativity: Floats) -> Measure:
        """The largest of the rows' errors, told by the `negativity` of the matrix `name` there."""
        if not errors.any():
            return Measure(measure, 0.0)
        row = int(errors.argmax())
        block, value = self._owner[row], -negativity[row]
        fault = f"block {block + 1} of {name} has the eigenvalue {value:.3g}"
        if len(self.shapes[block]) == 1:
            place = row - self._firsts[block] + 1
            fault = f"entry {place} of block {block + 1} of {name} is {value:.3g}"
        return Measure(measure, float(errors[row]), fault)

    def place(self, position: int) -> int:
        """The number of the block, from 1, that holds a position of a flat matrix."""
        return int(np.searchsorted(self._starts, position, side="right"))


def norm(values: Floats) -> float:
    """The 2-norm, safe from overflow and underflow."""
    return float(np.hypot.reduce(values, initial=0.0))


def reciprocal(values: Floats) -> Floats:
    """1/values, but 0 for 0."""
    return np.divide(1.0, values, out=np.zeros_like(values), where=values != 0)


def _negativity(block: Floats) -> Floats:
    if not np.isfinite(block).all():
        return np.full(len(block), np.inf)
    if block.ndim == 1:
        return np.maximum(-block, 0.0)
    lowest = 0.0 if _is_semidefinite(block) else np.linalg.eigvalsh(block)[0]
    return np.full(len(block), max(0.0, -lowest))


def _is_semidefinite(block: Floats) -> bool:
    """Up to the rounding of its entries. If rows differ in size, an eigenvalue is less exact."""
    margin = np.where(block.any(axis=1), 4 * len(block) * EPSILON * block.diagonal(), 1.0)
    try:
        np.linalg.cholesky(block + np.diag(margin))
    except np.linalg.LinAlgError:
        return False
    return True
