"""Proofs written without the search, then spoilt or malformed."""

import json
from fractions import Fraction

import pytest

from fdipa_bench import InputError
from fdipa_bench.formats import read_problem
from fdipa_bench.proofs import Subject, check_proof, prove, read_subject, write_proof
from fdipa_bench.suites import resolve
from tests.proof_kit import TINY, spoilt

# min x + y with 0.3x + 0.1y ≥ 0.1, x + 3y ≥ 1 and x, y ≥ 0.
OPTIMAL = """NAME
ROWS
 N cost
 G a
 G b
COLUMNS
 x cost 1 a 0.3
 x b 1
 y cost 1 a 0.1
 y b 3
RHS
 rhs a 0.1 b 1
ENDATA
"""
# The same rows as equations, parallel, in free variables; and then with no conflict.
PARALLEL = OPTIMAL.replace(" G ", " E ").replace("b 3", "b 0.5").replace("x b 1", "x b 1.5")
INFEASIBLE = PARALLEL.replace("ENDATA", "BOUNDS\n FR b x\n FR b y\nENDATA")
UNBOUNDED = INFEASIBLE.replace("a 0.1 b 1", "a 0.1 b 0.5")
PROOFS = {
    OPTIMAL: {"proved": "optimal", "exact": "1/2", "x": ["1/4", "1/4"], "y": ["5/2", "1/4"]},
    INFEASIBLE: {"proved": "infeasible", "y": ["-5", "1"]},
    UNBOUNDED: {"proved": "unbounded", "x": ["0", "1"], "ray": ["1", "-3"]},
}
FRAME = {"format": "fdipa-bench-proof", "version": 1, "kind": "lp"}


@pytest.fixture
def holds(tmp_path):
    def run(problem, fields):
        (path := tmp_path / "p.mps").write_text(problem)
        (tmp_path / "proof.json").write_text(json.dumps(FRAME | fields))
        outcome = check_proof(Subject(read_problem(path), path), tmp_path / "proof.json")
        return outcome.proved != "nothing"

    return run


@pytest.mark.parametrize("by", [TINY, -TINY])
@pytest.mark.parametrize(
    ("problem", "count"), [(OPTIMAL, 5), (INFEASIBLE, 2), (UNBOUNDED, 4)], ids=["x", "y", "ray"]
)
def test_any_one_entry_spoilt_is_rejected(holds, problem, count, by):
    assert holds(problem, PROOFS[problem])
    assert [holds(problem, fields) for fields in spoilt(PROOFS[problem], by)] == [False] * count


def test_any_one_entry_of_a_found_proof_spoilt_is_rejected(tmp_path):
    """This problem has one optimal pair, so every entry matters."""
    subject, path = read_subject(resolve(["diet"])[0], None), tmp_path / "proof.json"
    write_proof(path, prove(subject).proof)
    sound = json.loads(path.read_text())
    evidence = {name: sound[name] for name in ("exact", "x", "y")}
    copies = [*spoilt(evidence, TINY), *spoilt(evidence, -TINY)]
    assert len(copies) == 2 * (1 + subject.problem.rows + subject.problem.columns)
    for fields in copies:
        path.write_text(json.dumps(sound | fields))
        assert check_proof(subject, path).proved == "nothing"


def test_a_change_that_does_not_matter_is_accepted(holds):
    assert holds(
        OPTIMAL, {"proved": "bounds", "upper": "1", "x": [str(TINY + 1 / Fraction(4))] * 2}
    )


def test_the_proof_is_about_the_decimals(holds):
    """With the nearest doubles, the first row would need a little more than 1/3."""
    assert Fraction(0.3) / 3 < Fraction(0.1)
    assert holds(OPTIMAL, {"proved": "bounds", "x": ["1/4", "1/4"]})
    assert not holds(OPTIMAL.replace("rhs a 0.1", f"rhs a 0.1{'0' * 28}1"), PROOFS[OPTIMAL])


@pytest.mark.parametrize(
    ("problem", "fields"),
    [
        (OPTIMAL, {"proved": "optimal", "x": ["1/4", "1/4"]}),
        (OPTIMAL, {"proved": "optimal", "x": ["1", "1"], "y": ["0", "0"]}),
        (OPTIMAL, {"proved": "bounds"}),
        (OPTIMAL, {"proved": "bounds", "lower": "0", "x": ["1", "1"]}),
        (OPTIMAL, {"proved": "infeasible", "y": ["5/2", "1/4"]}),
        (OPTIMAL, {"proved": "unbounded", "x": ["1", "1"], "ray": ["1", "1"]}),
        (OPTIMAL, PROOFS[OPTIMAL] | {"proved": "nothing"}),
        (INFEASIBLE, {"proved": "infeasible"}),
        (INFEASIBLE, {"proved": "infeasible", "y": ["0", "0"]}),
        (INFEASIBLE, {"proved": "infeasible", "y": ["5", "-1"]}),
        (INFEASIBLE, {"proved": "unbounded", "ray": ["1", "-3"]}),
        (UNBOUNDED, {"proved": "unbounded", "x": ["0", "1"], "ray": ["0", "0"]}),
    ],
    ids=lambda part: "" if isinstance(part, str) else None,
)
def test_a_claim_beyond_the_evidence_is_rejected(holds, problem, fields):
    assert not holds(problem, fields)


def test_numbers_longer_than_python_converts(holds):
    quarter = f"1{'0' * 9000}/4{'0' * 9000}"
    assert holds(OPTIMAL, PROOFS[OPTIMAL] | {"x": [quarter, quarter]})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"x": ["1"]}, "'x' must be a list of 2 rationals, not 1"),
        ({"y": "12"}, "'y' must be a list of 2 rationals"),
        ({"x": ["1", 0.25]}, "'x[1]' must be a string"),
        ({"x": ["1", "1e999999999"]}, "'x[1]' must be a string"),
        ({"exact": "1/0"}, "'exact' has the denominator 0"),
        ({"y": ["1", "1/" + "1" * 100_001]}, "number of digits in 'y[1]'"),
        ({"proved": "optimum"}, "value of 'proved'"),
        ({"version": 2}, "version 2 is newer"),
        ({"version": "1"}, "'version'"),
        ({"kind": "sdp"}, "'kind'"),
        ({"format": "other"}, "not a proof"),
    ],
)
def test_a_malformed_file_gets_a_clear_error(holds, change, cause):
    with pytest.raises(InputError) as error:
        holds(OPTIMAL, PROOFS[OPTIMAL] | change)
    assert "proof.json" in str(error.value) and cause in str(error.value)
