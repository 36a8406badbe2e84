"""Exact tests on counts, and the correction for making several tests."""

from collections.abc import Sequence

SIGNIFICANCE = 0.05


def sign_test(wins: int, losses: int) -> float:
    """The two-sided p if a win is as likely as a loss. On solved counts it is McNemar's test."""
    from scipy.stats import binomtest

    return float(binomtest(wins, wins + losses).pvalue) if wins + losses else 1.0


def fewer_successes(before: tuple[int, int], after: tuple[int, int]) -> float:
    """Fisher's one-sided p for a fall in the rate of success, from (successes, trials)."""
    from scipy.stats import fisher_exact

    table = [[successes, trials - successes] for successes, trials in (before, after)]
    return float(fisher_exact(table, alternative="greater").pvalue)


def holm(ps: Sequence[float | None]) -> list[float | None]:
    """Holm's correction: the chance of any false finding among these is at most the level.

    None stands for a test that could not be made.
    """
    rising = sorted((p, index) for index, p in enumerate(ps) if p is not None)
    corrected, least = list(ps), 0.0
    for rank, (p, index) in enumerate(rising):
        corrected[index] = least = max(least, min((len(rising) - rank) * p, 1.0))
    return corrected
