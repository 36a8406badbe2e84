import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from ..errors import InputError
from .arrays import Floats, as_csc, as_reals, as_vector


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearProgram:
    """Minimise (or maximise) cᵀx + offset with row_lower ≤ Ax ≤ row_upper, lower ≤ x ≤ upper.

    A missing bound is ±inf, and a scalar stands for a vector. Names are optional.
    """

    kind: ClassVar[str] = "lp"

    c: Floats
    A: sparse.csc_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    offset: float = 0.0
    maximize: bool = False
    row_names: tuple[str, ...] = ()
    column_names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "A", as_csc(self.A))
        rows, columns = self.A.shape
        lengths = dict.fromkeys(("c", "lower", "upper"), columns)
        for name, length in (lengths | {"row_lower": rows, "row_upper": rows}).items():
            vector = as_vector(getattr(self, name), length, name)
            if np.isnan(vector).any():
                raise InputError(f"{name} holds NaN")
            object.__setattr__(self, name, vector)
        if not (np.isfinite(self.c).all() and np.isfinite(self.A.data).all()):
            raise InputError("c and A must be finite")
        offset = as_reals(self.offset, "offset")
        if offset.size != 1 or not math.isfinite(offset.item()):
            raise InputError("offset must be one finite number")
        if not (isinstance(self.maximize, Hashable) and self.maximize in (True, False, None)):
            raise InputError("maximize must be True or False")
        object.__setattr__(self, "offset", offset.item())
        object.__setattr__(self, "maximize", bool(self.maximize))

    @property
    def rows(self) -> int:
        return int(self.A.shape[0])

    @property
    def columns(self) -> int:
        return int(self.A.shape[1])

    @property
    def sense(self) -> float:
        """The factor that turns the objective into one to minimise."""
        return -1.0 if self.maximize else 1.0

    def anonymous(self) -> "LinearProgram":
        """The problem as a solver may see it: with no name that could identify it."""
        return replace(self, row_names=(), column_names=())


def unchecked_program(**fields: Any) -> LinearProgram:
    """For a kernel's own output, which keeps the rules."""
    program = object.__new__(LinearProgram)
    vars(program).update(fields)
    return program
