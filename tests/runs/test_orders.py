"""The regression check on runs with permutations."""

import pytest

from fdipa_bench.problems import Status
from fdipa_bench.runs.findings import Tolerances
from fdipa_bench.runs.regression import compare
from fdipa_bench.runs.results_csv import header_line, read_results, result_line
from tests.made_up_runs import failed, solved

ROWS = {
    "y": solved,
    "n": failed,
    "f": lambda name, **facts: failed(name, status=Status.OPTIMAL, **facts),
    "s": lambda name, **facts: solved(name, iterations=60, **facts),
}


def findings(before, after, names=("p",)):
    """A letter for each order: solved, not solved, a false claim, or slow."""
    sides = (
        [ROWS[c](name, permutation=k) for name in names for k, c in enumerate(letters)]
        for letters in (before, after)
    )
    comparison = compare(*([*rows, solved("steady")] for rows in sides), Tolerances())
    return [f.kind for check in comparison.checks for f in check.findings], bool(comparison.flips)


@pytest.mark.parametrize(
    ("before", "after", "kinds", "flips"),
    [
        ("yyy", "yyy", [], False),
        ("yyy", "nyy", [], True),
        ("yyy", "nnn", ["lost"], False),
        ("yyn", "nnn", ["lost"], True),
        ("ynn", "nnn", [], True),
        ("y", "nyy", [], True),
        ("y", "nnn", ["lost"], False),
        ("yyyyyy", "ynnnnn", ["flips"], True),
        ("yyy", "yfy", ["false claim"], True),
        ("yyf", "yfy", [], True),
        ("nnf", "fff", ["false claim"], False),
        ("yyy", "ysy", [], False),
        ("yyy", "sys", ["iterations"], False),
        ("yyy", "y", ["missing"], False),
    ],
)
def test_a_flip_is_told_from_a_loss(before, after, kinds, flips):
    assert findings(before, after) == (kinds, flips)


def test_many_flips_in_one_direction_fail():
    assert findings("yyy", "yny", "abcdef")[0] == ["flips"]
    assert findings("yny", "yyy", "abcdef")[0] == findings("yny", "nyy", "abcdef")[0] == []


def test_a_users_own_column_of_that_name_does_not_stop_an_earlier_file(tmp_path):
    text = header_line() + result_line(solved("p")).replace(",0,2\n", ",by hand,2\n")
    (tmp_path / "old.csv").write_text(text, encoding="utf-8")
    assert "by hand" in text and read_results(tmp_path / "old.csv") == [solved("p")]
