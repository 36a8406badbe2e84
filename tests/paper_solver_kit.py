"""What the tests of the papers' LP methods share."""

import numpy as np
import pytest

from fdipa_bench import LinearProgram, suites
from fdipa_bench.formats import read_problem


def netlib(mirror, name):
    """A Netlib problem and its reference optimum."""
    (instance,) = suites.resolve([f"netlib/{name}"])
    path = mirror / "netlib" / instance.file
    if not path.is_file():
        pytest.skip(f"the mirror has no {name}")
    return read_problem(path), instance.reference


def within(reference, gap=1e-6):
    return pytest.approx(reference, abs=gap * (1 + abs(reference)))


def interior_program(seed, rows=8, columns=20):
    """Ax = b and x ≥ 0, with some upper bounds. The primal and the dual both have an interior."""
    rng = np.random.default_rng(seed)
    A, x = rng.normal(size=(rows, columns)), rng.uniform(0.5, 2, columns)
    c = rng.normal(size=rows) @ A + rng.uniform(0.1, 1, columns)
    upper = np.where(rng.random(columns) < 0.3, x + 1, np.inf)
    return LinearProgram(c=c, A=A, row_lower=A @ x, row_upper=A @ x, lower=0, upper=upper)
