"""Tiny problems that take a solver through its imports and kernels before it is timed."""

import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
from scipy import sparse

from ...problems import LinearProgram, Problem, SemidefiniteProgram
from ...solvers.interface import Observer
from ...solvers.registry import ConfiguredSolver, load_solver


def warm_up(configured: ConfiguredSolver, kind: str) -> None:
    with suppress(Exception):  # the real solve will meet the same fault, and report it
        configured.solver.solve(tiny_problem(kind), configured.options, Observer())


def common_path(spec: str) -> None:
    """What `solve` does with a file, for the kernels that it calls."""
    from ...formats import read_problem, write_problem

    with tempfile.TemporaryDirectory() as folder:
        write_problem(_tiny_linear(), file := Path(folder, "tiny.mps"))
        read_problem(file)
    warm_up(load_solver(spec), "lp")


def tiny_problem(kind: str) -> Problem:
    return _tiny_linear() if kind == "lp" else _tiny_semidefinite()


def _tiny_linear() -> LinearProgram:
    """Dense, with equalities, inequalities and bounds, so that presolve leaves it standing."""
    matrix = 1.5 + np.sin(np.arange(1.0, 29.0) ** 2).reshape(4, 7)
    activity = matrix.sum(axis=1)
    return LinearProgram(
        c=np.cos(np.arange(7.0)),
        A=sparse.csc_array(matrix),
        row_lower=activity - np.array([0, 0, 1, np.inf]),
        row_upper=activity + np.array([0, 0, 1, 1]),
        lower=np.zeros(7),
        upper=np.array([2, 2, 2, np.inf, np.inf, np.inf, np.inf]),
    )


def _tiny_semidefinite() -> SemidefiniteProgram:
    """Minimise x₁ + x₂ with x₁x₂ ≥ 1 in a block of order 2, and x ≥ 0 in a diagonal block."""
    return SemidefiniteProgram(
        c=np.ones(2),
        block_sizes=(2, -2),
        matrix=np.array([0, 1, 2, 1, 2]),
        block=np.array([0, 0, 0, 1, 1]),
        row=np.array([0, 0, 1, 0, 1]),
        column=np.array([1, 0, 1, 0, 1]),
        value=np.ones(5),
    )
