from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench.prepare.scaling import Scaling, scale_factors
from fdipa_bench.problems.arrays import as_csc

A = np.array([[1.0, -100, 0, 0], [0, 4, 0.5, 0], [-20, 3, 7, 0], [0, 0, 0, 0]])
FORMULAS = {
    "arithmetic": lambda a: len(a) / a.sum(),
    "entropy": lambda a: len(a) / a.sum(),
    "buchet-1": lambda a: ((1 / a).sum() / a.sum()) ** 0.5,
    "buchet-2": lambda a: ((1 / a**2).sum() / (a**2).sum()) ** 0.25,
    "buchet-inf": lambda a: (a.max() * a.min()) ** -0.5,
    "equilibration": lambda a: 1 / a.max(),
    "none": lambda a: 1.0,
}


@pytest.mark.parametrize("name", FORMULAS)
def test_one_pass_over_the_rows_and_one_over_the_columns(name):
    def factors(lines):
        return np.array([FORMULAS[name](abs(a[a != 0])) if a.any() else 1 for a in lines])

    rows, columns = scale_factors(as_csc(A), name)
    np.testing.assert_allclose(rows, factors(A))
    np.testing.assert_allclose(columns, factors((rows[:, None] * A).T))


@pytest.mark.parametrize(("power", "passes"), [(1, 1), (4, 4)])
def test_mpsx_takes_geometric_passes_while_the_entries_vary_and_then_equilibrates(power, passes):
    scaled = given_matrix = A**power
    for name in ["buchet-inf"] * passes + ["equilibration"]:
        rows, columns = scale_factors(as_csc(scaled), name)
        scaled = rows[:, None] * scaled * columns
    rows, columns = scale_factors(as_csc(given_matrix), "mpsx")
    np.testing.assert_allclose(rows[:, None] * given_matrix * columns, scaled)


@given(st.integers(0, 10**6))
def test_the_geometric_scaling_undoes_a_bad_one(seed):
    rng = np.random.default_rng(seed)
    spoilt = np.outer(*10 ** rng.uniform(-5, 5, (2, 8))) * rng.choice([-1, 1], (8, 8))
    rows, columns = scale_factors(as_csc(spoilt), "geometric")
    np.testing.assert_allclose(abs(rows[:, None] * spoilt * columns), 1)


@pytest.mark.parametrize("name", get_args(Scaling))
def test_extreme_entries_give_finite_factors(name):
    factors = np.concatenate(scale_factors(as_csc([[1e-200, 1e200], [1, 0]]), name))
    assert np.isfinite(factors).all() and (factors > 0).all()
