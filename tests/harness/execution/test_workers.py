"""What warm workers share, and what they must not."""

from pathlib import Path

import pytest

import fdipa_bench
from tests.harness_kit import noted_calls, write_boxes, write_plugin

USES_A_HELPER = """\
import fdipa_bench
def solve(problem):
    import helper
    return fdipa_bench.Solution("stalled", message=helper.VERSION)
"""
SHOWS_ITS_ENVIRONMENT = """\
import os
import fdipa_bench
def solve(problem):
    values = [str(os.environ.get(name)) for name in ("MALLOC_TRIM_THRESHOLD_", "MY_LICENCE")]
    return fdipa_bench.Solution("stalled", message=" ".join(values))
"""
SLOW_TO_COMPILE = """\
import time
import numba
from numba.extending import overload

def one(): ...

@overload(one)
def typed_slowly():
    with open("compiled", "a") as file:
        print("once", file=file)
    time.sleep(4)
    return lambda: 1

@numba.njit(cache=True)
def kernel():
    return one()
"""
USES_A_KERNEL = """\
import os
import fdipa_bench
from slow_to_compile import kernel
def solve(problem):
    return fdipa_bench.Solution("stalled", iterations=kernel(), details={"pid": os.getpid()})
"""


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_two_versions_of_a_solver_keep_their_own_modules():
    for version in ("old", "new"):
        Path(version).mkdir()
        Path(version, "solver.py").write_text(USES_A_HELPER, encoding="utf-8")
        Path(version, "helper.py").write_text(f"VERSION = '{version}'", encoding="utf-8")
    frame = fdipa_bench.run(write_boxes(".", [1, 2]), ["old/solver.py", "new/solver.py"], jobs=1)
    assert frame.message.tolist() == ["old", "new", "old", "new"]


def test_a_kernel_compiles_once_and_off_the_clock():
    """Compiling takes longer than the time limit, both for one worker and the one that waits."""
    Path("slow_to_compile.py").write_text(SLOW_TO_COMPILE, encoding="utf-8")
    Path("solver.py").write_text(USES_A_KERNEL, encoding="utf-8")
    frame = fdipa_bench.run(write_boxes(".", [1, 2]), "solver.py", jobs=2, time_limit=3.9)
    assert frame.status.tolist() == ["stalled"] * 2 and frame.iterations.tolist() == [1, 1]
    assert len({details["pid"] for details in frame.details}) == 2
    assert Path("compiled").read_text(encoding="utf-8").split() == ["once"]


def test_memory_that_earlier_solves_leaked_counts_against_no_later_one():
    """Each solve leaks 256 MiB, so that four in one worker would pass the limit."""
    write_plugin(".")
    solver = "mine.py:solve:fault=leak,notes=calls"
    frame = fdipa_bench.run(write_boxes(".", [1, 2, 3, 4]), solver, jobs=1, memory_limit="1G")
    assert frame.solved.all()
    assert len({pid for _, pid in noted_calls("calls")}) > 1


def test_no_solve_inherits_the_allocator_setting_of_dasks_nanny(monkeypatch):
    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "65536")
    monkeypatch.setenv("MY_LICENCE", "kept")
    Path("solver.py").write_text(SHOWS_ITS_ENVIRONMENT, encoding="utf-8")
    assert fdipa_bench.solve(*write_boxes(".", [1]), "solver.py").result.message == "None kept"
