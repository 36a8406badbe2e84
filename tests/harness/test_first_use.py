"""With nothing compiled, a small solve runs the kernels as Python. Others compile ahead."""

import json
import os
from functools import partial
from importlib import import_module

import numpy as np
import pytest

import fdipa_bench as fb
from fdipa_bench.harness.compiling import parallel
from fdipa_bench.harness.compiling.children import in_child
from fdipa_bench.harness.worker.warm_up import common_path
from tests.harness_kit import start_command
from tests.random_programs import random_program
from tests.solver_kit import judged


def test_a_first_small_solve_compiles_nothing_and_reports_no_time(tmp_path):
    fb.write_problem(problem := random_program(6), file := tmp_path / "small.mps.gz")
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    out, errors = start_command("solve", file, "--json", env=variables).communicate()
    row, expected = json.loads(out), fb.solve(problem).result
    assert row["solved"] and row["seconds"] is None and "uncompiled" in errors
    assert row["objective"] == pytest.approx(expected.objective, rel=1e-7)
    assert not list(tmp_path.rglob("*.nbc"))


def test_once_compiled_a_small_solve_has_its_time(tmp_path):
    fb.write_problem(random_program(6), file := tmp_path / "small.mps")
    out, errors = start_command("solve", file, "--json").communicate()
    assert json.loads(out)["seconds"] > 0 and "uncompiled" not in errors


def answers():
    found = (judged("fdipa-centred", random_program(seed)) for seed in range(12))
    return [(solution.status, verdict.verified, verdict.objective) for solution, verdict in found]


def test_the_kernels_give_the_same_answers_uncompiled():
    for plain, compiled in zip(in_child(answers, compiled=False), answers(), strict=True):
        assert plain[:2] == compiled[:2]
        assert plain[2] is None or np.isclose(plain[2], compiled[2], rtol=1e-7, atol=1e-7)


def test_what_is_compiled_ahead_is_what_a_solve_calls():
    (work := partial(common_path, "fdipa-centred"))()
    modules = in_child(parallel._calls_of, work, compiled=False)
    assert {name.split(".")[1] for name in modules} >= {"formats", "prepare", "linalg", "solvers"}
    for module, calls in modules.items():
        for name, types in calls:
            assert types in getattr(import_module(module), name).signatures, (module, name)
