"""The rules of the LP format, one at a time."""

from fractions import Fraction
from math import inf

import pytest

from fdipa_bench.formats import read_exact
from fdipa_bench.formats.lp import items
from tests.formats.kit import CASES, parse, parse_with_warnings, refusal


def lp(rows="c: x + y >= 1", bounds="", objective="x + y", rest=""):
    """The objective is on line 2, and the rows start on line 4."""
    parts = ["Minimize", objective, "Subject To", rows, bounds and f"Bounds\n{bounds}", rest, "End"]
    return "\n".join(filter(None, parts)) + "\n"


@pytest.fixture(autouse=True, params=[1, 1000])
def _batch_size(request, monkeypatch):
    monkeypatch.setattr(items, "BATCH_ITEMS", request.param)


@pytest.mark.parametrize(
    ("objective", "costs", "constant"),
    [
        ("3x-y", {"x": 3, "y": -1}, 0),
        ("2e1 x + 2 e1 + 2e + 1d3", {"x": 20, "e1": 2, "e": 2, "d3": 1}, 0),
        ("o : 7 + -2 x - - y + x \\ + z\n - 1.5", {"x": -1, "y": 1}, 5.5),
        ("inflow + 2\n stock", {"inflow": 1, "stock": 2}, 0),
        ("x[a-b,1:2] - x(-1)+x(+y", {"x[a-b,1:2]": 1, "x(-1)": -1, "x(": 1, "y": 1}, 0),
        ("max + X +\n bin", {"max": 1, "X": 1, "bin": 1}, 0),
        ("2 .ETH - ...01 + .5x", {".ETH": 2, "...01": -1, "x": 0.5}, 0),
        ("obj:", {}, 0),
    ],
)
def test_terms(objective, costs, constant):
    problem = parse(lp("", objective=objective))
    assert dict(zip(problem.column_names, problem.c, strict=True)) == costs
    assert problem.offset == constant


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("x < 1\n y => 2\n x =< 3", [("R1", -inf, 1), ("R2", 2, inf), ("R3", -inf, 3)]),
        ("max: x = -0 end: y == 2", [("max", 0, 0), ("end", 2, 2)]),
        ("1: 6 >= 2 x - y >= -1\n1: -inf <= x <= 1e20", [("1", -1, 6), ("1#2", -inf, inf)]),
        ("a: <= 5\nb: 1 <= <= 2\nc: 3 >= 1\nx = 1", [("a", -inf, 5), ("b", 1, 2), ("c", -2, inf)]),
        ("c: x\n >=\n 4\n gen + st = 1", [("c", 4, inf), ("R2", 1, 1)]),
        ("x = 1\nLazy  Constraints 2\n l: y <= 3", [("R1", 1, 1), ("l", -inf, 3)]),
    ],
)
def test_rows(rows, expected):
    problem = parse(lp(rows))
    found = list(zip(problem.row_names, problem.row_lower, problem.row_upper, strict=True))
    assert found[: len(expected)] == expected


@pytest.mark.parametrize(
    ("bounds", "integers", "expected"),
    [
        ("gen <= 4", "", (0, 4)),
        ("gen FREE\n gen <= -2", "", (-inf, -2)),
        ("3 >= gen >= -Infinity", "", (-inf, 3)),
        ("2 = gen", "", (2, 2)),
        ("-inf <= gen\n gen <= +INF", "", (-inf, inf)),
        ("gen <= -2", "", (0, -2)),
        ("gen free", "Binaries gen", (0, 1)),
        ("1 <= gen <= 5", "BIN gen", (1, 5)),
        ("", "Generals gen", (0, inf)),
    ],
)
def test_bounds_of_a_column_that_is_named_like_a_keyword(bounds, integers, expected):
    problem, _ = parse_with_warnings(lp("", bounds, "2 gen", integers))
    assert (*problem.lower, *problem.upper) == expected


@pytest.mark.parametrize(
    ("text", "warning", "rows"),
    [
        (lp(rest="User Cuts\n u: x <= 0\nLazy Constraints\n y <= 9"), "line 6: user cuts", 2),
        (lp("c: 2 bin >= 1", rest="General\n bin"), "line 6: 'bin' is read as a keyword", 1),
        (lp() + "Minimize 3 * z", "line 6: what follows End", 1),
    ],
)
def test_a_warning_names_its_line(text, warning, rows):
    problem, (said,) = parse_with_warnings(text)
    assert warning in said and problem.rows == rows


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (lp("c: x + 1 >= 2"), 4, "left side"),
        (lp("c: 1\n + x >= 2"), 4, "left side"),
        (lp("c: x >= y"), 4, "move 'y' to the left"),
        (lp("c: x >= 2 y\n + x >= 1"), 4, "move 'y' to the left"),
        (lp("c: x >= 2 - y\n - x >= 1"), 4, "move '- y' to the left"),
        (lp("c: x + y\nd: x >= 1"), 4, "expected a relation"),
        (lp("c: x y >= 1"), 4, "expected + or -"),
        (lp("c: x <> 1"), 4, "unexpected '<> 1'"),
        (lp("c: x > = 1"), 4, "expected one relation"),
        (lp("c: 1 <= x >= 0"), 4, "two relations"),
        (lp("c: x >= 1e30"), 4, "required to be infinite"),
        (lp("c: 3 * x >= 1"), 4, "no product"),
        (lp("c: b = 1 -> x >= 1"), 4, "indicator"),
        (lp("c: x ^ 2 <= 1"), 4, "quadratic"),
        (lp("c: 1e999 x <= 1"), 4, "not a finite number"),
        (lp("c: 1e308 x + 1e308 x <= 1"), 4, "too large"),
        (lp(objective="x + 1,5"), 2, "'1,5' does not start with a number"),
        (lp(objective="x + 1e20"), 2, "constant is infinite"),
        (lp(objective="1.2.3 x"), 2, "does not start with a number"),
        (lp(objective="x\N{MINUS SIGN}y"), 2, "typeset minus"),
        (lp(objective="x\n c: x >= 1"), 3, "'Subject To' missing"),
        (lp(bounds="x\n y <= 1"), 6, "expected a bound"),
        (lp(bounds="x <= 1\n 2 y <= 1"), 7, "expected a bound such as '1 <= x <= 2'"),
        (lp(bounds="x <= y"), 6, "expected a bound"),
        (lp(bounds="x <= -inf"), 6, "required to be infinite"),
        (lp(rest="General\n x + y"), 6, "expected a column's name"),
        (lp(rest="Semi-Continuous\n x"), 5, "more than a linear program"),
        (lp(rest="SOS\n s1: S1:: x:1 y:2"), 5, "more than a linear program"),
        ("Maximize multi-objectives\n a: Priority=1\n", 1, "several objectives"),
        ("\\ a comment\nSubject To\n x >= 1\nEnd", 2, "expected Minimize or Maximize"),
        ("// a model\nmin: x;", 1, "lp_solve"),
    ],
)
def test_a_refusal_names_its_line(text, line, cause):
    error = refusal(text)
    assert error.line == line and cause in error.cause, error


def test_in_gurobis_files_only_a_blank_ends_a_name():
    text = lp("my-row*1: 3 flow-a - 2nd + 1e1 p+q >= -1", "2nd <= 4", "flow-a + 2 p+q")
    problem = parse("\\ Model m\n\\ LP format - for model browsing. Use MPS.\n" + text)
    assert (problem.row_names, problem.column_names) == (("my-row*1",), ("flow-a", "p+q", "2nd"))
    assert problem.A.toarray().tolist() == [[3, 10, -1]] and problem.upper[2] == 4


def test_a_file_that_is_cut_anywhere_is_refused():
    text = (CASES / "lp-two-sided-rows.lp").read_text().rstrip()
    for length in range(3, len(text), 7):
        assert refusal(text[:length]).line


def test_a_proof_gets_the_decimals(tmp_path):
    (tmp_path / "p").write_text(lp("c: 0.1 x + 0.2 x - 2d3 <= 1e-1", objective="0.7 - x"))
    problem = read_exact(tmp_path / "p")
    assert problem.entries == [(0, 0, Fraction(3, 10)), (0, 1, -2)] and problem.c == [-1, 0]
    assert (problem.offset, problem.row_upper) == (Fraction(7, 10), [Fraction(1, 10)])
