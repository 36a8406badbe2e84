import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench import InputError, SemidefiniteProgram


def program(*entries, **changes):
    fields = dict(
        zip(("matrix", "block", "row", "column", "value"), zip(*entries, strict=True), strict=True)
    )
    return SemidefiniteProgram(**{"c": [1], "block_sizes": [2, -2]} | fields | changes)


@pytest.mark.parametrize(
    ("entry", "changes", "cause"),
    [
        ((1, 0, 0, 1, 5), {}, r"entry 1 \(matrix 1, block 0, row 0, column 1\) repeats"),
        ((1, 0, 1, 0, 1), {}, "mirror image"),
        ((2, 0, 0, 0, 1), {}, "needs a matrix"),
        ((-1, 0, 0, 0, 1), {}, "needs a matrix"),
        ((0, 2, 0, 0, 1), {}, "no block"),
        ((0, -1, 0, 0, 1), {}, "no block"),
        ((0, 0, 2, 0, 1), {}, "outside its block"),
        ((0, 0, -1, 0, 1), {}, "outside its block"),
        ((0, 1, 0, 1, 1), {}, "diagonal"),
        ((0, 0, 0.5, 1, 1), {}, "row must hold whole numbers"),
        ((0, 0, 0, 2**32, 1), {}, "column must hold whole numbers"),
        ((0, 0, 0, 0, np.nan), {}, "value must be finite"),
        ((0, 0, 0, 0, 1j), {}, "real numbers"),
        ((0, 0, 0, 0, 1), {"c": [np.inf]}, "c must be finite"),
        ((0, 0, 0, 0, 1), {"c": [[1]]}, "c must be a vector"),
        ((0, 0, 0, 0, 1), {"block_sizes": 2}, "block_sizes must be a vector"),
        ((0, 0, 0, 0, 1), {"row": [0]}, "row has shape"),
    ],
)
def test_each_rule_is_checked(entry, changes, cause):
    with pytest.raises(InputError, match=cause):
        program((1, 0, 0, 1, 1), entry, **changes)


def test_what_has_one_meaning_is_accepted():
    made = program((1, 0, 1.0, 0, 3), (1, 0, 0, 1, 0), block_sizes=iter([2, -2]))
    assert (made.row.tolist(), made.column.tolist(), made.block_sizes) == ([0, 0], [1, 1], (2, -2))


@given(st.lists(st.tuples(*[st.integers(0, 1)] * 4), min_size=1, max_size=6), st.booleans())
def test_only_a_repeated_position_is_taken_for_one(places, huge):
    sizes = [2**30] * 16 if huge else [2, 2]  # of an order at which the keys wrap round
    entries = [(*place, 1.0) for place in places]
    if len({(k, b, min(i, j), max(i, j)) for k, b, i, j in places}) == len(places):
        assert len(program(*entries, block_sizes=sizes).value) == len(places)
    else:
        with pytest.raises(InputError, match="repeats"):
            program(*entries, block_sizes=sizes)
