"""Whatever a solver does is one row, and the run goes on."""

from contextlib import chdir

import pytest

from fdipa_bench.harness.execution.worker_process import KEPT_OUTPUT
from fdipa_bench.harness.limits import Limits
from fdipa_bench.harness.planning.plan import Settings, Task
from fdipa_bench.harness.runner import run_plan
from fdipa_bench.runs.store import load_run, log_path
from fdipa_bench.suites import resolve
from tests.harness_kit import IS_POSIX, is_gone, noted_calls, wait_until, write_boxes, write_plugin

ROOMY = Limits(time_limit=300)
LIMITS = {
    "family": Limits(time_limit=2),
    "hog": Limits(time_limit=300, memory_limit=900 * 2**20),
}
EXPECTED = {
    "mutate": ("optimal", ""),
    "exit": ("error", "sys.exit(3)"),
    "raise": ("error", "RuntimeError: =SUM(A1) second line (mine.py, line"),
    "nothing": ("error", "returned NoneType, not a Solution"),
    "memory-error": ("memory_limit", "MemoryError"),
    "nan": ("optimal", "NaN"),
    "shape": ("optimal", "shape (1,)"),
    "lie": ("optimal", ""),
    "segfault": ("error", "SIGSEGV" if IS_POSIX else ""),
    "hard-exit": ("error", "crashed while solving (exit status 0)"),
    "family": ("time_limit", "time limit of 2 s"),
    "hog": ("memory_limit", "past the limit of 900 MiB"),
}


def spec(fault):
    return f"mine.py:solve:fault={fault},notes={fault}.txt"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    write_plugin(folder)
    (box,) = resolve(write_boxes(folder, [4]))
    faults = ["mutate", "flood", "stdin", *EXPECTED, "none"]
    tasks = [Task(box, spec(fault), LIMITS.get(fault, ROOMY)) for fault in faults]
    with chdir(folder):
        run_plan(tasks, folder / "out", Settings(jobs=1))
    return load_run(folder / "out")


def row(run, fault):
    (result,) = (result for result in run.results if result.solver == spec(fault))
    return result


# One test, so that parallel test workers do not each repeat the run.
def test_every_fault_is_one_row(run):
    for fault, (status, words) in EXPECTED.items():
        result = row(run, fault)
        assert (fault, result.status, result.verified) == (fault, status, False)
        assert words in result.message and result.message
        assert result.false_claim == (status == "optimal")
    for harmless in ("flood", "stdin", "none"):
        assert row(run, harmless).solved and row(run, harmless).objective == -4
    check_hang(run)
    check_logs(run)
    check_isolation(run)


def check_hang(run):
    assert row(run, "family").seconds >= 2
    ((_, *pids),) = noted_calls(run.path.parent / "family.txt")
    assert len(pids) == 3
    wait_until(lambda: all(map(is_gone, pids)), seconds=30)
    assert run.trace("box4", spec("family"))[0]["objective"] == -4


def check_logs(run):
    flood = log_path(run.path, "box4", spec("flood")).read_text(encoding="utf-8")
    assert len(flood) < KEPT_OUTPUT + 100
    assert "bytes left out" in flood and flood.endswith("last words\n")
    assert not log_path(run.path, "box4", spec("stdin")).exists()
    assert "Traceback" in log_path(run.path, "box4", spec("raise")).read_text(encoding="utf-8")


def check_isolation(run):
    """The worker stays warm through harmless faults, and hides the problem's names."""
    first, later = (noted_calls(run.path.parent / f"{name}.txt") for name in ("mutate", "lie"))
    assert first == later
    seen = {"threads": 1, "blas": "1", "names": 0, "limit": None}
    assert seen.items() <= row(run, "none").details.items()
