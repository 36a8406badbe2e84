"""A program's time holds its whole solve. The clock here is made up, so nothing is timed."""

from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench import Observer
from fdipa_bench.solvers import child_process
from fdipa_bench.solvers.child_process import TimedSpan, run_program

OPENS, CLOSES, EXITS = 1.0, 1.007, 1.02


class Machine(Observer):
    """Each launch and each sleep overruns by the next of `delays`, as on a busy core."""

    def __init__(self, delays):
        self.now, self.left_out, self.delays = 0.0, 0.0, iter(delays)

    def sleep(self, seconds):
        self.now += seconds + next(self.delays, 0.0)

    def launch(self, *_, **__):
        self.sleep(0.0)
        ended = lambda: 0 if self.now >= EXITS else None  # noqa: E731
        return SimpleNamespace(poll=ended, wait=ended, kill=ended, returncode=0)

    @contextmanager
    def untimed(self):
        since = self.now
        yield
        self.left_out += self.now - since

    def add_seconds(self, seconds):
        self.left_out -= seconds

    def seconds(self, folder, **moments):
        span = TimedSpan(**{name: lambda at=at: self.now >= at for name, at in moments.items()})
        clock = SimpleNamespace(perf_counter=lambda: self.now, sleep=self.sleep)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(child_process, "time", clock)
            patch.setattr(child_process.subprocess, "Popen", self.launch)
            run_program(["program"], folder, span, self)
        return self.now - self.left_out


@given(st.floats(0.95, 1.03), st.lists(st.floats(0, 0.02), max_size=12))
def test_no_delay_shortens_the_time(tmp_path, launch, delays):
    seconds = Machine([launch, *delays]).seconds(tmp_path, opens=OPENS, closes=CLOSES)
    assert seconds >= CLOSES - OPENS - 1e-12


def test_on_a_quiet_machine_the_start_and_the_end_stay_out(tmp_path):
    assert Machine([0.99]).seconds(tmp_path, opens=OPENS, closes=CLOSES) < CLOSES - OPENS + 1e-3


@pytest.mark.parametrize("end", ["closes", "answered"])
def test_marks_that_arrive_together_give_the_time_from_the_start(tmp_path, end):
    assert Machine([]).seconds(tmp_path, opens=CLOSES, **{end: CLOSES}) >= CLOSES
