"""Says so when a peer solves another LP than the one that it was given."""

from dataclasses import replace

import numpy as np

from ...problems import LinearProgram, Problem, Solution


def with_changes_noted(
    solution: Solution, problem: Problem, peer: str, small: float, infinite: float
) -> Solution:
    """For a peer that drops entries up to `small`, and takes bounds from `infinite` as absent."""
    if not isinstance(lp := problem, LinearProgram):
        return solution
    bounds = np.abs(np.concatenate([lp.lower, lp.upper, lp.row_lower, lp.row_upper]))
    dropped = {
        f"entries up to {small:g}": np.count_nonzero(np.abs(lp.A.data) <= small),
        f"bounds from {infinite:g}": np.count_nonzero(np.isfinite(bounds) & (bounds >= infinite)),
    }
    if not (changes := [f"{what} ({count})" for what, count in dropped.items() if count]):
        return solution
    note = f"{peer} changed the model: it drops {' and '.join(changes)}"
    return replace(solution, message="; ".join(filter(None, [note, solution.message])))
