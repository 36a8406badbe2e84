import json

import numpy as np
import pytest
from scipy import sparse

import fdipa_bench as fb
from fdipa_bench.solvers.form_facts import form_facts, rank_deficiency
from tests.harness_kit import run_command


@pytest.mark.parametrize("seed", range(8))
def test_the_rank_is_that_of_the_singular_values_in_any_units(seed):
    random = np.random.default_rng(seed)
    A = random.normal(size=(30, 50)) * (random.random((30, 50)) < 0.15)
    A = np.vstack([A, random.integers(-1, 2, (seed, 30)) @ A, np.zeros((seed % 2, 50))])
    scaled = 10 ** random.uniform(-1, 1, (len(A), 1)) * A * 10 ** random.uniform(-4, 4, 50)
    assert rank_deficiency(sparse.csc_array(scaled)) == len(A) - np.linalg.matrix_rank(A)


@pytest.mark.parametrize(
    ("name", "fact", "count"),
    [
        ("scorpion", "rank_deficiency", 30),
        ("capri", "split_free_columns", 14),
        ("afiro", "standard_columns", 51),
    ],
)
def test_the_known_traits_of_netlib(capsys, mirror, name, fact, count):
    flags = ["--standard-form", "--options", "presolve=none", "--json", "--mirror", mirror]
    assert json.loads(run_command(capsys, "info", name, *flags)[1])[fact] == count


def test_columns_that_fill_the_factor_are_dense():
    A = sparse.hstack([sparse.eye_array(800), np.ones((800, 2))])
    lp = fb.LinearProgram(c=1, A=A, row_lower=1, row_upper=1, lower=0, upper=np.inf)
    assert form_facts(fb.standard_form(lp, presolve="none"))["dense_columns"] == 2
