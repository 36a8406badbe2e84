import numpy as np
import pytest

from fdipa_bench import stats


def trial(random, factor, problems=30, orders=3):
    """Whole counts. Each solver has its own luck with a problem, and further luck in each order."""
    size = random.uniform(10, 60, (problems, 1, 1))
    luck = random.normal(0, 0.05, (problems, 1, 2)) + random.normal(0, 0.04, (problems, orders, 2))
    return stats.paired_ratio(np.rint(size * np.exp(luck) * [factor, 1]).tolist())


def test_equal_solvers_are_called_different_in_about_one_trial_of_twenty():
    random = np.random.default_rng(1)
    trials = [trial(random, 1.0) for _ in range(600)]
    assert 0.03 <= np.mean([each.is_significant for each in trials]) <= 0.07
    assert 0.93 <= np.mean([each.low <= 1 <= each.high for each in trials]) <= 0.97


def test_a_planted_gain_of_a_tenth_is_found():
    random = np.random.default_rng(2)
    trials = [trial(random, 0.9) for _ in range(60)]
    assert all(each.is_significant and each.high < 1 for each in trials)
    assert np.mean([each.ratio for each in trials]) == pytest.approx(0.9, abs=0.005)


def test_an_interval_worked_by_hand():
    found = stats.paired_ratio([[(1, 2)], [(3, 3)], [(1, 4), (1, 4)], []])
    half = 4.302653 / 3**0.5  # in powers of two the logs are -1, 0 and -2
    assert (found.ratio, found.low, found.high) == pytest.approx(2 ** (np.r_[0, -half, half] - 1))
    assert (found.wins, found.ties, found.losses, found.problems) == (2, 1, 0, 3)


def test_more_orders_are_not_more_problems():
    pairs = [[(9, 10)], [(12, 11)], [(20, 25)]]
    once, often = stats.paired_ratio(pairs), stats.paired_ratio([each * 50 for each in pairs])
    assert (often.p, often.low) == pytest.approx((once.p, once.low))


@pytest.mark.parametrize(("count", "p"), [(0, None), (1, None), (3, 0.25), (7, 1 / 64)])
def test_a_few_problems_that_agree_prove_little(count, p):
    assert stats.paired_ratio([[(9, 10)]] * count).p == p


def test_ties_alone_are_no_difference():
    assert stats.paired_ratio([[(2, 3), (3, 2)]] * 9) == stats.Ratio(1, 1, 1, 0, 9, 0, 1)


def test_the_exact_tests_and_holms_correction():
    assert stats.sign_test(6, 0) == pytest.approx(1 / 32) and stats.sign_test(0, 0) == 1
    assert stats.fewer_successes((5, 5), (0, 5)) == pytest.approx(1 / 252)
    assert stats.holm([0.04, None, 0.01, 0.03]) == pytest.approx([0.06, None, 0.03, 0.06])


def test_the_spread_from_order():
    spread = stats.order_spread([[10, 40], [10, 10]])
    assert (spread.lowest, spread.highest, spread.deviation) == pytest.approx((10, 20, 1))
    assert stats.order_spread([[10], [20]]) is None
