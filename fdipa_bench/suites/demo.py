"""The suite that needs no files: how each problem is built, and its optimum."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..problems import Problem
from . import demo_lp as lp
from .demo_sdp import GENERATED

SIMPLEX, CLOSED_FORM = "HiGHS 1.16 simplex", "closed form"


class Recipe(NamedTuple):
    build: Callable[[], Problem]
    reference: float
    source: str


def _planted(optimum: float, **shape: int) -> Recipe:
    return Recipe(partial(lp.planted, optimum=optimum, **shape), optimum, "by construction")


RECIPES = {
    "transport": Recipe(partial(lp.transport, 15, 25, seed=1), 17202.0, SIMPLEX),
    "assignment": Recipe(partial(lp.assignment, 20, seed=2), 153.0, SIMPLEX),
    "multicommodity": Recipe(partial(lp.multicommodity_flow, 6, 8, seed=3), 3695.0, SIMPLEX),
    "max-flow": Recipe(partial(lp.maximum_flow, 12, seed=4), 100.0, SIMPLEX),
    "production": Recipe(partial(lp.production_plan, 8, 24, seed=5), 96096.75, SIMPLEX),
    "diet": Recipe(partial(lp.diet, 25, 60, seed=6), 402.16120164286, SIMPLEX),
    "shifts": Recipe(partial(lp.shift_cover, 168, seed=7), 25622.0, SIMPLEX),
    "l1-regression": Recipe(partial(lp.l1_regression, 150, 8, seed=8), 1438.5011570446, SIMPLEX),
    "qap-grid8": Recipe(partial(lp.quadratic_assignment, 4, 2, seed=9), 228.0, SIMPLEX),
    "klee-minty8": Recipe(partial(lp.klee_minty, 8), 5.0**8, CLOSED_FORM),
    "degenerate": _planted(100.0, rows=50, columns=150, rank=50, positive=30, seed=10),
    "rank-deficient": _planted(-250.0, rows=60, columns=120, rank=40, positive=40, seed=11),
} | {name: Recipe(build, optimum, CLOSED_FORM) for name, (build, optimum) in GENERATED.items()}
