"""An SDP's data, and the block-diagonal matrices that an answer holds or implies.

Such a matrix is one flat vector here: each block in full, a diagonal block as its diagonal.
Inner products are then plain dot products.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...measures.evidence import BadEvidence, checked, max_norm
from ...problems import Floats, SemidefiniteProgram

EPSILON = float(np.finfo(np.float64).eps)
NO_Y = "the solver gave no Y (an SDP's dual matrix goes in Y, not in y)"


class Negativity(NamedTuple):
    """max(0, −λmin), and the row of the whole matrix that has most to do with it."""

    size: float
    row: int = 0


class Matrices:
    """Entry k puts `value[k]` at `row[k]` and `column[k]` of the whole of F[`matrix[k]`]. With
    its mirror image it stands there `count[k]` times."""

    def __init__(self, problem: SemidefiniteProgram) -> None:
        self.c, self.order = problem.c, problem.order
        self._shapes = [(n, n) if n >= 0 else (-n,) for n in problem.block_sizes]
        sizes = np.array(problem.block_sizes, dtype=np.int64)
        orders, strides = np.abs(sizes), np.maximum(sizes, 0)
        self._starts = np.append(0, np.cumsum(np.where(sizes < 0, orders, sizes**2)))
        self._firsts = np.append(0, np.cumsum(orders))
        owner = np.repeat(np.arange(len(sizes)), orders)
        local = np.arange(self.order) - self._firsts[owner]
        row_starts = self._starts[owner] + strides[owner] * local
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

    def combination(self, weights: Floats) -> Floats:
        """Σ weightsᵢFᵢ, from F₀ on."""
        flat = np.zeros(self._starts[-1])
        np.add.at(flat, self.upper, weights[self.matrix] * self.value)
        flat[self._lower] = flat[self.upper]
        return flat

    def by_matrix(self, values: Floats) -> Floats:
        """For F₀, F₁, ..., the sum of a value given for each entry."""
        sums = np.zeros(len(self.c) + 1)
        np.add.at(sums, self.matrix, self.count * values)
        return sums

    def norms(self, factors: Floats) -> Floats:
        """‖DF₀D‖, ‖DF₁D‖, ..., for the diagonal D that holds `factors`."""
        norms, values = np.zeros(len(self.c) + 1), self.value * factors[self.row]
        np.hypot.at(norms, self.matrix, np.sqrt(self.count) * values * factors[self.column])
        return norms

    def flatten(self, blocks: Sequence[Floats] | None, name: str) -> Floats:
        if blocks is None:
            raise BadEvidence(NO_Y)
        if not hasattr(blocks, "__len__") or len(blocks) != len(self._shapes):
            raise BadEvidence(f"{name} must have {len(self._shapes)} blocks")
        flat = np.empty(self._starts[-1])
        for number, (given, block) in enumerate(zip(blocks, self.blocks(flat), strict=True), 1):
            array = checked(given, block.shape, f"block {number} of {name}")
            block[...] = array / 2 + array.T / 2
        return flat

    def blocks(self, flat: Floats) -> list[Floats]:
        spans = zip(self._starts, self._starts[1:], self._shapes, strict=False)
        return [flat[start:end].reshape(shape) for start, end, shape in spans]

    def rescaled(self, flat: Floats, factors: Floats) -> Floats:
        """DXD, for the diagonal D that holds `factors`."""
        result = flat.copy()
        for first, block in self._placed(result):
            own = factors[first : first + len(block)]
            block *= own
            block *= own if block.ndim == 1 else own[:, None]
        return result

    def negativity(self, flat: Floats) -> Negativity:
        found = ((first, _negativity(block)) for first, block in self._placed(flat))
        placed = (Negativity(size, first + row) for first, (size, row) in found if size)
        return max(placed, default=Negativity(0.0))

    def positive_part(self, flat: Floats, roots: Floats) -> Floats:
        """The nearest positive semidefinite matrix, with row r counted in units of roots[r]².
        A row whose unit is zero is dropped."""
        nearest = self.rescaled(flat, reciprocal(roots))
        for block in self.blocks(nearest):
            if block.ndim == 1 or not np.isfinite(block).all():
                np.maximum(block, 0, out=block)
            elif not _is_semidefinite(block):
                values, vectors = np.linalg.eigh(block)
                block[...] = (vectors * np.maximum(values, 0)) @ vectors.T
        return self.rescaled(nearest, roots)

    def fault(self, flat: Floats, row: int, name: str) -> str:
        """How far the block of that row is from semidefinite, in the problem's own units."""
        number = int(np.searchsorted(self._firsts, row, side="right")) - 1
        if number == len(self._shapes):
            return ""
        block, place = self.blocks(flat)[number], row - self._firsts[number]
        if block.ndim == 1:
            return f"entry {place + 1} of block {number + 1} of {name} is {block[place]:.3g}"
        return f"block {number + 1} of {name} has the eigenvalue {-_negativity(block).size:.3g}"

    def place(self, position: int) -> int:
        """The number of the block, from 1, that holds a position of a flat matrix."""
        return int(np.searchsorted(self._starts, position, side="right"))

    def _placed(self, flat: Floats) -> Iterator[tuple[int, Floats]]:
        return zip(self._firsts.tolist(), self.blocks(flat), strict=False)


def norm(values: Floats) -> float:
    """The 2-norm, safe from overflow and underflow."""
    scale = max_norm(values)
    return scale * float(np.linalg.norm(values / scale)) if 0 < scale < np.inf else scale


def reciprocal(values: Floats) -> Floats:
    """1/values, but 0 for 0."""
    return np.divide(1.0, values, out=np.zeros_like(values), where=values != 0)


def _negativity(block: Floats) -> Negativity:
    if not np.isfinite(block).all():
        return Negativity(np.inf, int(np.argwhere(~np.isfinite(block))[0, 0]))
    if block.ndim == 1 and len(block):
        return Negativity(max(0.0, -float(block.min())), int(block.argmin()))
    if not block.size or _is_semidefinite(block):
        return Negativity(0.0)
    return Negativity(max(0.0, -float(np.linalg.eigvalsh(block)[0])))


def _is_semidefinite(block: Floats) -> bool:
    """Up to the rounding of its entries. If rows differ in size, an eigenvalue is less exact."""
    diagonal = block.diagonal()
    margin = np.where(block.any(axis=1), 4 * len(block) * EPSILON * diagonal, 1.0)
    try:
        np.linalg.cholesky(block + np.diag(margin))
    except np.linalg.LinAlgError:
        return False
    return True
