import numba
import numpy as np
import pytest

from fdipa_bench.cli.solve import _trace_table
from fdipa_bench.harness.limits import Limits
from fdipa_bench.harness.worker import recorder
from fdipa_bench.harness.worker.recorder import CompilerClock, Link, TimingObserver
from fdipa_bench.harness.worker.warm_up import tiny_problem
from fdipa_bench.prepare.presolve import presolve


class Clock(Link):
    """Time that passes only when told to, and by 100 s whenever the compiler is asked for."""

    now = 0.0

    def __init__(self):
        self.calls = []

    def await_compiler(self):
        self.now += 100
        self.calls.append("await")

    def release_compiler(self):
        self.calls.append("release")


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(recorder, "perf_counter", lambda: clock.now)
    return clock


def test_compiling_and_untimed_work_are_left_out_once_each(clock):
    compiler = CompilerClock(clock)
    with compiler.listening():
        observer = TimingObserver(Limits(), compiler, clock)
        clock.now += 1
        numba.njit(lambda: 1)()
        with observer.untimed(), observer.untimed():
            clock.now += 10
            numba.njit(lambda: 2)()
        clock.now += 2
    assert observer.elapsed() == 3
    assert compiler.seconds >= 200
    assert clock.calls == ["await", "release"] * (len(clock.calls) // 2)


def test_a_trace_holds_finite_numbers_and_is_bounded(clock, monkeypatch):
    monkeypatch.setattr(recorder, "LONGEST_TRACE", 2)
    observer = TimingObserver(Limits(), CompilerClock(clock), clock)
    for _ in range(5):
        clock.now += 1
        observer.iteration(gap=np.float32(0.5), phase=1, mu=np.inf, note="text")
    assert observer.trace == [{"gap": 0.5, "phase": 1, "seconds": n} for n in (1, 2)]


def test_the_warm_up_problem_reaches_the_method():
    assert presolve(tiny_problem("lp")).problem.rows >= 3


def test_a_solvers_own_step_and_seconds_are_kept_beside_ours(clock):
    observer = TimingObserver(Limits(), CompilerClock(clock), clock)
    clock.now += 2
    observer.iteration(step=0.5, seconds=7)
    assert observer.trace == [{"step": 0.5, "solver_seconds": 7, "seconds": 2}]
    *_, headings, _, row = _trace_table(observer.trace).splitlines()
    assert row.split() == ["0", "0.5", "7", "2"] and headings.split() == ["step", "seconds"]
