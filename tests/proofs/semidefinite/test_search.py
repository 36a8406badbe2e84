"""The search, on problems whose answers are known without it."""

import numpy as np
import pytest

from fdipa_bench.formats import read_problem
from fdipa_bench.proofs import Subject, check_proof, prove, read_subject, write_proof
from fdipa_bench.proofs.deadline import OutOfTime
from fdipa_bench.proofs.semidefinite import elimination, model, search
from fdipa_bench.suites import locate, resolve
from tests.answer_cases import ANSWERS, cases
from tests.random_sdps import KINDS, from_blocks, random_sdp

CASES = cases("sdp")


@pytest.fixture
def doubles_only(monkeypatch):
    monkeypatch.setattr(search, "is_small", lambda model: False)
    monkeypatch.setattr(search, "_MOST_PLACES_TO_ROUND", 0)


def assert_encloses(outcome, optimum, width, known_to=0.0):
    size = 1 + abs(optimum)
    assert outcome.lower - known_to * size <= optimum <= outcome.upper + known_to * size
    assert outcome.upper - outcome.lower <= width * size


def named(name, mirror):
    (instance,) = resolve([name])
    return read_subject(instance, locate(instance, mirror))


@pytest.mark.parametrize("name", CASES)
def test_problems_that_mislead_solvers(name):
    outcome = prove(Subject(read_problem(ANSWERS / name), ANSWERS / name))
    if name == "sdp-duality-gap.dat-s":
        assert (outcome.lower, outcome.upper) == pytest.approx((-2, 0)) and outcome.upper >= 0
    elif name == "sdp-unbounded-no-ray.dat-s":
        assert (outcome.proved, outcome.lower) == ("bounds", None) and "no Y" in outcome.reason
    elif CASES[name]["status"] == "optimal":
        assert_encloses(outcome, float(CASES[name]["objective"]), 1e-8, known_to=1e-12)
    else:
        assert outcome.proved == CASES[name]["status"]


@pytest.mark.parametrize("seed", range(3 * len(KINDS)))
def test_random_problems_and_their_files(doubles_only, seed, tmp_path):
    problem, status, optimum = random_sdp(seed)
    outcome = prove(subject := Subject(problem))
    if status == "optimal":
        assert_encloses(outcome, optimum, 1e-6)
    else:
        assert outcome.proved == status
    write_proof(tmp_path / "proof.json", outcome.proof)
    assert check_proof(subject, tmp_path / "proof.json").as_dict() == outcome.as_dict()


@pytest.mark.parametrize("seed", range(4))
def test_equations_too_dense_to_solve_exactly(doubles_only, monkeypatch, seed):
    monkeypatch.setattr(elimination, "_SPARE_WORK", -np.inf)
    problem, _, optimum = random_sdp(seed, "plain", "one block")
    assert_encloses(prove(Subject(problem)), optimum, 1e-6)


@pytest.mark.parametrize("name", ["maxcut-cycle15", "theta-cycle7", "eigenvalue20"])
def test_closed_forms(doubles_only, name):
    assert_encloses(prove(named(name, None)), resolve([name])[0].reference, 1e-8, known_to=1e-15)


@pytest.mark.parametrize(
    ("c", "matrices", "proved", "optimum"),
    [
        ([0.0], [[np.zeros((2, 2))], [np.zeros((2, 2))]], "optimal", 0),
        ([1.0], [[np.zeros((2, 2))], [np.zeros((2, 2))]], "unbounded", None),
        ([0.0], [[np.eye(2)], [np.zeros((2, 2))]], "infeasible", None),
        ([0.0], [[-np.eye(2)], [np.zeros((2, 2))]], "optimal", 0),
        ([1.0, 2.0], [[np.eye(2)], [np.eye(2)], [np.zeros((2, 2))]], "unbounded", None),
        ([3.0], [[np.array([2.0])], [np.array([7.0])]], "optimal", pytest.approx(6 / 7)),
    ],
)
def test_degenerate_shapes(c, matrices, proved, optimum):
    outcome = prove(Subject(from_blocks(c, matrices)))
    assert (outcome.proved, outcome.exact) == (proved, optimum)


@pytest.mark.parametrize("cost", [1e-300, 1.0, 1e300])
@pytest.mark.parametrize("constant", [1e-300, 1.0, 1e300])
@pytest.mark.parametrize("unit", [1e-300, 1.0, 1e300])
def test_extreme_scales_cost_at_most_the_bounds(cost, constant, unit):
    problem = from_blocks([cost], [[constant * (1 - np.eye(2))], [unit * np.eye(2)]])
    subject = Subject(problem)
    outcome = prove(subject)
    F0, F1 = (subject.exact.entries[k][-1] for k in (0, 1))
    optimum = subject.exact.c[0] * F0 / F1
    assert outcome.proved in ("optimal", "bounds", "nothing")
    assert outcome.lower is None or outcome.lower <= optimum
    assert outcome.upper is None or outcome.upper >= optimum


@pytest.mark.parametrize(
    ("name", "optimum", "known_to"),
    [
        ("control2", 8.3, 1e-7),
        ("gpp100", -44.9435, 2e-6),  # its face shows in the data
        ("sdplib/qap6", -381.44, 1e-5),  # its face must be solved for
        ("hinf5", 330.1037291, 1e-10),  # doubles stop at 362.2
    ],
)
def test_sdplib(mirror, name, optimum, known_to):
    assert_encloses(prove(named(name, mirror)), optimum, 1e-6, known_to)


@pytest.mark.parametrize(("name", "status"), [("infp1", "infeasible"), ("infd1", "unbounded")])
def test_sdplib_without_an_optimum(mirror, name, status):
    assert prove(named(name, mirror)).proved == status


def test_what_was_proved_outlasts_the_time_limit(doubles_only, monkeypatch):
    def too_late(*arguments):
        raise OutOfTime

    subject = named("theta-cycle7", None)
    assert prove(subject, 1e-9).proved == "nothing"
    monkeypatch.setattr(search, "seek_dual", too_late)
    outcome = prove(subject)
    assert outcome.lower is None and outcome.upper > 3.3 and "time limit" in outcome.reason


def test_a_problem_too_large_gets_a_reason(monkeypatch):
    monkeypatch.setattr(model, "MOST_PLACES", 10)
    outcome = prove(named("theta-cycle7", None))
    assert outcome.proved == "nothing" and "too large" in outcome.reason
