"""Small problem files and a plug-in that misbehaves on demand, for tests of the harness."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from fdipa_bench.cli import main
from fdipa_bench.harness.worker.recorder import Link
from fdipa_bench.harness.worker.session import Session

BOX = """\
NAME box
ROWS
 N cost
 L slack
COLUMNS
 a cost -1 slack 1
 b cost 2 slack 1
RHS
 rhs slack 100
BOUNDS
 UP bound a {size}
 UP bound b 5
ENDATA
"""

# x ≥ 1 as an SDP of order one.
TINY_SDP = "1\n1\n1\n1.0\n0 1 1 1 1.0\n1 1 1 1 1.0\n"

PLUGIN = """\
import ctypes, os, pathlib, subprocess, sys, time
import numpy as np
from fdipa_bench import LinearProgram, Solution

LEAKED = []

def hang():
    while True:  # in native code, with the interpreter's lock held
        sum(range(10**15))

def solve(problem: LinearProgram, observer, fault="none", at=0, notes=""):
    size = problem.upper[0]
    fault = fault if at in (0, size) else "none"
    x = np.where(problem.c > 0, problem.lower, problem.upper)
    observer.iteration(objective=problem.c @ x, gap=float("nan"))
    pids = [os.getpid()]
    if fault == "family":
        nap = [sys.executable, "-S", "-c", "import time; time.sleep(600)"]
        pids += [subprocess.Popen(nap, start_new_session=own).pid for own in (False, True)]
    if notes:
        with open(notes, "a", encoding="utf-8") as file:
            print(int(size), *pids, file=file)
    while fault == "wait" and not pathlib.Path(notes + ".go").exists():
        time.sleep(0.02)
    if fault in ("hang", "family"): hang()
    if fault == "segfault": ctypes.string_at(0)
    if fault == "exit": sys.exit(3)
    if fault == "hard-exit": os._exit(0)
    if fault == "raise": raise RuntimeError("=SUM(A1)\\nsecond line")
    if fault == "memory-error": np.empty(2**57)
    if fault == "hog":
        hoard = [np.ones(2**24) for _ in range(8)]
        time.sleep(600)
    if fault == "leak":
        LEAKED.append(np.ones(2**25))
        time.sleep(0.5)
    if fault == "flood":
        for _ in range(20_000): os.write(1, b"x" * 999 + b"\\n")
        print("last words")
    if fault == "stdin": sys.stdin.read()
    if fault == "nan": x[0] = np.nan
    if fault == "shape": x = x[:1]
    if fault == "lie": x[0] /= 2
    if fault == "nothing": return None
    if fault == "mutate":
        problem.c[:] = 0
        x[0] = 0
    details = {"threads": observer.threads, "blas": os.environ["OPENBLAS_NUM_THREADS"],
               "names": len(problem.column_names), "limit": observer.memory_limit}
    return Solution("optimal", x, np.zeros(1), iterations=np.int64(1), details=details)
"""


class InProcess:
    """An executor with no worker to start, for tests that run many short plans."""

    allowed = None

    @classmethod
    @contextmanager
    def cut_off_after(cls, solves):
        with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(cls, "allowed", solves)
            yield

    def __init__(self, workers):
        self.session = Session(Link())

    def describe(self, source, limits):
        return self.session.describe(source)

    def environment(self, limits):
        return {"versions": {}}

    def slots(self):
        return 1

    def solve(self, jobs, started):
        for number, job in enumerate(jobs):
            if number == self.allowed:
                raise KeyboardInterrupt
            started(job)
            answer = self.session.solve(job)
            yield replace(answer, result=replace(answer.result, machine="this one"))

    def close(self):
        pass


def write_boxes(folder, sizes):
    """LPs whose optimum is −size, and which the plug-in can solve."""
    paths = [Path(folder, f"box{size}.mps") for size in sizes]
    for path, size in zip(paths, sizes, strict=True):
        path.write_text(BOX.format(size=size), encoding="utf-8")
    return paths


def write_plugin(folder):
    Path(folder, "mine.py").write_text(PLUGIN, encoding="utf-8")


def noted_calls(path):
    """The size and process ids that each call of the plug-in wrote down."""
    text = Path(path).read_text(encoding="utf-8") if Path(path).exists() else ""
    return [[int(word) for word in line.split()] for line in text.split("\n")[:-1]]


def run_command(capsys, *arguments):
    """The command line, in this process: its exit status, output and errors."""
    try:
        main([str(argument) for argument in arguments])
    except SystemExit as ending:
        return ending.code, *capsys.readouterr()


def start_command(*arguments, **options):
    command = [sys.executable, "-m", "fdipa_bench", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    return subprocess.Popen(command, **(pipes | options))


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.03)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


IS_POSIX = os.name == "posix"
