"""The search, against QSopt_ex, HiGHS and answers that are known without it."""

import re
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest

from fdipa_bench import LinearProgram, Solution, Status
from fdipa_bench.formats import read_problem
from fdipa_bench.formats.mps.writer import write_mps
from fdipa_bench.proofs import Subject, check_proof, prove, read_subject, write_proof
from fdipa_bench.proofs.deadline import Deadline, OutOfTime
from fdipa_bench.proofs.linear import refinement, search, systems
from fdipa_bench.suites import locate, resolve
from tests.random_programs import highs_answer, random_program, wild_program


def small_program(**changes):
    parts = {"c": [1, 1], "A": np.array([[3, 1]]), "row_lower": 1, "row_upper": np.inf}
    return LinearProgram(**parts | {"lower": 0, "upper": np.inf} | changes)


def decimal_program(seed):
    """Six-digit coefficients over eight orders of magnitude, so that an optimum is long."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(2, 20, 2)

    def decimals(values):
        return np.vectorize(lambda value: float(f"{value:.5e}"))(values)

    A = rng.normal(size=(m, n)) * 10 ** rng.uniform(-4, 4, (m, n)) * (rng.random((m, n)) < 0.6)
    A[0, ~A.any(axis=0)] = 1.0
    activity = A @ rng.random(n)
    widths = np.abs(activity) * rng.choice([0, 0.1, np.inf], (2, m), p=[0.2, 0.4, 0.4])
    widths[0, np.isinf(widths).all(axis=0)] = 0
    widths[np.isnan(widths)] = 1.0
    return LinearProgram(
        c=decimals(rng.normal(size=n)),
        A=decimals(A),
        row_lower=decimals(activity - widths[0]),
        row_upper=decimals(activity + widths[1]),
        lower=rng.choice([0, -0.3, -np.inf], n, p=[0.7, 0.2, 0.1]),
        upper=rng.choice([0.7, 12.5, np.inf], n),
    )


def qsopt_answer(path):
    solution = path.with_suffix(".sol")
    subprocess.run(["esolver", "-O", solution, path], capture_output=True, check=True, timeout=60)
    text = solution.read_text()
    status, value = re.search(r"status\W+(\w+)", text), re.search(r"Value = (\S+)", text)
    return status[1].lower(), Fraction(value[1]) if value else None


@pytest.mark.skipif(not shutil.which("esolver"), reason="needs QSopt_ex (Debian's qsopt-ex)")
@pytest.mark.filterwarnings("ignore:invalid value")
def test_exact_optima_agree_with_qsopt_ex(tmp_path):
    answers = []
    for seed in range(40):
        write_mps(decimal_program(seed), path := tmp_path / f"{seed}.mps")
        outcome = prove(Subject(read_problem(path), path))
        answers.append(qsopt_answer(path))
        assert (outcome.proved, outcome.exact) == answers[-1], seed
    assert {status for status, _ in answers} == {"optimal", "infeasible", "unbounded"}
    assert sum(exact is not None and exact.denominator > 2**64 for _, exact in answers) > 10


@pytest.mark.parametrize("seed", range(36))
def test_awkward_programs_and_their_files(seed, tmp_path):
    problem = random_program(seed)
    status, optimum = highs_answer(problem)
    outcome = prove(subject := Subject(problem))
    assert outcome.proved == status
    if status == Status.OPTIMAL:
        assert outcome.lower <= outcome.exact <= outcome.upper == pytest.approx(optimum)
    write_proof(tmp_path / "proof.json", outcome.proof)
    assert check_proof(subject, tmp_path / "proof.json").as_dict() == outcome.as_dict()


def without_interior_point(monkeypatch):
    monkeypatch.setattr(search, "_interior_point", lambda *given: Solution(Status.ERROR))


def with_rational_pivots_alone(monkeypatch):
    without_interior_point(monkeypatch)
    monkeypatch.setattr(refinement, "optimise", lambda tableau: Status.STALLED)
    monkeypatch.setattr(refinement, "MOST_ROUNDS", 1)


def with_lifting_alone(monkeypatch):
    monkeypatch.setattr(systems, "BASE_BUDGET", -np.inf)


@pytest.mark.parametrize(
    "hinder", [without_interior_point, with_rational_pivots_alone, with_lifting_alone]
)
def test_every_way_leads_to_the_same_answer(monkeypatch, hinder):
    problems = [*map(random_program, range(2, 18)), *(wild_program(seed)[0] for seed in range(6))]
    subjects = [Subject(problem) for problem in problems if problem.rows < 25]
    expected = [prove(subject).as_dict() for subject in subjects]
    assert {each["proved"] for each in expected} >= {"optimal", "infeasible"}
    hinder(monkeypatch)
    assert [prove(subject).as_dict() for subject in subjects] == expected


@pytest.mark.parametrize(
    ("changes", "proved", "exact"),
    [
        ({}, "optimal", Fraction(1, 3)),
        ({"maximize": True}, "unbounded", None),
        ({"maximize": True, "upper": 2, "offset": 0.5}, "optimal", Fraction(9, 2)),
        ({"lower": 3, "upper": 2}, "infeasible", None),
        ({"A": np.zeros((1, 2))}, "infeasible", None),
        ({"A": np.zeros((0, 2)), "row_lower": [], "row_upper": []}, "optimal", 0),
        ({"A": np.zeros((1, 0)), "c": [], "lower": [], "upper": []}, "infeasible", None),
        ({"A": np.array([[2.0**-900, 2.0**900]])}, "optimal", Fraction(1, 2**900)),
    ],
)
def test_degenerate_shapes(changes, proved, exact):
    outcome = prove(Subject(small_program(**changes)))
    assert (outcome.proved, outcome.exact) == (proved, exact)


@pytest.mark.parametrize("name", ["afiro", "e226", "etamacro", "scsd6", "cplex2", "klein1"])
def test_netlib_agrees_with_koch(mirror, name):
    (instance,) = resolve([name])
    outcome = prove(read_subject(instance, locate(instance, mirror)))
    assert outcome.proved == instance.status
    if outcome.exact is not None:
        assert float(outcome.exact) == pytest.approx(instance.reference, rel=1e-15)


def test_what_was_proved_outlasts_the_time_limit(monkeypatch):
    """The limit passes at each look at the clock in turn."""

    def check(deadline):
        if not next(looks):
            raise OutOfTime

    subject = Subject(
        small_program(c=[-1, -2], A=np.array([[3, 1], [1, 3]]), row_lower=-np.inf, row_upper=1)
    )
    assert prove(subject, 1e-9).proved == "nothing"
    with_rational_pivots_alone(monkeypatch)
    monkeypatch.setattr(Deadline, "check", check)
    outcomes = []
    while not outcomes or outcomes[-1].reason:
        looks = iter(range(len(outcomes), -1, -1))
        outcomes.append(prove(subject))
    assert outcomes[-1].exact == Fraction(-3, 4)
    assert {outcome.reason for outcome in outcomes[:-1]} == {"the time limit was reached"}
    bounded = [outcome for outcome in outcomes if outcome.proved == "bounds"]
    assert bounded and all(outcome.upper >= -0.75 for outcome in bounded)
