"""An LP whose rows each have one sense and one right-hand side."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ....problems import Floats, LinearProgram


def one_sided(lp: LinearProgram, letters: str) -> tuple[LinearProgram, list[str], Floats]:
    """A ranged or free row gets a slack column. `letters` stand for ≤, ≥ and =."""
    if lp.A.nnz == 0:  # CPLEX and Xpress need an entry, and a free row's slack is one
        lp = replace(
            lp.anonymous(),
            A=sparse.csc_array((lp.rows + 1, lp.columns)),
            row_lower=np.append(lp.row_lower, -np.inf),
            row_upper=np.append(lp.row_upper, np.inf),
        )
    below, above = np.isfinite(lp.row_lower), np.isfinite(lp.row_upper)
    slack = (below == above) & (lp.row_lower != lp.row_upper)
    widened = replace(
        lp.anonymous(),
        c=np.concatenate([lp.c, np.zeros(slack.sum())]),
        A=sparse.hstack([lp.A, -sparse.eye_array(lp.rows, format="csc")[:, slack]], format="csc"),
        lower=np.concatenate([lp.lower, lp.row_lower[slack]]),
        upper=np.concatenate([lp.upper, lp.row_upper[slack]]),
        row_lower=np.where(slack, 0.0, lp.row_lower),
        row_upper=np.where(slack, 0.0, lp.row_upper),
    )
    senses = np.select([below == above, below], [letters[2], letters[1]], letters[0])
    return widened, senses.tolist(), np.where(below, widened.row_lower, widened.row_upper)
