"""SeDuMi's and CBF's rules, beyond the sample files."""

import gzip
import io
from random import Random

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

import fdipa_bench as fb
from fdipa_bench.errors import InputError
from tests.formats.kit import CASES, differences, parse_with_warnings
from tests.random_cones import random_conic
from tests.solver_kit import judged

HEAD = "VER\n3\nOBJSENSE\nMIN\nVAR\n2 1\nF 2\n"
SEDUMI = {"A": [[1.0, 0, 0]], "b": [[2.0]], "c": [[0, 3.0, 4]], "K": {"q": 3.0}}


def mat(compressed=False, **changes):
    variables = {name: value for name, value in (SEDUMI | changes).items() if value is not None}
    savemat(content := io.BytesIO(), variables, do_compression=compressed)
    return content.getvalue()


@pytest.mark.parametrize("seed", range(8))
def test_cbf_keeps_the_problem_and_its_x(seed, tmp_path):
    problem, answer, optimum = random_conic(seed)
    fb.write_problem(problem, tmp_path / "p.cbf.gz")
    again = fb.read_problem(tmp_path / "p.cbf.gz")
    assert not differences(
        problem, again, ("block_sizes", "cones", "matrix", "block", "row", "column", "value")
    )
    order = np.argsort(np.array(problem.block_sizes) > 0, kind="stable")
    Y = answer.Y and [answer.Y[k] for k in order]
    verdict = fb.verify_solution(again, fb.Solution(answer.status, answer.x, Y=Y, ray=answer.ray))
    assert verdict.verified and verdict.objective == pytest.approx(optimum)


@pytest.mark.parametrize("name", ["sedumi-all-cones.mat", "sedumi-one-triangle.mat"])
def test_a_sedumi_file_is_written_back_as_it_was(name, tmp_path):
    fb.write_problem(problem := fb.read_problem(CASES / name), tmp_path / "p.mat")
    assert not differences(problem, fb.read_problem(tmp_path / "p.mat"))


def test_a_conversion_that_changes_the_optimum_says_how(tmp_path):
    problem = fb.read_problem(CASES / "cbf-scalar-cones.cbf")
    for name, words, optimum in ("p.mat", "negated", -8.5), ("p.dat-s", r"is v\+17.5", -9):
        with pytest.warns(fb.ConventionWarning, match=words):
            fb.write_problem(problem, tmp_path / name)
        _, verdict = judged("fdipa-sdp-centred", fb.read_problem(tmp_path / name))
        assert verdict.objective == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("VER\n5\n", 2, "newer"),
        ("VER\n3\nOBJSENSE\nMIN\n", 4, "no VAR"),
        ("VER\n3\nVAR\n1 1\nF 1\n", 5, "no OBJSENSE"),
        (HEAD + "CHANGE\n", 8, "CHANGE"),
        (HEAD + "POWCONES\n1 2\n", 8, "power cones"),
        (HEAD + "CON\n3 1\n@0:POW 3\n", 10, "power cone"),
        (HEAD + "CON\n3 1\nSVECPSD 3\n", 10, "SVECPSD"),
        (HEAD + "CON\n3 1\nQ 2\n", 9, "declares 3"),
        (HEAD + "CON\n1 1\nQR 1\n", 10, "too short"),
        (HEAD + "VAR\n1 1\nF 1\n", 8, "twice"),
        (HEAD + "OBJACOORD\n1\n2 1.0\n", 10, "outside VAR"),
        (HEAD + "OBJACOORD\n2\n0 1.0\n0 2\n", 11, "twice"),
        (HEAD + "OBJACOORD\n2\n0 1.0\n", 10, "ends inside"),
        (HEAD + "OBJACOORD\n1\n0 1\n1 1\n", 11, "expected a keyword after OBJACOORD"),
        (HEAD + "OBJACOORD\n1\n0 nan\n", 10, "not a number"),
        (HEAD + "PSDCON\n1\n2\nDCOORD\n2\n0 1 0 1\n0 0 1 1\n", 14, "mirror"),
        (HEAD + "PSDCON\n1\n2\nDCOORD\n1\n0 2 0 1\n", 13, "outside its matrix"),
        (HEAD + "PSDVAR\n1\n7000\n", 10, "FDIPA_BENCH_MAX_DIMENSION"),
        (HEAD + "PSDCON\n1\n200000\n", 10, "FDIPA_BENCH_MAX_BLOCK_ORDER"),
        (HEAD + "CON\n4000000000 1\nF 4000000000\n", 9, "FDIPA_BENCH_MAX_DIMENSION"),
    ],
)
def test_a_faulty_cbf_file_is_refused_with_its_line(text, line, cause):
    with pytest.raises(InputError, match=f"line {line}: .*{cause}"):
        parse_with_warnings(text.encode())


def test_integrality_is_dropped_with_a_warning():
    problem, (said,) = parse_with_warnings(f"{HEAD}INT\n1\n0\n".encode())
    assert problem.variables == 2 and "line 10: INT is dropped" in said


@pytest.mark.parametrize(
    "changes",
    [
        {"A": None, "At": sparse.csc_matrix([[1.0, 0, 0]])},
        {"A": np.array([[1], [0], [0]], np.uint8), "c": sparse.csc_matrix([[0], [3.0], [4]])},
        {"K": {"q": np.uint8(3), "f": 0, "l": [], "s": [0], "scomplex": []}, "c_mult": "other"},
    ],
)
def test_sedumi_allows_many_spellings(changes):
    assert not differences(
        *(parse_with_warnings(data)[0] for data in (mat(), mat(True, **changes)))
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"b": None}, "b is missing"),
        ({"K": {"q": 4}}, "K describes 4 variables"),
        ({"K": {"q": 2.5}}, "whole numbers"),
        ({"K": 3}, "not a structure"),
        ({"K": {"q": 3, "xcomplex": 1}}, "K.xcomplex declares complex"),
        ({"K": {"e": 1}}, "exponential"),
        ({"K": {"r": 1, "l": 2}}, "rotated cone cannot have the length 1"),
        ({"K": {"s": 200_000}}, "FDIPA_BENCH_MAX_BLOCK_ORDER"),
        ({"K": {"s": 7000}, "A": sparse.csc_matrix((7000**2, 1)), "c": 0}, "MAX_DIMENSION"),
        ({"c": [1.0, 2]}, "c has 2 entries"),
        ({"b": np.nan}, "NaN"),
        ({"A": "text"}, "not a matrix of numbers"),
    ],
)
def test_a_faulty_sedumi_file_is_refused_by_name(changes, cause):
    with pytest.raises(InputError, match=f"problem: .*{cause}"):
        parse_with_warnings(mat(**changes))


def test_a_mat_file_is_unpacked_only_within_the_limit(tmp_path, monkeypatch):
    (tmp_path / "p.mat.gz").write_bytes(gzip.compress(mat(True, spare=np.zeros(10**5))))
    assert fb.read_problem(tmp_path / "p.mat.gz").variables == 3
    monkeypatch.setenv("FDIPA_BENCH_MAX_BYTES", "1e5")
    with pytest.raises(InputError, match="FDIPA_BENCH_MAX_BYTES"):
        fb.read_problem(tmp_path / "p.mat.gz")


def test_a_damaged_mat_file_gives_a_problem_or_our_own_error():
    random, whole, refused = Random(0), mat(A=sparse.csc_matrix(SEDUMI["A"])), 0
    for _ in range(400):
        data = bytearray(whole[: random.choice([None, random.randrange(128, len(whole))])])
        data[random.randrange(124, len(data))] = random.choice(
            [0, 1, 14, 255, random.randrange(256)]
        )
        try:
            parse_with_warnings(bytes(data))
        except InputError:
            refused += 1
    assert 100 < refused < 400
