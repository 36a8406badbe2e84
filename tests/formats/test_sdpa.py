"""One test for each convention of docs/reference/formats.md that concerns SDPA."""

import pytest

from tests.formats.kit import dense_matrices, differences, parse, parse_with_warnings, refusal

HEADER = "2\n2\n2 -2\n10 20\n"
ENTRIES = "0 1 1 2 3\n0 2 2 2 4\n1 1 1 1 5\n2 2 1 1 6\n"
DENSE = "0 3\n3 0\n0 4\n5 0\n0 0\n0 0\n0 0\n0 0\n6 0\n"


def test_the_meaning_of_the_entries():
    problem = parse(HEADER + ENTRIES)
    f0, f1, f2 = dense_matrices(problem)
    assert problem.c.tolist() == [10, 20] and problem.block_sizes == (2, -2)
    assert f0.tolist() == [[0, 3, 0, 0], [3, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 4]]
    assert (f1[0, 0], f1.sum(), f2[2, 2], f2.sum()) == (5, 5, 6, 6)


@pytest.mark.parametrize(
    "text",
    [
        '"1 2 3\n* 4 5\n\n' + HEADER + ENTRIES,
        "2 = mDIM\n2=nBLOCK\n(2, -2) = bLOCKsTRUCT\n{+10, +2.0D1}\n" + ENTRIES,
        "2 variables\n2 blocks\n{2,-2}\n10\n20\n" + ENTRIES,
        HEADER + ENTRIES.replace("0 1 1 2", "0 1 2 1"),
        HEADER + "".join(reversed(ENTRIES.splitlines(keepends=True))),
        HEADER + ENTRIES.replace(" ", ",").rstrip(),
        HEADER + ENTRIES.replace(" ", "\t") + "2 1 2 2 0\n\n",
        HEADER + DENSE,
        HEADER + DENSE.replace("\n", " "),
        HEADER + "{ { {0,3},{3,0} } {0,4} }\n{{{5,0},\n{0,0}}{0,0}}\n{{{0,0},{0,0}}{6,0}}",
    ],
)
@pytest.mark.parametrize("name", ["p.dat-s", "p.dat", "p"])
def test_spellings_of_one_problem_under_any_name(text, name):
    problem, plain = parse(text, name), parse(HEADER + ENTRIES)
    assert (dense_matrices(problem) == dense_matrices(plain)).all()
    assert problem.c.tolist() == [10, 20] and (problem.row <= problem.column).all()


def test_diagonal_blocks_stand_anywhere():
    problem = parse("1\n3\n-1 2 -3\n1\n1 1 1 1 1\n1 2 2 2 2\n1 3 3 3 3\n")
    assert dense_matrices(problem)[1].diagonal().tolist() == [1, 0, 2, 0, 0, 3]


def test_dense_rows_of_five_numbers_are_not_entries():
    problem = parse("1\n1\n-5\n1\n1 2 3 4 5\n1 1 1 1 1\n")
    assert dense_matrices(problem)[0].diagonal().tolist() == [1, 2, 3, 4, 5]


def test_the_name_decides_only_where_both_forms_make_sense():
    text = "1\n1\n-5\n1\n0 1 2 2 7\n1 1 1 1 1\n"
    sparse, (said,) = parse_with_warnings(text, "p.dat-s")
    assert sparse.value.tolist() == [7, 1] and "read as sparse" in said
    dense, (said,) = parse_with_warnings(text, "p.dat")
    assert len(dense.value) == 9 and "read as dense" in said


def test_an_integer_section_is_dropped_with_a_warning():
    problem, (said,) = parse_with_warnings(HEADER + ENTRIES + "*INTEGER\n*1\n")
    assert not differences(problem, parse(HEADER + ENTRIES)) and "line 9: integrality" in said


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("3 1 1 1 1", "matrix 3 is not one of 0 to 2"),
        ("-1 1 1 1 1", "matrix -1"),
        ("1 3 1 1 1", "block 3 is not one of 1 to 2"),
        ("1 0 1 1 1", "block 0"),
        ("1 1 0 1 1", "row 0"),
        ("1 1 1 3 1", "column 3"),
        ("1 1 1 4294967298 1", "column 4294967298"),
        ("1 1 1.5 2 1", "row 1.5"),
        ("1 2 1 2 1", "diagonal block"),
        ("1 1 2 2", "found 4"),
        ("1 1 2 2 1,5", "found 6"),
        ("0 1 1 2 3", "a second value"),
        ("0 1 2 1 3", "a second value"),
        ("1 1 2 2 nan", "not a number"),
        ("1 1 2 2 1e999", "not a finite number"),
    ],
)
def test_a_bad_entry(entry, cause):
    error = refusal(f"{HEADER}{ENTRIES}{entry}\n2 1 2 2 1\n")
    assert error.line == 9 and cause in error.cause


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("0\n1\n1\n\n", 1, "at least 1"),
        ("1.5\n1\n1\n1\n", 1, "whole number"),
        ("2\n", 1, "ends before the number of blocks"),
        ("2\n2\n2\n10 20\n" + ENTRIES, 3, "expected 2 values"),
        ("2\n2\n2 0\n10 20\n" + ENTRIES, 3, "size '0'"),
        ("2\n2\n2 -2\n10\n" + ENTRIES, 5, "costs end in the middle"),
        (HEADER, 4, "before its first matrix entry"),
        (HEADER + DENSE.replace("3 0", "2 0"), 6, "not symmetric"),
        (HEADER + DENSE[:-2], 13, "have 18 numbers, but the file has 17"),
        (HEADER + DENSE + "1\n", 14, "more follow"),
    ],
)
def test_a_bad_header_or_dense_matrix(text, line, cause):
    error = refusal(text, "p.dat")
    assert error.line == line and cause in error.cause
