import json
import pickle

import numpy as np
import pytest

from fdipa_bench.errors import InputError
from fdipa_bench.formats.solution import read_solution, write_solution
from fdipa_bench.problems import Solution, Status
from tests.formats.kit import parse

LP = parse("ROWS\n N obj\n L é\nCOLUMNS\n b é 1\n a é 1\nENDATA")
SDP = parse("1\n2\n2 -3\n1\n1 1 1 1 1\n")
VERSION_1 = {
    "format": "fdipa-bench-solution",
    "version": 1,
    "kind": "lp",
    "status": "optimal",
    "iterations": 7,
    "details": {"interior": True},
    "column_names": ["b", "a"],
    "row_names": ["é"],
    "x": [0.1 + 0.2, 5e-324],
    "y": [-1.0],
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "solution.json"


def read(path, document, problem=LP):
    path.write_text(document if isinstance(document, str) else json.dumps(document), "utf-8")
    return read_solution(path, problem)


def test_version_1_is_written_and_read(path):
    x, y = np.array(VERSION_1["x"]), np.array([-1.0])
    counts = {"iterations": np.int64(7), "details": {"interior": np.True_}}
    write_solution(path, LP, Solution(Status.OPTIMAL, x, y, **counts))
    assert json.loads(path.read_bytes()) == VERSION_1
    solution = read(path, VERSION_1)
    assert (solution.x.tolist(), solution.y.tolist()) == (VERSION_1["x"], [-1])
    assert (solution.iterations, solution.details) == (7, {"interior": True})


def test_an_sdp_solution_keeps_its_blocks(path):
    blocks = [np.array([[1, 0.1], [0.1, 1 / 3]]), np.array([1.0, 2, 3])]
    write_solution(path, SDP, Solution(Status.OPTIMAL, np.ones(1), Y=blocks, S=blocks))
    solution = read_solution(path, SDP)
    for written, again in zip(2 * blocks, [*solution.Y, *solution.S], strict=True):
        np.testing.assert_array_equal(again, written, strict=True)


def test_certificates_and_failures(path):
    write_solution(path, LP, Solution(Status.UNBOUNDED, np.zeros(2), ray=np.array([1.0, -1])))
    solution = read_solution(path, LP)
    assert (solution.status, solution.ray.tolist(), solution.y) == ("unbounded", [1, -1], None)
    write_solution(path, LP, Solution(Status.INFEASIBLE, y=np.ones(1)))
    assert read_solution(path, LP).x is None
    write_solution(path, LP, Solution(Status.ERROR, message="bad byte \udc80"))
    assert read_solution(path, LP).message == "bad byte \udc80"


def test_what_is_not_finite_is_null(path):
    write_solution(path, LP, Solution(Status.STALLED, np.array([np.inf, 1]), details={"r": np.nan}))
    assert json.loads(path.read_bytes(), parse_constant=pytest.fail)["x"] == [None, 1]
    assert np.isnan(read_solution(path, LP).x[0])


@pytest.mark.parametrize(
    "document",
    [
        {"x": [2, 1]},
        {"x": [1, 2], "column_names": ["a", "b"], "unknown": 0},
        {"x": {"a": 1, "b": 2}, "status": "Optimal"},
        '\ufeff{"x":\r\n[2, 1]}',
    ],
)
def test_another_programs_file_is_put_in_the_problems_order(path, document):
    solution = read(path, document)
    assert (solution.status, solution.x.tolist()) == (Status.OPTIMAL, [2, 1])


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ('{"x":\n[1, 2', "line 2: not valid JSON"),
        ("__import__('os').abort()", "not valid JSON"),
        pytest.param("[" * 100_000, "deeply nested", id="nested"),
        ('{"x": [1, 2], "x": [3, 4]}', "given twice"),
        ([1, 2], "expected a JSON object"),
        ({}, "neither 'x' nor 'status'"),
        ({"x": [1]}, "list of 2 numbers, not 1"),
        ({"x": [[1], [2]]}, "only numbers"),
        ({"x": ["1", True]}, "only numbers"),
        ({"x": [10**400, 1]}, "too large"),
        ({"x": {"a": 1, "c": 2}}, "no value for 'b'"),
        ({"x": [1, 2], "column_names": ["a"]}, "2 values but 1 names"),
        ({"status": "optimum"}, "did you mean 'optimal'"),
        (VERSION_1 | {"iterations": -1}, "whole number"),
        (VERSION_1 | {"version": 2}, "upgrade fdipa-bench"),
        (VERSION_1 | {"kind": "sdp"}, "'kind'"),
        (VERSION_1 | {"format": "other"}, "'format'"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_file(path, document, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(path, document)
    assert caught.value.path == path


@pytest.mark.parametrize("blocks", [[[[1, 0], [0, 1]]], [[[1, 0], [0]], [1, 2, 3]], [1, 2], 5])
def test_blocks_of_the_wrong_shape(path, blocks):
    with pytest.raises(InputError, match="'Y"):
        read(path, {"Y": blocks}, SDP)


@pytest.mark.parametrize("protocol", [0, 5])
def test_a_pickle_is_not_loaded(path, protocol):
    witness = path.with_name("ran")

    class Payload:
        def __reduce__(self):
            return witness.touch, ()

    path.write_bytes(pickle.dumps(Payload(), protocol))
    with pytest.raises(InputError):
        read_solution(path, LP)
    assert not witness.exists()
