from itertools import combinations, permutations

import numpy as np
import pytest

from fdipa_bench.errors import InputError
from fdipa_bench.suites import load, locate, resolve
from fdipa_bench.suites.qaplib import read_qap, relaxation
from tests.formats.kit import highs_optimum


@pytest.mark.parametrize("seed", range(3))
def test_each_assignment_is_feasible_at_its_true_cost(seed):
    rng, n = np.random.default_rng(seed), 5
    flow, distance = (np.triu(rng.integers(low, 4, (n, n)).clip(0), 1) for low in (-3, 1))
    edges = list(zip(*flow.nonzero(), strict=True))
    flow, distance = flow + flow.T, distance + distance.T
    problem, costs = relaxation(flow, distance), []
    for place in permutations(range(n)):
        y = [{place[i], place[k]} == set(p) for i, k in edges for p in combinations(range(n), 2)]
        point = np.concatenate([np.eye(n)[list(place)].ravel(), y])
        rows = problem.A @ point
        assert (problem.row_lower <= rows).all() and (rows <= problem.row_upper).all()
        costs.append((flow * distance[np.ix_(place, place)]).sum())
        assert problem.c @ point == costs[-1]
    assert 0 < highs_optimum(problem)[1] <= min(costs) + 1e-9


def test_chr12a_has_its_reference(mirror):
    (instance,) = resolve(["chr12a"])
    _, objective = highs_optimum(load(instance, locate(instance, mirror, download=False)))
    assert objective == pytest.approx(instance.reference, rel=1e-9)


def test_the_sparser_matrix_is_the_flow(tmp_path):
    (tmp_path / "q").write_text("3\n\n0 1 2\n1 0 3\n2 3 0\n\n0 7 0\n7 0 0\n0 0 0\n")
    flow, distance = read_qap(tmp_path / "q")
    assert (flow.sum(), distance.sum()) == (14, 12)


@pytest.mark.parametrize("text", ["", "2 0 1 1 0", "two", "2 0 1 2 0 0 1 1 0"])
def test_a_bad_file(tmp_path, text):
    (tmp_path / "q").write_text(text)
    with pytest.raises(InputError, match="matrices"):
        read_qap(tmp_path / "q")


@pytest.mark.parametrize(("name", "size"), [("els19", (4350, 13186)), ("scr15", (2234, 6210))])
def test_with_slacks_the_sizes_are_those_in_bertis_table(mirror, name, size):
    (instance,) = resolve([name])
    problem = load(instance, locate(instance, mirror, download=False))
    assert (problem.rows, problem.columns + np.isinf(problem.row_lower).sum()) == size
