"""The ways to make an SDP smaller. A variable and a block always stay."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..problems import Floats, Ints, SemidefiniteProgram
from .numbers import drop_constant, drop_costs, others, roundings
from .search import Offer

_PLACE = ("matrix", "block", "row", "column")


def fix_variables(sdp: SemidefiniteProgram, x: Floats | None) -> Offer:
    """At the known point, which keeps the SDP feasible: xᵢFᵢ moves into F₀."""

    def without(chosen: Ints) -> SemidefiniteProgram | None:
        if not len(kept := others(sdp.variables, chosen)):
            return None
        number, weight = np.zeros(sdp.variables + 1, int), np.ones(sdp.variables + 1)
        number[kept + 1] = np.arange(len(kept)) + 1
        weight[chosen + 1] = 0.0 if x is None else -x[chosen]
        places = np.column_stack([number[sdp.matrix], sdp.block, sdp.row, sdp.column])
        places, entry = np.unique(places, axis=0, return_inverse=True)
        value = np.bincount(entry, weight[sdp.matrix] * sdp.value, len(places))
        fields: dict[str, Any] = dict(zip(_PLACE, places[value != 0].T, strict=True))
        return replace(sdp, c=sdp.c[kept], value=value[value != 0], **fields)

    return np.arange(sdp.variables), without


def drop_variables(sdp: SemidefiniteProgram, x: Floats | None) -> Offer:
    """With no change to F₀. Without a point, `fix_variables` has tried that."""
    variables, without = fix_variables(sdp, None)
    return variables[: 0 if x is None else None], without


def drop_blocks(sdp: SemidefiniteProgram, _: Floats | None) -> Offer:
    owner = _owners(sdp)
    return np.arange(len(sdp.block_sizes)), lambda chosen: _principal(sdp, ~np.isin(owner, chosen))


def drop_indices(sdp: SemidefiniteProgram, _: Floats | None) -> Offer:
    """A row and its column. The head of a second-order cone goes only with its block."""
    owner = _owners(sdp)
    heads = np.array(sdp.cone_heads, int)
    rows = np.arange(sdp.order)
    local = rows - np.searchsorted(owner, owner)
    return rows[local >= heads[owner]], lambda chosen: _principal(sdp, ~np.isin(rows, chosen))


def drop_entries(sdp: SemidefiniteProgram, _: Floats | None) -> Offer:
    def without(chosen: Ints) -> SemidefiniteProgram:
        kept = others(len(sdp.value), chosen)
        return replace(sdp, **{name: getattr(sdp, name)[kept] for name in (*_PLACE, "value")})

    return np.arange(len(sdp.value)), without


def _owners(sdp: SemidefiniteProgram) -> Ints:
    """The block of each row of the whole matrix."""
    return np.repeat(np.arange(len(sdp.block_sizes)), np.abs(sdp.block_sizes))


def _principal(sdp: SemidefiniteProgram, stays: NDArray[np.bool_]) -> SemidefiniteProgram | None:
    """The submatrices on these rows of the whole matrix, without the blocks that become empty."""
    if not stays.any():
        return None
    owner = _owners(sdp)
    orders = np.bincount(owner[stays], minlength=len(sdp.block_sizes))
    local = np.cumsum(stays) - 1 - (np.cumsum(orders) - orders)[owner]
    first = np.searchsorted(owner, sdp.block)
    row, column = first + sdp.row, first + sdp.column
    kept, blocks = stays[row] & stays[column], np.flatnonzero(orders)
    return replace(
        sdp,
        block_sizes=tuple((np.sign(sdp.block_sizes) * orders)[blocks].tolist()),
        matrix=sdp.matrix[kept],
        block=np.searchsorted(blocks, sdp.block[kept]),
        row=local[row[kept]],
        column=local[column[kept]],
        value=sdp.value[kept],
        cones=sdp.cones and tuple(sdp.cones[block] for block in blocks),
    )


def _numbers(sdp: SemidefiniteProgram) -> Floats:
    return np.concatenate([sdp.c, sdp.value])


def _with_numbers(sdp: SemidefiniteProgram, numbers: Floats) -> SemidefiniteProgram:
    return replace(sdp, c=numbers[: sdp.variables], value=numbers[sdp.variables :])


STAGES = (
    (fix_variables, drop_blocks, drop_indices, drop_costs),
    (drop_variables, drop_entries, drop_constant),
    roundings(_numbers, _with_numbers),
)
