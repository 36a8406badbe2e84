"""The peers' own options, their limits, their threads and their clocks."""

import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from fdipa_bench import InputError, Status, read_problem
from fdipa_bench.solvers.peers._installed import Package
from fdipa_bench.solvers.registry import find_solver, load_solver
from fdipa_bench.suites.demo_lp import transport
from fdipa_bench.suites.demo_sdp import theta_of_cycle
from tests.peer_kit import LP_PEERS, PEERS, SDP_PEERS
from tests.solver_kit import Witness, installed, judged, small_program

LP, SDP = transport(6, 9, seed=1), theta_of_cycle(5)
NO_GAP_TOLERANCE = ("copt", "highs-simplex")

ITERATION_LIMITS = {
    "clarabel": "max_iter",
    "copt": "BarIterLimit",
    "cplex": "barrier.limits.iteration",
    "csdp": "maxiter",
    "gurobi": "BarIterLimit",
    "highs-hipo": "ipm_iteration_limit",
    "highs-ipm": "ipm_iteration_limit",
    "highs-simplex": "simplex_iteration_limit",
    "pdlp": "termination_criteria.iteration_limit",
    "piqp": "max_iter",
    "scs": "max_iters",
    "sdpa": "maxIteration",
    "xpress": "bariterlimit",
}


def problem_for(peer):
    return LP if peer in LP_PEERS else SDP


@pytest.mark.parametrize("peer", PEERS)
def test_a_native_iteration_limit_is_obeyed_and_named(peer):
    solution, verdict = judged(f"{peer}:{ITERATION_LIMITS[peer]}=2", problem_for(peer))
    assert (solution.status, verdict.verified) == (Status.ITERATION_LIMIT, False)
    assert solution.iterations == 2


@pytest.mark.parametrize("peer", PEERS)
def test_a_misspelt_name_and_a_bad_value_are_refused(peer):
    name = ITERATION_LIMITS[peer]
    with pytest.raises(InputError, match=f"did you mean '{name}'"):
        load_solver(f"{peer}:{name[:-1]}=2", installed(peer))
    with pytest.raises(InputError, match=name):
        load_solver(f"{peer}:{name}=many", installed(peer))


@pytest.mark.parametrize("peer", [name for name in PEERS if name != "highs-simplex"])
def test_the_tolerance_reaches_the_peer(mirror, peer):
    problem = read_problem("truss4" if peer in SDP_PEERS else "adlittle", mirror=mirror)
    loose, tight = (judged(f"{peer}:tolerance={t}", problem)[0] for t in (1e-4, 1e-9))
    assert loose.iterations < tight.iterations


def test_a_native_tolerance_overrides_the_shared_one():
    options = load_solver("scs:tolerance=1e-9,eps_rel=1e-4", installed("scs")).options
    assert options.settings() == {"eps_abs": 1e-9, "eps_rel": 1e-4}
    assert load_solver("scs:tolerance=0").options.settings() == {}


@pytest.mark.parametrize(
    "spec",
    ["highs-ipm:time_limit=1e-12", "clarabel:time_limit=1e-12", "scs:time_limit_secs=1e-12"],
)
def test_a_native_time_limit_is_named(spec):
    assert judged(spec, LP)[0].status == Status.TIME_LIMIT


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("highs-ipm:run_crosover=on", "did you mean 'run_crossover'"),
        ("highs-ipm:run_crossover=perhaps", "does not take 'perhaps' for run_crossover"),
        ("highs-simplex:time_limit=-1", "does not take '-1' for time_limit"),
        ("highs-ipm:tolerance=1e-30", "does not take '1e-30'"),
        ("clarabel:tolerance=-1", "tolerance must be a positive number"),
        ("clarabel:max_iter=-3", "max_iter is out of range"),
        ("clarabel:direct_solve_method=guess", "Clarabel refuses"),
        ("scs:eps_abbs=1e-3", "did you mean 'eps_abs'"),
        ("piqp:eps_abs=-1", "PIQP refuses"),
        ("piqp:kkt_solver=guess", "value of kkt_solver"),
        ("pdlp:num_threads=-1", "num_threads"),
        ("gurobi:Crossover=99", "does not take '99' for Crossover"),
        ("cplex:lpmethod=99", "does not take '99' for lpmethod"),
        ("copt:LpMethod=99", "does not take '99' for LpMethod"),
        ("csdp:maxiter=2.5", "maxiter must be a whole number"),
        ("csdp:printlevel=0", "printlevel must be 1 or more"),
        ("sdpa:epsilonStar=true", "epsilonStar must be a number"),
    ],
)
def test_a_bad_native_option_is_refused_before_any_solve(spec, cause):
    with pytest.raises(InputError, match=cause):
        load_solver(spec, installed(spec.partition(":")[0]))


def test_highs_runs_the_method_of_its_name():
    assert set(judged("highs-ipm", LP)[0].details) == {"ipm_iterations"}
    assert set(judged("highs-simplex", LP)[0].details) == {"simplex_iterations"}


def test_a_crossover_is_counted_and_shown(mirror):
    solution, verdict = judged(
        "highs-ipm:run_crossover=on", read_problem("adlittle", mirror=mirror)
    )
    counts = solution.details["ipm_iterations"], solution.details["crossover_iterations"]
    assert verdict.verified and solution.iterations == sum(counts)
    assert "iterations: {} ipm, {} crossover".format(*counts) in solution.message


def test_the_search_for_a_ray_is_counted_once(mirror):
    klein1 = read_problem("klein1", mirror=mirror)
    assert set(judged("highs-ipm", klein1)[0].details) == {"ipm_iterations", "simplex_iterations"}
    needed = judged("highs-simplex:presolve=off", klein1)[0].iterations
    for limit, status in (needed + 1, Status.INFEASIBLE), (needed - 1, Status.ITERATION_LIMIT):
        spec = f"highs-simplex:presolve=off,simplex_iteration_limit={limit}"
        assert judged(spec, klein1)[0].status == status


def test_hipo_is_not_ipx():
    hipo, ipx = judged("highs-hipo", LP)[0], judged("highs-ipm", LP)[0]
    assert set(hipo.details) == {"ipm_iterations"} and not np.array_equal(hipo.x, ipx.x)


@pytest.mark.parametrize("order", ["highs-ipm pdlp", "pdlp highs-ipm"])
def test_highs_and_or_tools_share_a_process(order):
    """Each carries a copy of HiGHS, and all built-in solvers run in one worker."""
    for name in order.split():
        installed(name)
    script = (
        "from tests.solver_kit import judged, small_program\n"
        f"assert all(judged(name, small_program())[1].verified for name in {order.split()})"
    )
    subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[3], check=True)


def test_highs_takes_another_thread_count_in_the_same_process():
    assert all(judged("highs-ipm", LP, observer=Witness(n))[1].verified for n in (1, 2, 1))


@pytest.mark.parametrize(
    ("peer", "module", "function", "problem"),
    [
        ("highs-ipm", "solvers.peers.highs._highs", "_load", LP),
        ("clarabel", "solvers.peers.clarabel", "conic_form", LP),
        ("scs", "solvers.peers.scs", "conic_form", SDP),
        ("csdp", "formats.sdpa", "write_sdpa", SDP),
        ("csdp", "solvers.peers.csdp", "_with_evidence", SDP),
        ("sdpa", "formats.sdpa", "write_sdpa", SDP),
        ("sdpa", "solvers.peers.sdpa", "_with_evidence", SDP),
    ],
)
def test_conversion_is_off_the_clock(monkeypatch, peer, module, function, problem):
    home, witness, pauses = import_module(f"fdipa_bench.{module}"), Witness(), []
    convert = getattr(home, function)
    monkeypatch.setattr(home, function, lambda *a: pauses.append(witness.pauses) or convert(*a))
    assert judged(peer, problem, observer=witness)[1].verified
    assert pauses == [1]
    assert witness.pauses == 0


@pytest.mark.parametrize(("peer", "problem"), [("clarabel", small_program()), ("csdp", SDP)])
def test_the_trace_ends_at_the_optimum_as_a_minimisation(peer, problem):
    witness = Witness()
    solution, verdict = judged(peer, problem, observer=witness)
    assert len(witness.trace) == solution.iterations + 1
    optimum = getattr(problem, "sense", 1) * verdict.objective
    assert witness.trace[-1]["objective"] == pytest.approx(optimum)


@pytest.mark.parametrize(("peer", "package"), [("csdp", "coinor-csdp"), ("sdpa", "sdpa")])
def test_a_missing_program_says_how_to_get_it(monkeypatch, tmp_path, peer, package):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert f"apt install {package}" in find_solver(peer).missing()


def test_hipo_is_missing_while_its_two_packages_differ(monkeypatch):
    versions = {"highspy": "1.16.1", "highspy-extras": "1.16.0"}
    monkeypatch.setattr("importlib.metadata.version", versions.get)
    assert "do not match" in find_solver("highs-hipo").missing()


@pytest.mark.parametrize("peer", [name for name in LP_PEERS if name not in NO_GAP_TOLERANCE])
def test_a_loose_tolerance_saves_iterations(peer):
    installed(peer)
    loose, tight = (judged(f"{peer}:tolerance={each}", LP)[0] for each in (1e-3, 1e-9))
    assert loose.iterations < tight.iterations


def test_ipx_stops_where_it_would_without_crossover():
    installed("highs-ipm")
    specs = ("highs-ipm:tolerance=1e-3", "highs-ipm:tolerance=1e-3,run_crossover=off")
    assert len({judged(spec, LP)[0].details["ipm_iterations"] for spec in specs}) == 1


@pytest.mark.parametrize("peer", ["highs-ipm", "highs-simplex"])
def test_highs_keeps_small_entries_and_says_what_it_drops(peer):
    installed(peer)
    tiny = read_problem(Path(__file__).parents[2] / "answers" / "lp-tiny-rows.mps")
    solution, verdict = judged(peer, tiny)
    assert verdict.verified and verdict.objective == pytest.approx(-2)
    assert "changed" not in solution.message
    message = judged(peer, replace(tiny, A=1e-4 * tiny.A, upper=[100, 1e25]))[0].message
    assert (
        "changed the model: it drops entries up to 1e-12 (4) and bounds from 1e+20 (1)" in message
    )


@pytest.mark.parametrize(("code", "version"), [("__version__ = '3.1'", "3.1"), ("", "")])
def test_a_peer_needs_no_package_metadata(tmp_path, monkeypatch, code, version):
    name = f"copied_peer_{len(code)}"
    (tmp_path / f"{name}.py").write_text(code, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    assert (Package(name).missing(), Package(name).version()) == (None, version)


@pytest.mark.parametrize("peer", ["clarabel", "cplex", "gurobi", "xpress"])
def test_a_peer_that_drops_a_huge_bound_says_so(peer):
    installed(peer)
    assert "bounds from 1e+20 (2)" in judged(peer, small_program(upper=[4, 1e25, 1e25]))[0].message
    assert "changed" not in judged(peer, small_program())[0].message
