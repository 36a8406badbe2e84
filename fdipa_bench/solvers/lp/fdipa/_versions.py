"""The versions of FDIPA, each a record of named choices. Equation numbers are the paper's."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ....problems import Floats

MU = 1e-3
CENTRALITY = 0.3
# FAIPAMAT 2.1, a MATLAB code for nonlinear FDIPA, caps the floor of (30) by the largest multiplier.
# This share of the mean one fits the published counts better.
FLOOR_CAP = 3e-3
LARGEST_FIRST = 1e5  # FAIPAMAT's bound on a first multiplier


def _printed_floor(d_alpha_squared: float, x_alpha: Floats, slacks: Floats) -> Floats | float:
    return MU * d_alpha_squared


def _capped_floor(d_alpha_squared: float, x_alpha: Floats, slacks: Floats) -> Floats | float:
    return min(MU * d_alpha_squared, FLOOR_CAP * float(np.abs(x_alpha).mean()))


def _central_floor(d_alpha_squared: float, x_alpha: Floats, slacks: Floats) -> Floats | float:
    """The printed floor depends on the problem's scale, and makes every other step tiny."""
    return CENTRALITY * np.mean(np.abs(x_alpha) * slacks) / slacks


@dataclass(frozen=True, kw_only=True)
class Version:
    xi: float  # ξ of (22)
    multiplier_floor: Callable[[float, Floats, Floats], Floats | float]  # of (30)
    first_multipliers: Callable[[Floats], Floats]  # from the slacks
    bounds_rho_by_multipliers: bool  # (22) takes dβ's slope to be at least Σx
    phase_one_xi: float
    phase_one_B: float  # phase I adds B·I to Q, as Algorithm 2.1 of the thesis does
    first_slack: float  # the least with which phase I starts
    truncated_steps: int  # the most that SPCG-T takes
    # Section 4.5 asks that f has settled and that dα is short. An optimal pair (xα, y) may stand
    # in for the second test, or for both.
    optimal_pair_replaces: Literal["nothing", "d_alpha", "both"]
    corrects_x: bool  # further solves mend Ax = b near the end
    # Whether the options `normalise`, `penalty` and `preconditioner=auto` may go beyond the paper.
    allows_additions: bool


PRINTED = Version(
    xi=0.7,
    multiplier_floor=_printed_floor,
    first_multipliers=np.ones_like,
    bounds_rho_by_multipliers=False,
    phase_one_xi=0.7,
    phase_one_B=0.0,
    first_slack=1.0,
    truncated_steps=1,
    optimal_pair_replaces="nothing",
    corrects_x=False,
    allows_additions=False,
)
# A fit to Tables 4 and 5, on their 14 problems with the fewest nonzeros.
FAVOURABLE = replace(
    PRINTED,
    xi=0.999,
    multiplier_floor=_capped_floor,
    first_multipliers=lambda slacks: np.minimum(1 / slacks, LARGEST_FIRST),
    phase_one_B=1e-4,
    first_slack=10.0,
    optimal_pair_replaces="d_alpha",
)
REPAIRED = replace(
    PRINTED,
    multiplier_floor=_central_floor,
    first_multipliers=np.reciprocal,
    bounds_rho_by_multipliers=True,
    truncated_steps=20,
    optimal_pair_replaces="both",
    corrects_x=True,
    allows_additions=True,
)
