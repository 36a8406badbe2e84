from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .arrays import Floats, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class SemidefiniteProgram:
    """Minimise cᵀx with S = x₁F₁ + ... + xₘFₘ − F₀ positive semidefinite, as in SDPLIB.

    The dual maximises <F₀, Y> with <Fᵢ, Y> = cᵢ and Y positive semidefinite. All matrices share
    the blocks in `block_sizes`, where −n is a diagonal block of order n. Entry k says that
    F[matrix[k]] holds value[k] at (row[k], column[k]) of block[k], and at its mirror image.
    Blocks, rows and columns count from 0, row ≤ column, and no position is given twice.
    """

    kind: ClassVar[str] = "sdp"

    c: Floats
    block_sizes: tuple[int, ...]
    matrix: Ints
    block: Ints
    row: Ints
    column: Ints
    value: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "block_sizes", tuple(int(size) for size in self.block_sizes))
        for name in ("c", "value"):
            object.__setattr__(self, name, np.require(getattr(self, name), np.float64, ["C", "W"]))
        for name in ("matrix", "block", "row", "column"):
            indices = np.require(getattr(self, name), np.int32, ["C", "W"])
            if indices.shape != self.value.shape:
                raise ValueError(f"{name} has shape {indices.shape}, value {self.value.shape}")
            object.__setattr__(self, name, indices)

    @property
    def variables(self) -> int:
        return len(self.c)

    @property
    def order(self) -> int:
        return sum(abs(size) for size in self.block_sizes)

    def anonymous(self) -> "SemidefiniteProgram":
        """The problem as a solver may see it. An SDP carries no names."""
        return self
