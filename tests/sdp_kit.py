"""What the tests of the SDP solvers share."""

from fdipa_bench.suites import load, locate, resolve
from tests.solver_kit import judged


def sdplib(name, mirror):
    (instance,) = resolve([f"sdplib/{name}"])
    return instance, load(instance, locate(instance, mirror))


def assert_solves(spec, problem, status, optimum, gap=1e-6):
    solution, verdict = judged(spec, problem)
    assert (solution.status, verdict.verified) == (status, True), (solution.message, verdict.reason)
    if optimum is not None:
        assert abs(verdict.objective - optimum) <= gap * (1 + abs(optimum))
    return solution
