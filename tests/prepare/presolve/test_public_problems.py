"""Presolve on Netlib, against published sizes and HiGHS."""

import numpy as np
import pytest

from fdipa_bench.formats import read_problem
from fdipa_bench.prepare.presolve import parse_reductions, presolve
from fdipa_bench.problems import Status
from tests.prepare.presolve.oracle import highs_presolved_shape, round_trip

SMALL = [
    *("afiro", "agg", "bandm", "beaconfd", "boeing2", "bore3d", "capri", "finnis", "ganges"),
    *("recipe", "sc205", "scorpion", "seba", "shell", "ship04s", "stair", "tuff", "vtp.base"),
]


def read(mirror, suite, name):
    return read_problem(next((mirror / suite).glob(f"{name}.mps*")))


@pytest.mark.parametrize("name", SMALL)
def test_an_interior_optimum_is_restored(mirror, name):
    assert round_trip(read(mirror, "netlib", name), interior=True).status == Status.OPTIMAL


@pytest.mark.parametrize("name", ["bgdbg1", "bgprtr", "box1", "galenet", "itest6", "woodinfe"])
def test_infeasibility_is_proved_on_the_original(mirror, name):
    assert round_trip(read(mirror, "netlib-infeas", name)).status == Status.INFEASIBLE


def test_sizes_are_near_those_of_highs(mirror):
    problems = [read(mirror, "netlib", name) for name in SMALL]
    ours = np.sum([presolve(problem).problem.A.shape for problem in problems], axis=0)
    assert (ours <= 1.2 * np.sum([highs_presolved_shape(p) for p in problems], axis=0)).all()


# Table 2 of Celis and Herskovits (2022): variables, with slacks, and constraints.
@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("afiro", (51, 27)),
        ("agg", (478, 390)),
        ("blend", (111, 71)),
        ("scorpion", (412, 346)),
        ("sctap1", (644, 284)),
        ("share1b", (248, 112)),
    ],
)
def test_the_paper_set_gives_the_published_sizes(mirror, name, size):
    reduced = presolve(read(mirror, "netlib", name), parse_reductions("paper")).problem
    slacks = np.count_nonzero(reduced.row_lower < reduced.row_upper)
    assert (reduced.columns + slacks, reduced.rows) == size
