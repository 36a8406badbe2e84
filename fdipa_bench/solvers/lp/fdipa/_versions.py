"""The versions of FDIPA, each a record of named choices. Equation numbers are the paper's."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ....problems import Floats

MU = 1e-3
CENTRALITY = 0.3
# From FAIPAMAT 2.1, a MATLAB code for nonlinear FDIPA: the floor of (30) is at most this share of
# the largest multiplier, and no first multiplier is above the second figure.
FLOOR_CAP, LARGEST_FIRST = 1e-3, 1e5


def _printed_floor(d_alpha_squared: float, x_alpha: Floats, slacks: Floats) -> Floats | float:
    return MU * d_alpha_squared


def _capped_floor(d_alpha_squared: float, x_alpha: Floats, slacks: Floats) -> Floats | float:
    capped = min(MU * d_alpha_squared, FLOOR_CAP * x_alpha.max())
    return capped if capped > 0 else 0.1 * d_alpha_squared


def _central_floor(d_alpha_squared: float, x_alpha: Floats, slacks: Floats) -> Floats | float:
    """The printed floor depends on the problem's scale, and makes every other step tiny."""
    return CENTRALITY * np.mean(np.abs(x_alpha) * slacks) / slacks


@dataclass(frozen=True, kw_only=True)
class Version:
    xi: float  # ξ of (22)
    multiplier_floor: Callable[[float, Floats, Floats], Floats | float]  # of (30)
    first_multipliers: Callable[[Floats], Floats]  # from the slacks
    bounds_rho_by_multipliers: bool  # (22) takes dβ's slope to be at least Σx
    least_z: float  # phase I's bound on z
    truncated_steps: int  # the most that SPCG-T takes
    stops_on_residuals: bool  # of (xα, y), and not on the test of section 4.5
    # Whether the options `normalise`, `penalty` and `preconditioner=auto` may go beyond the paper.
    allows_additions: bool


PRINTED = Version(
    xi=0.7,
    multiplier_floor=_printed_floor,
    first_multipliers=np.ones_like,
    bounds_rho_by_multipliers=False,
    least_z=-1.0,
    truncated_steps=1,
    stops_on_residuals=False,
    allows_additions=False,
)
FAVOURABLE = replace(
    PRINTED,
    multiplier_floor=_capped_floor,
    first_multipliers=lambda slacks: np.minimum(1 / slacks, LARGEST_FIRST),
    least_z=-0.1,
)
REPAIRED = replace(
    PRINTED,
    multiplier_floor=_central_floor,
    first_multipliers=np.reciprocal,
    bounds_rho_by_multipliers=True,
    truncated_steps=20,
    stops_on_residuals=True,
    allows_additions=True,
)
