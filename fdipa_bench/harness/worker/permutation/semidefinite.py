"""Reorders an SDP's variables, its blocks, and the indices within each block."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import RandomState

from ....problems import Floats, SemidefiniteProgram, Solution
from .arrays import restored


def permuted(
    sdp: SemidefiniteProgram, random: RandomState
) -> tuple[SemidefiniteProgram, Callable[[Solution], Solution]]:
    variables, blocks = random.permutation(sdp.variables), random.permutation(len(sdp.block_sizes))
    indices = [
        np.append(np.arange(heads), heads + random.permutation(abs(size) - heads))
        for size, heads in zip(sdp.block_sizes, sdp.cone_heads, strict=True)
    ]

    def restored_blocks(found: Sequence[Floats] | None) -> Any:
        if found is None or len(found) != len(blocks):
            return found
        return list(map(restored, (found[place] for place in np.argsort(blocks)), indices))

    def undo(found: Solution) -> Solution:
        x, ray = restored(found.x, variables), restored(found.ray, variables)
        return replace(found, x=x, ray=ray, Y=restored_blocks(found.Y), S=restored_blocks(found.S))

    new_index = np.concatenate([np.zeros(0, int), *map(np.argsort, indices)])
    first = np.cumsum([0, *map(len, indices)])[sdp.block]
    row, column = np.sort([new_index[first + sdp.row], new_index[first + sdp.column]], axis=0)
    matrix = np.append(0, np.argsort(variables) + 1)[sdp.matrix]
    block = np.argsort(blocks)[sdp.block]
    entries = np.lexsort((column, row, block, matrix))  # as a file would list them
    shuffled = sdp.changed(
        c=sdp.c[variables],
        block_sizes=tuple(sdp.block_sizes[each] for each in blocks),
        cones=sdp.cones and tuple(sdp.cones[each] for each in blocks),
        matrix=matrix[entries],
        block=block[entries],
        row=row[entries],
        column=column[entries],
        value=sdp.value[entries],
    )
    return shuffled, undo
