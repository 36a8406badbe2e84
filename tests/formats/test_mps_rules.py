"""One test for each convention of docs/reference/formats.md that concerns MPS."""

from math import inf

import numpy as np
import pytest

from fdipa_bench.formats import lines
from tests.formats.kit import CASES, differences, parse, parse_with_warnings, refusal


def mps(head="", rows=" L r", columns=" x obj 1 r 2", rhs="", ranges="", bounds=""):
    """With no `head`, the rows start on line 4. With one row, the columns start on line 6."""
    parts = ["NAME t", head, "ROWS", " N obj", rows, "COLUMNS", columns]
    for section, text in (("RHS", rhs), ("RANGES", ranges), ("BOUNDS", bounds)):
        parts += [section, text] if text else []
    return "\n".join(filter(None, parts)) + "\nENDATA\n"


def card(code="", owner="", name="", value="", name2="", value2=""):
    return f" {code:2} {owner:8}  {name:8}  {value:>12}   {name2:8}  {value2:>12}"


def fixed(rows, columns, **sections):
    parts = {"ROWS": [card("N", "obj"), *rows], "COLUMNS": columns}
    parts |= {name.upper(): cards for name, cards in sections.items()}
    body = "".join("\n".join([name, *cards, ""]) for name, cards in parts.items())
    return f"NAME          t\n{body}ENDATA\n"


def row_bounds(problem):
    return list(zip(problem.row_lower, problem.row_upper, strict=True))


def column_bounds(problem):
    return list(zip(problem.lower, problem.upper, strict=True))


def test_fixed_names_hold_spaces_and_fill_their_fields():
    problem = parse(
        fixed(
            [card("L", "a  b c d"), card("G", "12345678")],
            [card("", "x 1", "a  b c d", "-1.23456e+02", "12345678", "123456789012")],
            rhs=[card("", "my rhs", "a  b c d", "4")],
            bounds=[card("UP", "my set", "x 1", "3")],
        )
    )
    assert (problem.row_names, problem.column_names) == (("a  b c d", "12345678"), ("x 1",))
    assert problem.A.toarray().tolist() == [[-123.456], [123456789012]]
    assert row_bounds(problem) == [(-inf, 4), (0, inf)] and column_bounds(problem) == [(0, 3)]


def test_fixed_columns_count_characters_not_bytes():
    problem = parse(fixed([card("L", "é ü")], [card("", "añ ñ ñ ñ", "é ü", "2", "obj", "3")]))
    assert (problem.column_names, problem.c[0], problem.A[0, 0]) == (("añ ñ ñ ñ",), 3, 2)


def test_fixed_cards_may_carry_sequence_numbers_and_leave_out_a_repeated_column():
    columns = [card("", "x", "obj", "1").ljust(72) + "00000010", card("", "", "r", "2")]
    problem = parse(fixed([card("L", "r")], columns))
    assert (problem.column_names, problem.c[0], problem.A[0, 0]) == (("x",), 1, 2)


def test_a_file_that_makes_sense_in_both_layouts_is_free_and_warns():
    problem, (said,) = parse_with_warnings(fixed([card("L", "r")], [card("", "x r 5", "obj", "1")]))
    assert (problem.column_names, problem.A[0, 0]) == (("x",), 5)
    assert "line 6" in said and "both layouts" in said


@pytest.mark.parametrize(
    "name", ["RHS", "ENDATA", "BOUNDS", "MARKER", "a$b", "a*b", "*a", "$a", "1"]
)
def test_any_word_is_a_name(name):
    text = mps(rows=f" E {name}", columns=f" {name} {name} 2", rhs=f" {name} {name} 3")
    problem = parse(text.replace("\nENDATA", f"\nBOUNDS\n UP {name} {name} 4\nENDATA"))
    assert problem.row_names == problem.column_names == (name,)
    assert (problem.A[0, 0], row_bounds(problem), problem.upper[0]) == (2, [(3, 3)], 4)


def test_codes_take_either_case_and_names_keep_theirs():
    text = mps("objsense max", " g r\n L R", " x r 1 R 2\n X R 3", bounds=" uP b X 4")
    problem = parse(text.replace("COLUMNS", "Columns").replace("ENDATA", "endata"))
    assert problem.maximize and problem.A.toarray().tolist() == [[1, 0], [2, 3]]
    assert column_bounds(problem) == [(0, inf), (0, 4)]


def test_comments():
    plain = mps(rhs=" b r 3", bounds=" UP b x 4")
    commented = mps(
        rows=" L r $ a row\n\n*L s",
        columns=" x obj 1 $ r 9\n* x r 8\n   \n x $ obj 7\n x r 2 $r 6",
        rhs=" b r 3 $ obj 1",
        bounds=" UP b x 4 $ note",
    )
    assert not differences(parse("* NAME\n\n" + commented), parse(plain))


def test_dollar_comments_in_the_fixed_layout():
    columns = [card("", "x 1", "r", "2", "$ obj", "9"), card("", "x 1", "$ a long remark, 1 2 3")]
    problem = parse(fixed([card("L", "r", "$ a row")], columns))
    assert (problem.c[0], problem.A[0, 0]) == (0, 2)


@pytest.mark.parametrize(
    ("text", "value"),
    [("1E2", 100), ("1e-2", 0.01), ("2.5D+1", 25), ("-1d1", -10), ("+.5", 0.5), ("4.", 4)],
)
def test_number_spellings(text, value):
    assert parse(mps(columns=f" x r {text}")).A[0, 0] == value


@pytest.mark.parametrize(
    "text", ["nan", "NaN", "1x", "1,5", "1.2.3", "1e", "e1", ".", "-", "0x10", "1_0", "1+2", "−1"]
)
@pytest.mark.parametrize("section", ["columns", "rhs", "ranges", "bounds"])
def test_the_whole_field_must_be_a_number(section, text):
    line = f" UP b x {text}" if section == "bounds" else f" x r {text}"
    error = refusal(mps(**{section: line}))
    assert error.cause == f"'{text}' is not a number"
    assert error.line == (6 if section == "columns" else 8)


@pytest.mark.parametrize("text", ["1e20", "1D30", "1e999", "Inf", "INFINITY", "infinity"])
def test_infinity(text):
    sides, bounds = f" b r {text} s -{text}", f" LO b x -{text}\n UP b x +{text}"
    problem = parse(mps(rows=" L r\n G s", rhs=sides, bounds=bounds))
    assert row_bounds(problem) == [(-inf, inf)] * 2 and column_bounds(problem) == [(-inf, inf)]


def test_what_is_not_infinity():
    problem = parse(mps(columns=" x r 1e30", rhs=" b r 9.9e19", bounds=" UP b x 9.9e19"))
    assert (problem.A[0, 0], problem.row_upper[0], problem.upper[0]) == (1e30, 9.9e19, 9.9e19)


@pytest.mark.parametrize("between", [" ", "\n    ", "\n", "\n* why\n\t"])
@pytest.mark.parametrize("sense", ["MAX", "MAXIMIZE", "max", "MIN", "MINIMIZE"])
def test_sense(between, sense):
    problem = parse(mps(f"OBJSENSE{between}{sense}", rhs=" b obj 6"))
    assert (problem.maximize, problem.c[0], problem.offset) == ("MAX" in sense.upper(), 1, -6)


def test_without_objsense_it_minimises():
    assert not parse(mps()).maximize


def test_later_n_rows_are_dropped_with_their_sides():
    text = mps(
        rows=" N other\n L r", columns=" x other 5 obj 1", rhs=" b other 7", ranges=" b other 1"
    )
    problem, (said,) = parse_with_warnings(text)
    assert (problem.row_names, problem.c[0], problem.offset) == (("r",), 1, 0)
    assert "line 4" in said and "'obj'" in said


@pytest.mark.parametrize("between", [" ", "\n    "])
def test_objname_chooses_the_objective(between):
    head, rows = f"OBJNAME{between}other", " N other\n L r"
    problem = parse(mps(head, rows, " x other 5 obj 1", rhs=" b other 7 obj 3"))
    assert (problem.row_names, problem.c[0], problem.offset) == (("r",), 5, -7)


def test_with_no_n_row_the_objective_is_zero():
    assert parse("NAME\nROWS\n L r\nCOLUMNS\n x r 1\nENDATA").c.tolist() == [0]


@pytest.mark.parametrize(
    ("code", "rhs", "width", "expected"),
    [
        *(("G", 5, width, (5, 7)) for width in (2, -2)),
        *(("L", 5, width, (3, 5)) for width in (2, -2)),
        ("E", 5, 2, (5, 7)),
        ("E", 5, -2, (3, 5)),
        ("E", 5, 0, (5, 5)),
        ("G", 5, 0, (5, 5)),
        ("L", None, 2, (-2, 0)),
        ("E", 5, 1e30, (5, inf)),
    ],
)
def test_ranges(code, rhs, width, expected):
    text = mps(rows=f" {code} r", rhs=f" b r {rhs}" if rhs else "", ranges=f" w r {width}")
    assert row_bounds(parse(text)) == [expected]


def test_sections_after_columns_come_in_any_order():
    text = mps().replace("ENDATA", "BOUNDS\n UP b x 1\nRANGES\n w r 2\nRHS\n b r 5\nENDATA")
    assert row_bounds(parse(text)) == [(3, 5)]


def test_set_names_may_be_left_out():
    rows, columns = " L r\n L s\n L t", " x r 1\n y s 1\n z t 1"
    bounds = " UP x 4\n FR y\n MI z 0"
    problem = parse(mps("", rows, columns, " r 1 s 2\n t 3", " s 1", bounds))
    assert row_bounds(problem) == [(-inf, 1), (1, 2), (-inf, 3)]
    assert column_bounds(problem) == [(0, 4), (-inf, inf), (-inf, inf)]


def test_only_the_first_set_counts_even_where_sets_alternate():
    sides, bounds = " a r 1\n b r 8 s 9\n a s 2", " UP a x 4\n LO b x 1"
    problem, said = parse_with_warnings(mps(rows=" L r\n L s", rhs=sides, bounds=bounds))
    assert problem.row_upper.tolist() == [1, 2] and column_bounds(problem) == [(0, 4)]
    assert len(said) == 2 and all("'b' is ignored" in each for each in said)


def test_a_blank_set_name_continues_the_set_and_warns():
    problem, (said,) = parse_with_warnings(mps(rows=" L r\n L s", rhs=" a r 1\n s 2"))
    assert problem.row_upper.tolist() == [1, 2] and "line 10" in said


@pytest.mark.parametrize(
    ("entries", "expected", "warning"),
    [
        ("", (0, inf), None),
        ("UP 4", (0, 4), None),
        ("LO -2", (-2, inf), None),
        ("FX -3", (-3, -3), None),
        ("FR", (-inf, inf), None),
        ("MI", (-inf, inf), None),
        ("UP 4, MI", (-inf, 4), None),
        ("LO 2, PL", (2, inf), None),
        ("UP 0", (0, 0), None),
        ("LO -5, UP -1", (-5, -1), None),
        ("UP -1, LO -5", (-5, -1), None),
        ("LO 0, UP -1", (0, -1), None),
        ("UP -1", (-inf, -1), "negative upper bound"),
        ("BV", (0, 1), "integrality"),
        ("BV 1", (0, 1), "integrality"),
        ("LI 2, UI 7", (2, 7), "integrality"),
        ("UP 4, UP 5", (0, 5), "replaced"),
    ],
)
def test_bounds(entries, expected, warning):
    bounds = "\n".join(f" {each[:2]} b x{each[2:]}" for each in entries.split(", ") if each)
    problem, said = parse_with_warnings(mps(bounds=bounds))
    assert column_bounds(problem) == [expected]
    assert [warning in each for each in said] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [("", (0, 1)), (" LO b x 2", (2, inf)), (" UP b x 9", (0, 9)), (" MI b x", (-inf, inf))],
)
def test_integer_markers(bounds, expected):
    columns = " w r 1\n m 'MARKER' 'INTORG'\n x r 1\n m 'MARKER' 'INTEND'\n y r 1"
    problem, (said,) = parse_with_warnings(mps(columns=columns, bounds=bounds))
    assert column_bounds(problem) == [(0, inf), expected, (0, inf)]
    assert "integrality is dropped" in said and "'x'" in said


@pytest.mark.parametrize("places", [(2, 3), (2, 4), (3, 4), (3, 5)])
def test_fixed_markers_stand_in_any_field(places):
    def marker(keyword):
        words = {1: "MARK 1", places[0]: "'MARKER'", places[1]: keyword}
        return card(*(words.get(field, "") for field in range(6)))

    columns = [marker("'INTORG'"), card("", "x 1", "r", "1"), marker("'INTEND'")]
    problem, _ = parse_with_warnings(fixed([card("L", "r")], [*columns, card("", "y", "r", "1")]))
    assert problem.column_names == ("x 1", "y") and column_bounds(problem) == [(0, 1), (0, inf)]


@pytest.mark.parametrize("size", [1, 1000])
def test_a_name_that_returns_opens_a_new_column(monkeypatch, size):
    monkeypatch.setattr(lines, "BATCH_BYTES", size)
    others = "".join(f" y{k} r 3\n" for k in range(9))
    columns = f" x obj 1\n x r 1\n{others} x r 2\n x obj 5\n x#2 r 4\n x r 6"
    problem, (said,) = parse_with_warnings(mps(columns=columns, bounds=" UP b x 7"))
    assert "line 17: a name that returns" in said and "'x' and 1 more" in said
    assert problem.column_names[-4:] == ("y8", "x#3", "x#2", "x#4")
    assert problem.A.toarray().tolist() == [[1, *[3] * 9, 2, 4, 6]]
    assert problem.c[[0, 10]].tolist() == [1, 5] and problem.upper.tolist() == [7, *[inf] * 12]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (mps().replace("ENDATA\n", ""), 6, "no ENDATA"),
        (mps().replace(" 2\nENDATA\n", ""), 6, "no ENDATA"),
        (mps().replace("ENDATA", " ENDATA"), 7, "ENDATA"),
        (mps(columns=" x q 1"), 6, "row 'q' is not declared"),
        (mps(rhs=" b q 1"), 8, "row 'q' is not declared"),
        (mps(ranges=" b q 1"), 8, "row 'q' is not declared"),
        (mps(rows=" L r\nLAZYCONS\n N s"), 6, "must be of type E, L or G"),
        (mps(rows=" N two 2 1 0 0\n L r"), 4, "several objectives"),
        (mps(columns=" x r 1 r 1"), 6, "a second value"),
        (mps(columns=" x obj 0\n x r 1\n x obj 1"), 8, "a second value"),
        (mps(rhs=" b r 1\n b r 2"), 9, "a second RHS value"),
        (mps(rows=" L r\n G r"), 5, "declared twice"),
        (mps(rows=" X r"), 4, "unknown row type"),
        (mps(columns=" x r"), 6, "no value"),
        (mps(columns=" x"), 6, "expected a row and a value"),
        (mps(columns=" x r inf"), 6, "not a finite number"),
        (mps(columns="x r 1"), 6, "must start with a blank"),
        (mps(columns=" x r 1 obj 1 r"), 6, "unexpected 'r'"),
        (mps(columns=" m 'MARKER' 'SOSORG'"), 6, "marker"),
        (mps(columns=" x r bad\n y q 1"), 6, "'bad' is not a number"),
        (mps(rhs=" b r -1e30"), 8, "required to be infinite"),
        (mps(rhs=" b obj 1e30"), 8, "constant is infinite"),
        (mps(bounds=" LO b x inf"), 8, "required to be infinite"),
        (mps(bounds=" XX b x 1"), 8, "unknown bound type"),
        (mps(bounds=" SC b x 1"), 8, "semi-continuous"),
        (mps("OBJSENSE BEST"), 2, "unknown sense"),
        (mps("OBJSENSE"), 3, "OBJSENSE has no value"),
        (mps("OBJNAME r"), 2, "not an N row"),
        (mps().replace("COLUMNS", "COLUMS"), 5, "did you mean 'COLUMNS'"),
        (mps() + mps(), 9, "a second problem"),
        (mps() + "NAME t\nQUADOBJ\n x x 1\nENDATA\n", 9, "QUADOBJ"),
        (mps() + "QUADOBJ", 8, "QUADOBJ"),
        *(
            (mps().replace("ENDATA", f"{name}\n x x 1\nENDATA"), 7, "more than a linear program")
            for name in ("QUADOBJ", "qmatrix", "QSECTION obj", "QCMATRIX r", "SOS", "INDICATORS")
        ),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_refusals(text, line, cause):
    error = refusal(text)
    assert error.line == line and cause in error.cause


def test_a_fault_in_a_fixed_file_is_not_blamed_on_its_spaces():
    error = refusal(fixed([card("L", "a b")], [card("", "x 1", "a c", "1")]))
    assert (error.line, error.cause) == (6, "row 'a c' is not declared in ROWS")


@pytest.mark.parametrize("size", [1, 50])
def test_batches_of_any_size_give_the_same(monkeypatch, size):
    def outcome(path):
        if path.name.startswith("bad-"):
            return None, str(refusal(path.read_bytes()))
        return parse_with_warnings(path.read_bytes())

    paths = [*CASES.glob("*.mps"), *CASES.glob("*.dat*"), *CASES.glob("*.lp")]
    whole = list(map(outcome, paths))
    monkeypatch.setattr(lines, "BATCH_BYTES", size)
    monkeypatch.setattr("fdipa_bench.formats.lp.items.BATCH_ITEMS", size)
    for path, (problem, said) in zip(paths, whole, strict=True):
        again, said_again = outcome(path)
        assert said_again == said and not (problem and differences(problem, again)), path.name


@pytest.mark.parametrize(
    "rows",
    ["LAZYCONS\n G s", "LAZYCONS\n G2 s", "DELAYEDROWS\n G s", "USERCUTS\n L u\nLAZYCONS\n G s"],
)
def test_lazy_rows_are_constraints_and_cuts_are_not(rows):
    cut = " x u 1\n" * ("USERCUTS" in rows)
    text = mps(rows=f" L r\n{rows}", columns=f"{cut} x r 2 s 3", rhs=" b s 4", ranges=" b s 1")
    problem, said = parse_with_warnings(text)
    assert problem.row_names == ("r", "s") and problem.A.toarray().tolist() == [[2], [3]]
    assert (problem.row_lower[1], problem.row_upper[1]) == (4, 5)
    assert len(said) == bool(cut)


def test_only_the_first_set_of_bounds_adds_columns():
    problem, said = parse_with_warnings(mps(bounds=" FR b p\n UP b q 2\n LO b q 1\n UP other z 1"))
    assert problem.column_names == ("x", "p", "q") and problem.A.shape == (1, 3)
    assert (problem.lower.tolist(), problem.upper[2]) == ([0, -np.inf, 1], 2)
    assert "(column 'p' and 1 more)" in said[0]
