"""FDIPA along dα alone, as in section 4.7 of Celis and Herskovits (2022)."""

from functools import partial

from ...interface import Solver
from .fdipa import Options, solve

SOLVER = Solver(
    summary="FDIPA without its deflection (Tits and Zhou)",
    kinds=("lp",),
    options=Options,
    solve=partial(solve, perturbed=False),
)
