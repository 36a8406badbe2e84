"""An SDP as the search holds it: in rationals, and in doubles split into connected blocks."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, chain
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from scipy import sparse

from ...linalg.normal.direct import DirectNormalEquations
from ...prepare.blocks import split_blocks
from ...problems import Floats, SemidefiniteProgram, Status
from ...problems.exact import ExactSemidefiniteProgram
from ...solvers.sdp import fdipa_sdp_centred
from ..deadline import Deadline

Place = tuple[int, int]  # row ≤ column, counted through all the blocks
Entries = dict[Place, mpq]

TOLERANCE, LOOSE_TOLERANCE = 1e-10, 1e-3
MOST_PLACES = 30_000_000


class TooLarge(Exception):
    pass


class Answer(NamedTuple):
    status: Status
    x: Floats | None
    Y: Floats | None


class Model:
    """`F` holds F₀ to Fₘ. In doubles a matrix is flat: the rows that stand alone, then the upper
    triangle of each block. Row k of `A` is Fₖ₊₁ in that form, and <F, Y> = Σ weights·F·Y."""

    def __init__(self, c: Sequence[mpq], F: Sequence[Entries], deadline: Deadline) -> None:
        self.c, self.F, self.deadline = c, F, deadline
        row, column = np.array(list(chain.from_iterable(F)), dtype=int).reshape(-1, 2).T
        self.order = int(column.max(initial=0)) + 1
        whole = SemidefiniteProgram(
            c=doubles(c),
            block_sizes=(self.order,),
            matrix=np.repeat(np.arange(len(F)), [len(matrix) for matrix in F]),
            block=np.zeros_like(row),
            row=row,
            column=column,
            value=doubles(chain.from_iterable(matrix.values() for matrix in F)),
        )
        split = split_blocks(whole)
        self.problem, self.rows = split.problem, split.rows
        self._lay_out()

    @staticmethod
    def of(exact: ExactSemidefiniteProgram, deadline: Deadline) -> "Model":
        offsets = list(accumulate(map(abs, exact.block_sizes), initial=0))
        F: list[Entries] = [{} for _ in range(1 + len(exact.c))]
        for matrix, block, row, column, value in exact.entries:
            if value:
                F[matrix][offsets[block] + row, offsets[block] + column] = mpq(value)
        return Model(list(map(mpq, exact.c)), F, deadline)

    def _lay_out(self) -> None:
        problem, orders = self.problem, np.array([len(rows) for rows in self.rows])
        lengths = np.append(orders[0], orders[1:] * (orders[1:] + 1) // 2)
        if lengths.sum() > MOST_PLACES:
            raise TooLarge(f"its blocks have over {MOST_PLACES:,} places in their triangles")
        self.starts = np.append(0, np.cumsum(lengths))
        self.identity = self.flat([np.ones(orders[0]), *map(np.eye, orders[1:])])
        self.weights = 2 - self.identity
        i, j, n = problem.row.astype(int), problem.column, orders[problem.block]
        within = np.where(problem.block == 0, i, i * n - i * (i + 1) // 2 + j)
        shape = (len(self.F), self.starts[-1])
        stacked = sparse.csr_array(
            (problem.value, (problem.matrix, self.starts[problem.block] + within)), shape
        )
        self.F0, self.A = stacked[[0]].toarray()[0], stacked[1:]

    def flat(self, blocks: Sequence[Floats]) -> Floats:
        triangles = (block[_upper(len(block))] for block in blocks[1:])
        return np.concatenate([blocks[0].ravel(), *triangles])

    def blocks(self, flat: Floats) -> list[Floats]:
        """A vector for the rows that stand alone, then full matrices."""
        blocks = np.split(flat, self.starts[1:-1])
        for b, rows in enumerate(self.rows[1:], 1):
            full, upper = np.empty((len(rows), len(rows)), flat.dtype), _upper(len(rows))
            full[upper] = full.T[upper] = blocks[b]
            blocks[b] = full
        return blocks

    def entries(self, flat: Floats) -> Entries:
        ends = [
            self.flat([self.rows[0], *(pick.outer(rows, rows) for rows in self.rows[1:])])
            for pick in (np.minimum, np.maximum)
        ]
        held = np.flatnonzero(flat)
        places = zip(*(end[held].tolist() for end in ends), strict=True)
        return dict(zip(places, map(mpq, flat[held].tolist()), strict=True))

    def slack(self, x: Floats) -> Floats:
        return x @ self.A - self.F0

    def products(self, Y: Floats) -> Floats:
        """Each <Fᵢ, Y>."""
        return self.A @ (self.weights * Y)

    def dual_value(self, Y: Floats) -> float:
        return float(self.F0 @ (self.weights * Y))

    def combination_with(self, products: Floats) -> Floats:
        """The w for which Σ wᵢFᵢ has these products with the Fᵢ. No such matrix is smaller."""
        scale, equations = self._gram
        return scale * equations.solve(scale * products)

    @cached_property
    def _gram(self) -> tuple[Floats, DirectNormalEquations]:
        largest = abs(self.A).max(axis=1).toarray().ravel()
        scale = 1 / np.where(largest > 0, largest, 1.0)
        used = np.unique(self.A.indices)
        A = sparse.csc_array(self.A[:, used] * scale[:, None])
        A.indices, A.indptr = sparse.safely_cast_index_arrays(A, np.int32)
        equations = DirectNormalEquations(A)
        equations.factor(self.weights[used])
        return scale, equations

    def solve(self, tolerance: float = TOLERANCE, **changes: Any) -> Answer:
        options = fdipa_sdp_centred.Options(tolerance=tolerance)
        found = fdipa_sdp_centred.solve(replace(self.problem, **changes), options, self.deadline)
        Y = None if found.Y is None else self.flat(found.Y)
        return Answer(found.status, _finite(found.x), _finite(Y))

    @cached_property
    def most_interior_x(self) -> Floats | None:
        """With no objective, an interior-point method finds a feasible point of greatest rank."""
        return self.solve(c=np.zeros(len(self.c))).x

    @cached_property
    def most_interior_Y(self) -> Floats | None:
        return self.solve(value=self.problem.value * (self.problem.matrix > 0)).Y


def doubles(values: Iterable[mpq]) -> Floats:
    return np.fromiter(map(float, values), float)


def _upper(order: int) -> np.ndarray:
    return ~np.tri(order, k=-1, dtype=bool)


def _finite(vector: Floats | None) -> Floats | None:
    return vector if vector is not None and np.isfinite(vector).all() else None
