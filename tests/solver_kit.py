"""Calls a peer, a plug-in or a program in this process, and judges its answer."""

from contextlib import contextmanager

import numpy as np
import pytest

from fdipa_bench import LinearProgram, Observer
from fdipa_bench.harness.worker.judging import plain_solution
from fdipa_bench.solvers.registry import find_solver, load_solver, split_spec
from fdipa_bench.verify import verify


def installed(name):
    solver = find_solver(name)
    if advice := solver.missing():
        pytest.skip(f"{name} is not installed: {advice}")
    return solver


def judged(spec, problem, solver=None, observer=None):
    """The solution and the verifier's verdict on it."""
    configured = load_solver(spec, solver or installed(split_spec(spec)[0]))
    found = configured.solver.solve(problem.anonymous(), configured.options, observer or Observer())
    solution = plain_solution(found)
    return solution, verify(problem, solution)


class Witness(Observer):
    """Keeps the trace, and knows whether the clock runs."""

    def __init__(self, threads=1):
        self.threads, self.trace, self.pauses = threads, [], 0

    def iteration(self, **values):
        self.trace.append(values)

    @contextmanager
    def untimed(self):
        self.pauses += 1
        yield
        self.pauses -= 1


def small_program(**changes):
    """Maximise 3x + 2y + z + 5 in three rows of three kinds. The optimum is 18, at (3, 1, 2)."""
    parts = {
        "c": [3, 2, 1],
        "A": np.array([[1, 1, 1], [1, -1, 0], [1, 2, -1.0]]),
        "row_lower": [6, -1, -np.inf],
        "row_upper": [6, 2, 3],
        "lower": [0, -np.inf, 1],
        "upper": [4, np.inf, np.inf],
        "offset": 5.0,
        "maximize": True,
    }
    return LinearProgram(**parts | changes)
