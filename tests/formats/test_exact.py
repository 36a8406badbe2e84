from dataclasses import fields
from fractions import Fraction

import pytest

from fdipa_bench.errors import InputError
from fdipa_bench.formats import read_exact, read_problem
from fdipa_bench.problems.exact import exact_of
from tests.formats.kit import CASES
from tests.formats.test_cases import READABLE

CONIC = [name for name in READABLE if ".mat" in name or ".cbf" in name]
MPS = """\
ROWS
 N cost
 G r
COLUMNS
 x cost 0.1 r {entry}
RHS
 rhs r 0.1 cost -1D-1
RANGES
 rng r 0.2
BOUNDS
 MI b x
 UP b x 0.12345678901234567890123
ENDATA
"""


def exact(tmp_path, text):
    (tmp_path / "problem").write_text(text, encoding="utf-8")
    return read_exact(tmp_path / "problem")


def rounded(value):
    if isinstance(value, list | tuple):
        return [rounded(each) for each in value]
    return float(value) if isinstance(value, Fraction) else value


@pytest.mark.filterwarnings("ignore::fdipa_bench.formats.ConventionWarning")
@pytest.mark.parametrize("name", [name for name in READABLE if name not in CONIC])
def test_it_rounds_to_the_problem_as_read(name):
    decimals, doubles = read_exact(CASES / name), exact_of(read_problem(CASES / name))
    for field in fields(decimals):
        order = sorted if field.name == "entries" else lambda value: value
        found, expected = (rounded(order(getattr(p, field.name))) for p in (decimals, doubles))
        assert found == expected, field.name


@pytest.mark.parametrize("name", CONIC)
def test_a_conic_format_has_no_exact_reading(name):
    with pytest.raises(InputError, match="proofs cover no"):
        read_exact(CASES / name)


def test_decimals_and_ranges_are_not_rounded(tmp_path):
    problem, tenth = exact(tmp_path, MPS.format(entry="-.3e-30")), Fraction(1, 10)
    assert (problem.c, problem.offset) == ([tenth], tenth)
    assert problem.entries == [(0, 0, Fraction(-3, 10**31))]
    assert (problem.row_lower, problem.row_upper) == ([tenth], [3 * tenth])
    assert (problem.lower, problem.upper) == ([None], [Fraction(12345678901234567890123, 10**23)])


@pytest.mark.parametrize(
    "body", ["0 1 1 1 0.7\n1 1 1 1 1.0000000000000000001", "{0.7}\n{1.0000000000000000001}"]
)
def test_an_sdp_keeps_all_its_digits(tmp_path, body):
    problem = exact(tmp_path, f"1\n1\n1\n0.1\n{body}\n")
    assert problem.c == [Fraction(1, 10)]
    assert [entry[-1] for entry in problem.entries] == [Fraction(7, 10), 1 + Fraction(1, 10**19)]


@pytest.mark.parametrize("entry", ["1e-999999999999", "0." + "1" * 5000])
def test_a_number_that_no_proof_could_hold_is_refused(tmp_path, entry):
    with pytest.raises(InputError, match="line 5: "):
        exact(tmp_path, MPS.format(entry=entry))
    with pytest.raises(InputError, match="line 6: "):
        exact(tmp_path, f"1\n1\n1\n1\n1 1 1 1 1\n0 1 1 1 {entry}\n")


def test_zero_may_have_any_exponent(tmp_path):
    assert exact(tmp_path, MPS.format(entry="0e999999999999")).entries == []
