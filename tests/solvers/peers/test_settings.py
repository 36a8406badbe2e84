"""The peers' own options, their limits, their threads and their clocks."""

from importlib import import_module

import pytest

from fdipa_bench import InputError, Status
from fdipa_bench.solvers.registry import find_solver, load_solver
from fdipa_bench.suites.demo_lp import transport
from fdipa_bench.suites.demo_sdp import theta_of_cycle
from tests.solver_kit import Witness, installed, judged, small_program

LP, SDP = transport(6, 9, seed=1), theta_of_cycle(5)


@pytest.mark.parametrize(
    ("spec", "problem"),
    [
        ("highs-ipm:ipm_iteration_limit=2", LP),
        ("highs-simplex:simplex_iteration_limit=2", LP),
        ("clarabel:max_iter=2", LP),
        ("scs:max_iters=2", LP),
        ("csdp:maxiter=2", SDP),
        ("sdpa:maxIteration=2", SDP),
    ],
)
def test_a_native_iteration_limit_is_obeyed_and_named(spec, problem):
    solution, verdict = judged(spec, problem)
    assert (solution.status, verdict.verified) == (Status.ITERATION_LIMIT, False)
    assert solution.iterations == 2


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
        ("clarabel:max_itr=3", "did you mean 'max_iter'"),
        ("clarabel:max_iter=-3", "max_iter is out of range"),
        ("clarabel:direct_solve_method=guess", "Clarabel refuses"),
        ("scs:eps_abbs=1e-3", "did you mean 'eps_abs'"),
        ("scs:max_iters=many", "does not take 'many' for max_iters"),
        ("csdp:max_iter=3", "did you mean 'maxiter'"),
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


def test_highs_takes_another_thread_count_in_the_same_process():
    assert all(judged("highs-ipm", LP, observer=Witness(n))[1].verified for n in (1, 2, 1))


@pytest.mark.parametrize(
    ("peer", "module", "function", "problem"),
    [
        ("highs-ipm", "solvers.peers._highs", "_load", LP),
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
