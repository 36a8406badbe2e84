from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .arrays import Floats, Ints
from .linear import LinearProgram


@dataclass(frozen=True, eq=False, kw_only=True)
class StandardForm:
    """Minimise cᵀx with Ax = b and 0 ≤ x ≤ u, where u may be inf. Rows may be dependent.

    The dual maximises bᵀy − uᵀw with Aᵀy + s − w = c and s, w ≥ 0. A free variable is split
    into the two columns named by a row of `free_pairs`.

    The other fields let a stopping test speak of the problem before scaling: multiply b − Ax by
    `row_unit`, x by `column_unit` and a dual residual by `objective_unit / column_unit`.
    """

    c: Floats
    A: sparse.csc_array
    b: Floats
    u: Floats
    free_pairs: Ints
    row_unit: Floats
    column_unit: Floats
    objective_unit: float = 1.0
    offset: float = 0.0

    def unscaled_objective(self, value: float) -> float:
        """A value of cᵀx or of the dual objective, in the original units and with the constant."""
        return self.objective_unit * value + self.offset

    def linear_program(self, *, maximize: bool = False) -> LinearProgram:
        """With its objective in the original units, and negated if it is to be maximised."""
        sense = -1.0 if maximize else 1.0
        return LinearProgram(
            c=sense * self.objective_unit * self.c,
            A=self.A,
            row_lower=self.b,
            row_upper=self.b,
            lower=np.zeros(len(self.c)),
            upper=self.u,
            offset=sense * self.offset,
            maximize=maximize,
        )
