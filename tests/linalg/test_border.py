import numpy as np
import pytest

from fdipa_bench.linalg.cones.pattern import bordered


@pytest.mark.parametrize(
    ("counts", "border"),
    [
        ([], 0),
        ([3] * 50, 0),
        ([3] * 50 + [5000, 300], 2),
        ([1000] * 5000, 0),
        ([250] * 5000 + [100_000], 1),
    ],
)
def test_a_few_long_terms_border_the_schur_complement(counts, border):
    assert bordered(np.array(counts, dtype=int)).sum() == border
