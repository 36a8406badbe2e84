from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, unknown_name
from .arrays import Floats, Ints, as_indices, as_reals

CONES = ("semidefinite", "nonnegative", "second-order", "rotated", "zero")
_REALS, _PLACE = ("c", "value"), ("matrix", "block", "row", "column")


@dataclass(frozen=True, eq=False, kw_only=True)
class SemidefiniteProgram:
    """Minimise cᵀx with S = x₁F₁ + ... + xₘFₘ − F₀ positive semidefinite, as in SDPLIB.

    The dual maximises <F₀, Y> with <Fᵢ, Y> = cᵢ and Y positive semidefinite. All matrices share
    the blocks in `block_sizes`, where −n is a diagonal block of order n. Entry k says that
    F[matrix[k]] holds value[k] at (row[k], column[k]) of block[k], and at its mirror image.
    Blocks, rows and columns count from 0, and no position is given twice. An entry that is given
    below the diagonal is stored above it, so row ≤ column.

    `cones` may name a cone for each block. The diagonal s of a diagonal block must then be
    "nonnegative", "zero", "second-order" (s₀ ≥ ‖s₁, ...‖) or "rotated" (2s₀s₁ ≥ ‖s₂, ...‖² with
    s₀, s₁ ≥ 0). Y lies in the same cones, but is free in a zero block. The objective is
    cᵀx + `offset`, and if that is maximised then <Fᵢ, Y> = −cᵢ.
    """

    kind: ClassVar[str] = "sdp"

    c: Floats
    block_sizes: tuple[int, ...]
    matrix: Ints
    block: Ints
    row: Ints
    column: Ints
    value: Floats
    cones: tuple[str, ...] = ()
    offset: float = 0.0
    maximize: bool = False

    def __post_init__(self) -> None:
        arrays: dict[str, Any] = {name: as_reals(getattr(self, name), name) for name in _REALS}
        arrays |= {name: as_indices(getattr(self, name), name) for name in ("block_sizes", *_PLACE)}
        for name, array in arrays.items():
            if array.ndim != 1:
                raise InputError(f"{name} must be a vector, but has shape {array.shape}")
            if name in _PLACE and array.shape != arrays["value"].shape:
                raise InputError(f"{name} has shape {array.shape}, value {arrays['value'].shape}")
            if name in _REALS and not np.isfinite(array).all():
                raise InputError(f"{name} must be finite")
        if ((row := arrays["row"]) > (column := arrays["column"])).any():
            arrays |= {"row": np.minimum(row, column), "column": np.maximum(row, column)}
        sizes = arrays["block_sizes"]
        for name, value in (arrays | {"block_sizes": tuple(sizes.tolist())}).items():
            object.__setattr__(self, name, value)
        self._check_places(sizes)
        if (offset := as_reals(self.offset, "offset")).ndim or not np.isfinite(offset):
            raise InputError("offset must be a finite number")
        cones = _checked_cones(tuple(self.cones), self.block_sizes)
        vars(self).update(cones=cones, offset=float(offset), maximize=bool(self.maximize))

    @classmethod
    def unchecked(cls, **fields: Any) -> "SemidefiniteProgram":
        """For data derived from a problem that was checked. The checks cost an iteration."""
        made = object.__new__(cls)
        vars(made).update({"cones": (), "offset": 0.0, "maximize": False} | fields)
        vars(made).update({name: np.ascontiguousarray(fields[name], np.int32) for name in _PLACE})
        return made

    def changed(self, **fields: Any) -> "SemidefiniteProgram":
        """Like `dataclasses.replace`, but unchecked."""
        return self.unchecked(**vars(self) | fields)

    def with_entries(self, kept: NDArray[np.bool_]) -> "SemidefiniteProgram":
        return self.changed(**{name: getattr(self, name)[kept] for name in (*_PLACE, "value")})

    def _check_places(self, sizes: Ints) -> None:
        matrix, block, row, column = self.matrix, self.block, self.row, self.column
        self._refuse((matrix < 0) | (matrix > self.variables), "needs a matrix from 0 to len(c)")
        self._refuse((block < 0) | (block >= len(sizes)), "is in no block; blocks count from 0")
        size, orders = sizes[block], np.abs(sizes).astype(np.int64)
        outside = (row < 0) | (column >= np.abs(size))
        self._refuse(outside, "lies outside its block; rows and columns count from 0")
        nonzero = self.value != 0
        self._refuse((size < 0) & (row != column) & nonzero, "is off a diagonal block's diagonal")
        # These keys can wrap round, so equal ones only raise a suspicion.
        first = np.cumsum(orders) - orders
        keys = (matrix.astype(np.int64) * orders.sum() + first[block] + row) * orders.max(
            initial=0
        ) + column
        keys.sort()
        if (keys[1:] == keys[:-1]).any():
            repeated, entries = nonzero.copy(), np.flatnonzero(nonzero)
            places = np.column_stack([matrix, block, row, column])[entries]
            repeated[entries[np.unique(places, axis=0, return_index=True)[1]]] = False
            self._refuse(repeated, "repeats an earlier entry, or its mirror image")

    def _refuse(self, faulty: NDArray[np.bool_], cause: str) -> None:
        if faulty.any():
            k = int(faulty.argmax())
            place = ", ".join(f"{name} {getattr(self, name)[k]}" for name in _PLACE)
            raise InputError(f"entry {k} ({place}) {cause}")

    @property
    def variables(self) -> int:
        return len(self.c)

    @property
    def order(self) -> int:
        return sum(map(abs, self.block_sizes))

    @property
    def cone_heads(self) -> list[int]:
        """For each block, how many leading rows have a role of their own. The rest are alike."""
        cones = self.cones or [""] * len(self.block_sizes)
        return [{"second-order": 1, "rotated": 2}.get(cone, 0) for cone in cones]

    @property
    def is_plain(self) -> bool:
        """Whether an SDPA file could hold it as it is."""
        return not (self.cones or self.offset or self.maximize)

    def minimisation(self) -> "SemidefiniteProgram":
        if not self.maximize:
            return self
        return self.changed(c=-self.c, offset=-self.offset, maximize=False)

    def anonymous(self) -> "SemidefiniteProgram":
        """The problem as a solver may see it. An SDP carries no names."""
        return self


def _checked_cones(cones: tuple[str, ...], sizes: tuple[int, ...]) -> tuple[str, ...]:
    """Empty if the sizes alone say as much."""
    if cones and len(cones) != len(sizes):
        raise InputError(f"there are {len(cones)} cones for {len(sizes)} blocks")
    kinds = set(zip(map(str, cones), sizes, strict=False))
    for cone, size in sorted(kinds):
        if cone not in CONES:
            raise InputError(unknown_name("cone", cone, CONES))
        if size and (size > 0) != (cone == "semidefinite"):
            raise InputError(f"a {cone} block must have the size {-size}, not {size}")
        if size > {"rotated": -2, "second-order": -1}.get(cone, size):
            raise InputError(f"a {cone} cone cannot have the length {-size}")
    return cones if any(size and cone in CONES[2:] for cone, size in kinds) else ()
