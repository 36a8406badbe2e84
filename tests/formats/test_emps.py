from math import inf

import pytest

from fdipa_bench.formats import read_problem
from tests.formats.emps_writer import SAMPLE, emps_text, index, number, with_new_checks
from tests.formats.kit import differences, parse, parse_with_warnings, refusal

TEXT = emps_text(**SAMPLE)


def with_columns(count, **changes):
    more = {f"C{k}": [("COST", f"{k}.25")] for k in range(count)}
    return emps_text(**SAMPLE | {"columns": SAMPLE["columns"] | more} | changes)


def test_the_tests_writer_spells_tokens_as_netlib_does():
    assert [number("-0.43"), number("-1"), number("1")] == ["hRM", "z", "c"]
    assert [index(0), index(1), index(24)] == ["8", "9", "!i"]


def test_every_kind_of_token_and_bound():
    problem = parse(TEXT)
    assert problem.row_names == ("LIM 1", "NEED", "TIE")
    assert problem.column_names == ("X", "Y 2", "Z", "U", "V")
    assert problem.c.tolist() == [1.5, -2, 0, 0, 0] and problem.offset == 10
    assert problem.A.toarray().tolist() == [
        [-1, 0, 1e-7, 0, 0],
        [0, 1234567, -0.43, 0, 7],
        [3.14159265358979, 1.5, 0, -1000000.00001, 0],
    ]
    assert problem.row_lower.tolist() == [-inf, 0, 45]
    assert problem.row_upper.tolist() == [4, 2.5, 45]
    assert problem.lower.tolist() == [-1, 1.5, -inf, -inf, 0]
    assert problem.upper.tolist() == [46, 1.5, inf, inf, inf]


@pytest.mark.parametrize(
    "text",
    [
        "\n" + TEXT,
        "From: a mail server\n\n" + TEXT,
        TEXT.rstrip("\n"),
        TEXT.replace("\n", "\r\n"),
        TEXT + "\n\n",
        *(emps_text(**SAMPLE, extension_after=place) for place in (0, 3, 7, 99)),
    ],
)
def test_what_surrounds_the_data_changes_nothing(text):
    assert not differences(parse(text), parse(TEXT))


def test_check_lines_fall_anywhere():
    for count in [*range(48, 76), 200]:
        assert parse(with_columns(count)).c[5:].tolist() == [k + 0.25 for k in range(count)]


def test_a_second_problem_is_left_with_a_warning():
    problem, (said,) = parse_with_warnings(TEXT + with_columns(3))
    assert problem.columns == 5 and "first problem" in said


def test_damage_to_any_data_line_is_blamed_on_that_line():
    lines = with_columns(70).splitlines()
    for at in (k for k in range(3, len(lines)) if not lines[k].startswith(" ")):
        damaged = lines[at][:-1] + ("A" if lines[at][-1] != "A" else "B")
        error = refusal("\n".join([*lines[:at], damaged, *lines[at + 1 :]]))
        assert error.line == at + 1 and "check digit" in error.cause


def test_a_file_cut_at_any_line_is_refused():
    lines = TEXT.splitlines()
    for count in range(3, len(lines)):
        assert "cut short" in refusal("\n".join(lines[:count])).cause


def test_a_fault_of_meaning_names_the_line_of_the_compressed_file():
    text = with_new_checks(TEXT.replace("GNEED", "GTIE"))
    error = refusal(text)
    assert text.splitlines()[error.line - 1] == "ETIE" and "declared twice" in error.cause


@pytest.mark.parametrize("name", ["afiro", "blend", "boeing2", "kb2"])
def test_netlibs_own_files(mirror, name):
    path = mirror.parent / "formats" / "emps" / name
    if not path.is_file():
        pytest.skip("needs Netlib's compressed files in formats/emps beside the mirror")
    assert not differences(read_problem(path), read_problem(mirror / "netlib" / f"{name}.mps.bz2"))
