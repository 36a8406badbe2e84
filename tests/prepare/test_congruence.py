from dataclasses import replace

import numpy as np
import pytest

from fdipa_bench.prepare.blocks import split_blocks
from fdipa_bench.prepare.congruence import scalings
from fdipa_bench.problems import Solution, Status
from tests.random_sdps import dense_matrices, from_blocks, full_matrix, random_sdp
from tests.rescaled_sdps import random_units


def products(problem, solution):
    """cᵀx, each <Fᵢ, Y> − cᵢ times xᵢ, and <F₀, Y>."""
    inner = (dense_matrices(problem) * full_matrix(solution.Y)).sum(axis=(1, 2))
    return np.array([problem.c @ solution.x, *((inner[1:] - problem.c) * solution.x), inner[0]])


@pytest.mark.parametrize("seed", range(10))
def test_scaling_changes_all_products_by_one_power_of_two(seed):
    rng = np.random.default_rng(seed)
    problem = split_blocks(random_sdp(seed, "badly scaled", "mixed").problem).problem
    *_, scaled = scalings(problem)
    Y = [rng.random((k, k) if k > 0 else -k) for k in problem.block_sizes]
    solution = Solution(Status.OPTIMAL, rng.standard_normal(problem.variables), Y=Y)
    np.testing.assert_array_equal(
        products(scaled.problem, solution),
        products(problem, scaled.undo(solution)) * scaled.cost * scaled.matrices[0],
    )


@pytest.mark.parametrize("seed", range(10))
def test_scaling_undoes_a_change_of_units(seed):
    rng = np.random.default_rng(seed)
    matrices = [[np.zeros(0), rng.uniform(1, 2, (4, 4))] for _ in range(4)]
    plain = from_blocks(rng.uniform(1, 2, 3), matrices)
    *_, scaled = scalings(random_units(plain, rng).problem(plain))
    for values in (scaled.problem.value, scaled.problem.c):
        assert 2.0**-12 <= values.min() <= values.max() <= 2


def test_a_far_bound_is_left_out_and_then_brought_back():
    """x ≥ 1 and x ≤ 1e12."""
    problem = from_blocks([1], [[np.array([1, -1e12])], [np.array([1, -1.0])]])
    first, *later = scalings(problem)
    assert [len(scaled.problem.value) for scaled in (first, *later)] == [3, 4, 4]
    unit = first.matrices[0] / first.matrices[1]
    inside = Solution(Status.OPTIMAL, np.array([0.9e12 * unit]))
    assert first.admits(inside)
    assert not first.admits(replace(inside, x=np.array([1.1e12 * unit])))
    assert not first.admits(replace(inside, ray=np.ones(1)))
