"""Licences and the search for a ray, in a scripted stand-in and in the vendors that are here."""

import json
from typing import ClassVar

import numpy as np
import pytest
from scipy import sparse

from fdipa_bench import LinearProgram, Status
from fdipa_bench.solvers.peers.commercial._barrier import TOO_LARGE, Model, barrier_peer
from fdipa_bench.suites.demo_lp import transport
from tests.harness_kit import run_command
from tests.peer_kit import COMMERCIAL
from tests.solver_kit import installed, judged, small_program

INFEASIBLE = small_program(row_upper=[6, 2, -40])
FARKAS_RAY = [1, 0, -1]


def scripted(**outcomes):
    """A peer whose barrier and simplex method end as told, and the licences that it holds."""
    licences = []

    class StandIn(Model):
        NAME, UNDECIDED = "Vendor", ("either",)
        STATUSES: ClassVar = {"optimal": Status.OPTIMAL, "infeasible": Status.INFEASIBLE}
        BARRIER: ClassVar = {"method": "barrier"}
        SIMPLEX: ClassVar = {"method": "simplex"}

        def __init__(self, cleanup):
            licences.append(self)
            cleanup.callback(licences.remove, self)

        @staticmethod
        def licence_fault(error):
            return TOO_LARGE if isinstance(error, PermissionError) else None

        def set(self, name, value):
            setattr(self, name, value)

        def optimise(self):
            if isinstance(self.outcome(), Exception):
                raise self.outcome()

        def outcome(self):
            return outcomes[self.method]

        def iterations(self):
            return {"ipm": 5} if self.method == "barrier" else {"simplex": 30}

        def point(self):
            return [3, 1, 2], [-1.6, -0.8, -0.6]

        def farkas_ray(self):
            return FARKAS_RAY if self.method == "simplex" else None

        def load(self, lp): ...

        def primal_ray(self): ...

    return barrier_peer(StandIn, "numpy", tolerances=()), licences


@pytest.mark.parametrize("barrier", ["infeasible", "either"])
def test_the_simplex_method_supplies_a_ray_and_is_counted(barrier):
    solver, licences = scripted(barrier=barrier, simplex="infeasible")
    solution, _ = judged("vendor", INFEASIBLE, solver)
    assert (solution.status, solution.y.tolist()) == (Status.INFEASIBLE, FARKAS_RAY)
    assert solution.details == {"ipm_iterations": 5, "simplex_iterations": 30}
    assert solution.iterations == 35 and not licences


@pytest.mark.parametrize("barrier", ["infeasible", "either"])
def test_an_optimum_from_the_simplex_method_is_not_credited_to_the_barrier(barrier):
    solver, _ = scripted(barrier=barrier, simplex="optimal")
    solution, verdict = judged("vendor", small_program(), solver)
    assert solution.x is None and not verdict.verified


def test_a_refused_licence_is_a_skip_without_the_vendors_words():
    solver, licences = scripted(barrier=PermissionError("user ada on host babbage"))
    solution, _ = judged("vendor", small_program(), solver)
    assert (solution.status, solution.message) == (Status.SKIPPED, f"Vendor: {TOO_LARGE}")
    assert not licences


def test_any_other_fault_is_not_a_skip():
    solver, licences = scripted(barrier=RuntimeError("broken"))
    with pytest.raises(RuntimeError, match="broken"):
        judged("vendor", small_program(), solver)
    assert not licences


@pytest.mark.parametrize("peer", COMMERCIAL)
def test_only_the_barrier_runs_on_an_lp_with_an_optimum(peer):
    solution, verdict = judged(peer, transport(6, 9, seed=1))
    assert verdict.verified and set(solution.details) == {"ipm_iterations"}


@pytest.mark.parametrize("peer", COMMERCIAL)
def test_a_problem_past_the_size_limit_is_skipped(peer):
    rows = {"A": sparse.eye_array(12_000, format="csc"), "row_lower": 1, "row_upper": np.inf}
    solution, verdict = judged(peer, LinearProgram(c=1, lower=0, upper=np.inf, **rows))
    if verdict.verified:
        pytest.skip("this licence has no such limit")
    assert solution.status == Status.SKIPPED and "size limit of its licence" in solution.message


@pytest.mark.parametrize(
    ("peer", "variable"), [("gurobi", "GRB_LICENSE_FILE"), ("xpress", "XPAUTH_PATH")]
)
def test_a_missing_licence_is_a_skipped_row(peer, variable, monkeypatch, tmp_path, capsys):
    installed(peer)
    monkeypatch.setenv(variable, str(tmp_path / "absent"))
    printed = run_command(capsys, "solve", "demo/transport", "--solver", peer, "--json")[1]
    row = json.loads(printed)
    assert row["status"] == "skipped" and "no valid licence" in row["message"]
