"""What is written is read back exactly, by us and by others."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from fdipa_bench.errors import InputError
from fdipa_bench.formats import read_problem
from fdipa_bench.formats.mps import write_mps
from fdipa_bench.formats.sdpa import write_sdpa
from fdipa_bench.problems import SemidefiniteProgram
from tests.formats.kit import NAMES, differences, random_linear_program
from tests.fuzz.mutations import FORMATS, check, mutated, seeds

pytestmark = pytest.mark.filterwarnings("error")


def random_semidefinite_program(seed):
    rng = np.random.default_rng(seed)
    variables, sizes = rng.integers(1, 6), rng.choice([-5, -2, -1, 1, 2, 5], rng.integers(1, 4))
    places = [
        (matrix, block, i, j)
        for matrix in range(variables + 1)
        for block, size in enumerate(sizes)
        for i in range(abs(size))
        for j in (range(i, size) if size > 0 else [i])
    ]
    matrix, block, row, column = rng.permutation(places)[: rng.integers(1, len(places) + 1)].T
    value = rng.normal(size=len(row)) * 10.0 ** rng.integers(-30, 30, len(row))
    entries = {"matrix": matrix, "block": block, "row": row, "column": column, "value": value}
    return SemidefiniteProgram(c=rng.normal(size=variables), block_sizes=sizes, **entries)


def test_linear_programs(tmp_path):
    for seed in range(60):
        write_mps(problem := random_linear_program(seed), tmp_path / "p")
        assert not differences(read_problem(tmp_path / "p"), problem, ignore=NAMES), seed


@pytest.mark.filterwarnings("ignore:.*both as sparse and as dense")
def test_semidefinite_programs(tmp_path):
    for seed in range(60):
        write_sdpa(problem := random_semidefinite_program(seed), tmp_path / "p")
        assert not differences(read_problem(tmp_path / "p"), problem), seed


@pytest.mark.parametrize(
    ("pattern", "kept"),
    [
        *((pattern, True) for pattern in ("OBJ{}", "a_very_long_name[{}]", "é{}", "*{}")),
        *((pattern, False) for pattern in ("a {}", "a $ {}", "${}", "a\n{}", "same", "")),
    ],
)
def test_names_are_kept_where_mps_can_hold_them(tmp_path, pattern, kept):
    problem = random_linear_program(1)
    rows, columns = (tuple(pattern.format(k or "_") for k in range(n)) for n in problem.A.shape)
    write_mps(problem := replace(problem, row_names=rows, column_names=columns), tmp_path / "p")
    assert differences(read_problem(tmp_path / "p"), problem) == ([] if kept else list(NAMES))


def test_an_sdp_whose_matrices_are_all_zero(tmp_path):
    assert check(b"1\n1\n2\n1\n1 1 1 1 0\n", tmp_path / "p")


def test_crossed_row_bounds_cannot_be_written(tmp_path):
    with pytest.raises(InputError, match="lower bound exceeds"):
        write_mps(replace(random_linear_program(1), row_lower=1, row_upper=0), tmp_path / "p")


@pytest.mark.parametrize("form", FORMATS)
def test_a_damaged_file_gives_a_problem_or_our_own_error(tmp_path, form):
    random, samples, outcomes = Random(0), seeds(form), set()
    for _ in range(500):
        data = random.choice(samples)
        for _ in range(random.randint(1, 3)):
            data = mutated(data, form, random)
        outcomes.add(check(data, tmp_path / "p"))
    assert outcomes == {True, False}
