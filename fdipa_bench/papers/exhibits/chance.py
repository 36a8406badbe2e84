"""Whether a difference between two methods, or a likeness to a paper, is more than chance."""

from collections.abc import Sequence

from scipy import stats

SIGNIFICANCE = 0.05


def sign_test(better: int, worse: int) -> float:
    """The two-sided p of this many gains and losses, if either is as likely as the other."""
    return float(stats.binomtest(better, better + worse).pvalue) if better + worse else 1.0


def correlation(ours: Sequence[float], theirs: Sequence[float]) -> float | None:
    """Pearson's r; None where there are too few values, or those of one side are all alike."""
    if len(ours) < 3 or len(set(ours)) == 1 or len(set(theirs)) == 1:
        return None
    return float(stats.pearsonr(ours, theirs).statistic)
