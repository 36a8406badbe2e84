import json
from pathlib import Path

import numpy as np
import pytest

import fdipa_bench as fb
from fdipa_bench.harness import shrink
from fdipa_bench.harness.execution.supervisor import Cancelled
from fdipa_bench.harness.worker.recorder import Link
from fdipa_bench.harness.worker.session import Session
from tests.harness_kit import run_command
from tests.shrinking.test_reductions import planted_lp

PLUGIN = """\
from dataclasses import replace
from fdipa_bench import solve as by

def crash(problem):
    if problem.rows < 3:
        raise ValueError("another fault, which a smaller problem must not turn into")
    if problem.A.max() > 7:
        raise ValueError(f"a bad pivot among {problem.A.nnz} entries")

def lie(problem):
    solution = by(problem, "fdipa-sdp-centred").solution
    return replace(solution, x=solution.x + (max(problem.block_sizes) > 1))
"""


class InProcess(Session):
    """A supervisor with no worker to start."""

    solves, fault = -1, None

    def __init__(self):
        super().__init__(Link())
        self.cancelled = lambda: False

    def describe(self, source, limits):
        return super().describe(source)

    def solve(self, job):
        self.solves -= 1
        if self.solves == 0:
            raise self.fault
        return super().solve(job)

    def close(self):
        pass


@pytest.fixture(autouse=True)
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(shrink, "Supervisor", InProcess)
    Path("bad.py").write_text(PLUGIN, encoding="utf-8")
    fb.write_problem(planted_lp(1, 14, 26)[0], "big.mps")


def shrunk(capsys, target="big.mps", solver="bad.py:crash", out="bug.mps"):
    return run_command(capsys, "shrink", target, "--solver", solver, "--out", out, "--json")


def test_the_same_crash_is_kept_and_no_other(capsys):
    status, printed, _ = shrunk(capsys)
    small = fb.read_problem("bug.mps")
    assert status == 0 and (small.A.shape, list(small.A.data)) == ((3, 1), [8])
    assert "a bad pivot among 1 " in json.loads(printed)["message"]
    assert fb.solve("bug.mps").result.verified


def test_an_sdp_keeps_its_false_claim_and_its_optimum(capsys):
    assert shrunk(capsys, "theta-cycle7", "bad.py:lie", "bug.dat-s")[0] == 0
    small = fb.read_problem("bug.dat-s")
    assert (small.block_sizes, small.variables) == ((2,), 1) and set(np.abs(small.value)) == {1}
    assert fb.solve(small).result.status == "optimal"


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (Cancelled, 0)])
def test_the_best_so_far_is_left_behind(capsys, monkeypatch, fault, status):
    monkeypatch.setattr(InProcess, "solves", 12)
    monkeypatch.setattr(InProcess, "fault", fault)
    assert shrunk(capsys)[0] == status
    small = fb.read_problem("bug.mps")
    assert 1 < small.A.nnz < fb.read_problem("big.mps").A.nnz and small.A.max() > 7


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"solver": "mehrotra"}, "nothing to shrink"),
        ({"solver": "fdipa-sdp"}, "does not take an LP"),
        ({"out": "big.mps"}, "would overwrite the problem"),
        ({"out": "bug.dat-s"}, "must end in .mps"),
    ],
)
def test_bad_requests_write_nothing(capsys, given, cause):
    status, _, error = shrunk(capsys, **given)
    assert status == 2 and cause in error and not list(Path().glob("bug*"))
