import gzip
import subprocess
import sys

import pytest

from fdipa_bench.errors import InputError
from fdipa_bench.formats import read_problem
from tests.formats.emps_writer import SAMPLE, emps_text
from tests.formats.kit import CASES, refusal

UNDER_A_CAP = """\
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
from fdipa_bench.errors import InputError
from fdipa_bench.formats import read_problem
for path in sys.argv[1:]:
    try:
        read_problem(path)
    except InputError as error:
        print(error.cause)
"""


@pytest.mark.parametrize(
    ("variable", "name"),
    [
        ("FDIPA_BENCH_MAX_BYTES", "ranges-signs.mps"),
        ("FDIPA_BENCH_MAX_LINE_BYTES", "ranges-signs.mps"),
        ("FDIPA_BENCH_MAX_DIMENSION", "ranges-signs.mps"),
        ("FDIPA_BENCH_MAX_BYTES", "lp-handwritten.lp"),
        ("FDIPA_BENCH_MAX_LINE_BYTES", "lp-handwritten.lp"),
        ("FDIPA_BENCH_MAX_DIMENSION", "lp-handwritten.lp"),
        ("FDIPA_BENCH_MAX_DIMENSION", "sdpa-diagonal-blocks.dat-s"),
        ("FDIPA_BENCH_MAX_BLOCK_ORDER", "sdpa-diagonal-blocks.dat-s"),
    ],
)
def test_each_limit_names_the_variable_that_raises_it(monkeypatch, variable, name):
    monkeypatch.setenv(variable, "1")
    with pytest.raises(InputError, match=f"past the limit of 1; set {variable}"):
        read_problem(CASES / name)
    monkeypatch.setenv(variable, "1e6")
    assert len(read_problem(CASES / name).c) > 1
    monkeypatch.setenv(variable, "lots")
    with pytest.raises(InputError, match=f"{variable} must be a positive number"):
        read_problem(CASES / name)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("1\n1\n1000000000\n1\n1 1 1 1 1\n", 3),
        ("1\n1\n-1000000000\n1\n1 1 1 1 1\n", 3),
        ("1\n1\n1e300\n1\n1 1 1 1 1\n", 3),
        ("1000000000\n1\n1\n1\n", 1),
        ("1\n1000000000\n1\n1\n", 2),
        (emps_text(**SAMPLE).replace("        4", " 1000000000", 1), 2),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_huge_declared_dimension(text, line):
    error = refusal(text)
    assert error.line == line and "past the limit" in error.cause


def test_a_raised_limit_lets_a_huge_block_in(monkeypatch, tmp_path):
    monkeypatch.setenv("FDIPA_BENCH_MAX_BLOCK_ORDER", "1e9")
    monkeypatch.setenv("FDIPA_BENCH_MAX_DIMENSION", "1e9")
    (tmp_path / "p").write_text("1\n1\n1000000000\n1\n1 1 999999999 1000000000 1\n1 1 1 1 1\n")
    assert read_problem(tmp_path / "p").column.tolist() == [999999999, 0]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_bombs_are_refused_under_a_cap_of_2_gib(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    bombs = {"lines": b"* a comment\n" * 2**19, "line": b"A" * 2**22}
    for name, text in bombs.items():
        (tmp_path / name).write_bytes(gzip.compress(text) * 1000)  # 4 GB or more
    command = [sys.executable, "-c", UNDER_A_CAP, *(tmp_path / name for name in bombs)]
    size, length = subprocess.check_output(command, encoding="utf-8").splitlines()
    assert "FDIPA_BENCH_MAX_BYTES" in size and "FDIPA_BENCH_MAX_LINE_BYTES" in length
