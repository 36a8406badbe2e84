"""The numbers after an SDPA header, and their two readings: sparse entries or dense matrices."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...problems import Floats, Ints, SemidefiniteProgram
from ...problems.exact import ExactSemidefiniteProgram
from ..decimals import decimals_at
from ..lines import Lines
from ..numbers import checked_numbers
from ..repeats import repeated_pairs
from ..source import Source
from .header import Header

ENTRY_LENGTH = 5
SYMMETRY_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Body:
    """Line k starts at byte `start[k]` and holds `counts[k]` of the numbers, which start at
    `offsets`."""

    source: Source
    header: Header
    numbers: Floats
    offsets: Ints
    counts: Ints
    start: Ints

    @property
    def first(self) -> Ints:
        """The index of each line's first number."""
        return np.cumsum(self.counts) - self.counts


@dataclass(frozen=True, eq=False)
class Reading:
    """Which of the body's numbers are entries, and each one's matrix, block, row and column."""

    body: Body
    which: Ints
    places: tuple[Ints, ...]

    def program(self) -> SemidefiniteProgram:
        header, (matrix, block, row, column) = self.body.header, self.places
        return SemidefiniteProgram(
            c=header.c,
            block_sizes=tuple(header.sizes.tolist()),
            matrix=matrix,
            block=block,
            row=row,
            column=column,
            value=self.body.numbers[self.which],
        )

    def exact_program(self) -> ExactSemidefiniteProgram:
        body, header = self.body, self.body.header
        zeros = body.numbers == 0
        decimals_at(body.source, body.offsets[zeros], body.numbers[zeros])  # refuses an underflow
        values = decimals_at(body.source, body.offsets[self.which], body.numbers[self.which])
        return ExactSemidefiniteProgram(
            c=decimals_at(body.source, header.cost_offsets, header.c).tolist(),
            block_sizes=tuple(header.sizes.tolist()),
            entries=list(zip(*(part.tolist() for part in (*self.places, values)), strict=True)),
        )


def read_body(source: Source, header: Header, batches: Iterable[Lines]) -> Body:
    nothing = np.empty(0, np.int64)
    parts: list[tuple[Floats, Ints, Ints, Ints]] = [(np.empty(0), nothing, nothing, nothing)]
    room = ENTRY_LENGTH * header.dense_length
    for lines in batches:
        parts.append((checked_numbers(lines.words), lines.words.start, lines.counts, lines.start))
        room -= len(lines.words)
        if room < 0:  # too many for either form, so what has been read already holds a fault
            break
    numbers, offsets, counts, start = map(np.concatenate, zip(*parts, strict=True))
    return Body(source, header, numbers, offsets, counts, start)


def as_sparse(body: Body) -> Reading:
    source, header = body.source, body.header
    source.refuse(
        body.counts != ENTRY_LENGTH,
        body.start,
        lambda k: f"expected five numbers (matrix, block, i, j, value), found {body.counts[k]}",
    )
    given = body.numbers.reshape(-1, ENTRY_LENGTH).T
    matrix = _indices(body, "matrix", given[0], 0, len(header.c))
    block = _indices(body, "block", given[1], 1, len(header.sizes)) - 1
    size = header.sizes[block]
    i = _indices(body, "row", given[2], 1, np.abs(size)) - 1
    j = _indices(body, "column", given[3], 1, np.abs(size)) - 1
    row, column, value = np.minimum(i, j), np.maximum(i, j), given[4]

    def place(k: int) -> str:
        return f"({i[k] + 1}, {j[k] + 1}) in block {block[k] + 1} of F{matrix[k]}"

    off_diagonal = (size < 0) & (i != j)
    source.refuse(
        off_diagonal, body.start, lambda k: f"{place(k)} is off a diagonal block's diagonal"
    )
    position = _block_starts(header)[block] + row * size.clip(min=0) + column
    twice = repeated_pairs(matrix, position)
    source.refuse(
        twice, body.start, lambda k: f"a second value for {place(k)}, or for its mirror image"
    )
    kept = np.flatnonzero(value)
    places = tuple(index[kept] for index in (matrix, block, row, column))
    return Reading(body, ENTRY_LENGTH * (kept + 1) - 1, places)


def _indices(body: Body, what: str, values: Floats, least: int, most: int | Ints) -> Ints:
    limits = np.broadcast_to(most, values.shape)
    body.source.refuse(
        (values != np.floor(values)) | (values < least) | (values > limits),
        body.start,
        lambda k: f"{what} {values[k]:.12g} is not one of {least} to {limits[k]}",
    )
    return values.astype(np.int32)


def as_dense(body: Body) -> Reading:
    header, found = body.header, len(body.numbers)
    if found != header.dense_length:
        cause = f"in dense form, F0 to F{len(header.c)} have {header.dense_length:,} numbers"
        if found < header.dense_length:
            raise body.source.fault(f"{cause}, but the file has {found:,}", len(body.source.data))
        raise body.source.fault(f"{cause}, but more follow", body.offsets[header.dense_length])

    matrices = body.numbers.reshape(len(header.c) + 1, -1)
    block, row, column = dense_places(header)
    mirror = np.arange(len(block)) + (column - row) * (header.sizes[block] - 1)
    halves = matrices / 2  # so that a difference cannot overflow
    tolerance = SYMMETRY_TOLERANCE * np.abs(halves).max(axis=1, keepdims=True)
    asymmetric = (np.abs(halves - halves[:, mirror]) > tolerance) & (row > column)
    if asymmetric.any():
        number = int(asymmetric.argmax())
        matrix, k = divmod(number, len(block))
        cause = (
            f"block {block[k] + 1} of F{matrix} is not symmetric at ({row[k] + 1}, {column[k] + 1})"
        )
        raise body.source.fault(cause, body.offsets[number])

    which, place = np.nonzero((matrices != 0) & (row <= column))
    return Reading(
        body, which * len(block) + place, (which, block[place], row[place], column[place])
    )


def dense_places(header: Header) -> tuple[Ints, Ints, Ints]:
    """The block, row and column of each number of one dense matrix."""
    block = np.repeat(np.arange(len(header.sizes)), header.lengths)
    within, size = np.arange(len(block)) - _block_starts(header)[block], header.sizes[block]
    return block, np.where(size > 0, within // np.abs(size), within), within % np.abs(size)


def _block_starts(header: Header) -> Ints:
    return np.cumsum(header.lengths) - header.lengths
