from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from fdipa_bench import SemidefiniteProgram, Solution
from fdipa_bench.harness.worker.permutation import permuted
from tests.shrinking.test_reductions import planted_lp, planted_sdp


def blocks_at(sdp, x):
    blocks = [np.zeros((abs(size),) * 2) for size in sdp.block_sizes]
    values = np.r_[-1, x][sdp.matrix] * sdp.value
    for block, row, column, value in zip(sdp.block, sdp.row, sdp.column, values, strict=True):
        blocks[block][row, column] += value
        blocks[block][column, row] = blocks[block][row, column]
    return [b if size > 0 else np.diag(b) for b, size in zip(blocks, sdp.block_sizes, strict=True)]


def by_highs(lp):
    found = linprog(lp.c, A_ub=lp.A, b_ub=lp.row_upper, bounds=np.c_[lp.lower, lp.upper])
    return Solution("optimal", found.x, found.ineqlin.marginals, ray=lp.c)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_an_lps_answer_comes_back_in_the_order_of_the_file(order):
    lp = replace(planted_lp(order)[0], upper=np.linspace(1, 2, 60))
    shuffled, undo = permuted(lp, order)
    assert (shuffled.c != lp.c).any() and (shuffled.row_upper != lp.row_upper).any()
    assert shuffled.A.has_canonical_format and not shuffled.row_names
    found, expected = undo(by_highs(shuffled)), by_highs(lp)
    for name in ("x", "y", "ray"):
        assert getattr(found, name) == pytest.approx(getattr(expected, name), abs=1e-7)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_an_sdps_slack_comes_back_and_its_cones_keep_their_heads(order):
    cones = ("semidefinite", "second-order", "semidefinite", "rotated", "zero")
    sdp = replace(planted_sdp(order, sizes=(4, -5, 5, -5, -2)), cones=cones)
    shuffled, undo = permuted(sdp, order)
    SemidefiniteProgram(**vars(shuffled))  # it passes the checks
    slack, expected = blocks_at(shuffled, shuffled.c), blocks_at(sdp, sdp.c)
    found = undo(Solution("optimal", shuffled.c, Y=slack, S=slack, ray=shuffled.c))
    assert list(found.x) == list(found.ray) == list(sdp.c) != list(shuffled.c)
    for Y, S, block in zip(found.Y, found.S, expected, strict=True):
        assert np.allclose(Y, block) and np.allclose(S, block)
    for cone, heads in (("second-order", 1), ("rotated", 2)):
        own = slack[shuffled.cones.index(cone)]
        assert own[:heads] == pytest.approx(expected[cones.index(cone)][:heads])


def test_the_orders_are_the_same_in_every_release():
    lp = planted_lp(0)[0]
    assert permuted(lp, 0)[0] is lp
    assert list(permuted(replace(lp, c=np.arange(60)), 1)[0].c[:4]) == [40, 31, 45, 57]


def test_a_wrong_shape_is_left_for_the_verifier():
    short = permuted(planted_lp(0)[0], 1)[1](Solution("optimal", np.ones(3), np.array(1.0)))
    assert short.x.shape == (3,) and short.y.shape == ()
    assert len(permuted(planted_sdp(0), 1)[1](Solution("optimal", Y=[np.eye(2)])).Y) == 1
