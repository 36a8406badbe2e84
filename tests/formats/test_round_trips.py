"""What is written is read back exactly, by us and by others."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from fdipa_bench.errors import InputError
from fdipa_bench.formats import ConventionWarning, read_exact, read_problem, write_problem
from fdipa_bench.formats.mps import write_mps
from fdipa_bench.formats.sdpa import write_sdpa
from fdipa_bench.problems import LinearProgram, SemidefiniteProgram
from tests.formats.kit import NAMES, differences, random_linear_program, without_added_columns
from tests.fuzz.mutations import FORMATS, check, mutated, seeds
from tests.random_sdps import entry_places

pytestmark = pytest.mark.filterwarnings("error")


def random_semidefinite_program(seed):
    rng = np.random.default_rng(seed)
    variables, sizes = rng.integers(1, 6), rng.choice([-5, -2, -1, 1, 2, 5], rng.integers(1, 4))
    places = entry_places(variables, sizes)
    matrix, block, row, column = rng.permutation(places)[: rng.integers(1, len(places) + 1)].T
    value = rng.normal(size=len(row)) * 10.0 ** rng.integers(-30, 30, len(row))
    entries = {"matrix": matrix, "block": block, "row": row, "column": column, "value": value}
    return SemidefiniteProgram(c=rng.normal(size=variables), block_sizes=sizes, **entries)


def test_linear_programs(tmp_path):
    for seed in range(60):
        write_mps(problem := random_linear_program(seed), tmp_path / "p")
        assert not differences(read_problem(tmp_path / "p"), problem, ignore=NAMES), seed


def test_linear_programs_in_the_lp_format(tmp_path):
    for seed in range(60):
        problem, rng = random_linear_program(seed), np.random.default_rng(seed)
        sides = ("row_lower", "row_upper", "lower", "upper")
        problem = replace(problem, **{s: getattr(problem, s) * rng.choice([1, 0.1]) for s in sides})
        write_problem(problem, tmp_path / "p.lp")
        again = without_added_columns(read_problem(tmp_path / "p.lp"), problem)
        assert not differences(again, problem, ignore=NAMES), seed


def test_the_lp_format_changes_only_the_names_that_it_must(tmp_path):
    names = ("x.1", "x[1,a]", "x(1,a)", "1st", "a b", "a-b", "End", "free", "inflow", "é", "")
    problem = LinearProgram(
        c=1, A=np.eye(11), row_lower=1, row_upper=1, lower=-1, upper=np.inf, column_names=names
    )
    write_problem(problem, tmp_path / "p.lp")
    assert not differences(again := read_problem(tmp_path / "p.lp"), problem, ignore=NAMES)
    expected = "x.1 x(1,a) x(1,a)#2 _1st a_b a_b#2 _End _free _inflow _ _#2"
    assert " ".join(again.column_names) == expected


def test_a_range_that_no_double_spans_keeps_its_digits(tmp_path):
    problem = replace(random_linear_program(1), row_lower=-0.7, row_upper=0.7000000000000001)
    write_problem(problem, tmp_path / "p.mps")
    assert read_exact(tmp_path / "p.mps").row_upper[0] == Fraction("0.7000000000000001")


@pytest.mark.parametrize(
    ("name", "start"),
    [("p.MPS", b"NAME"), ("p.lp.gz", b"\x1f\x8b"), ("p.mps.bz2", b"BZh"), ("p.lp.xz", b"\xfd7z")],
)
def test_the_suffixes_choose_the_format_and_the_compression(tmp_path, name, start):
    write_problem(problem := replace(random_linear_program(1), row_lower=-np.inf), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert not differences(read_problem(tmp_path / name), problem, ignore=NAMES)


@pytest.mark.parametrize("name", ["p", "p.gz", "p.dat-s", "p.emps"])
def test_a_suffix_that_cannot_hold_the_problem(tmp_path, name):
    with pytest.raises(InputError, match=r"to hold an LP, the name must end in \.mps or \.lp"):
        write_problem(random_linear_program(1), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_bound_that_a_file_makes_infinite_is_pointed_out(tmp_path):
    with pytest.warns(ConventionWarning, match="read back as infinite"):
        write_problem(replace(random_linear_program(1), upper=1e25), tmp_path / "p.lp")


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


def test_crossed_row_bounds_and_an_infinite_constant_cannot_be_written(tmp_path):
    with pytest.raises(InputError, match="cannot hold a constant"):
        write_mps(replace(random_linear_program(1), offset=-1e20), tmp_path / "p")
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
