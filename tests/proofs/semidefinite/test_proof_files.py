"""Proofs written by hand, then spoilt or malformed."""

import json
from fractions import Fraction

import pytest

from fdipa_bench import InputError
from fdipa_bench.formats import read_problem
from fdipa_bench.proofs import Subject, check_proof
from tests.proof_kit import TINY, spoilt

# min x₁ + x₂ with [x₁ 0.1; 0.1 x₂] ⪰ 0 and x₁ ≤ 7. The optimum is 2/10, which no double is.
OPTIMAL = "2\n2\n2 -1\n1 1\n0 1 1 2 -0.1\n0 2 1 1 -7\n1 1 1 1 1\n1 2 1 1 -1\n2 1 2 2 1\n"
# x ≥ 1 and x ≤ 0.
INFEASIBLE = "1\n1\n-2\n1\n0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 -1\n"
# min −x₁ with x₁ ≥ 0 and x₂ = x₁.
UNBOUNDED = "2\n1\n-3\n-1 0\n1 1 1 1 1\n1 1 2 2 1\n1 1 3 3 -1\n2 1 2 2 -1\n2 1 3 3 1\n"
PROOFS = {
    OPTIMAL: {
        "proved": "optimal",
        "exact": "1/5",
        "x": ["1/10", "1/10"],
        "Y": [[1, 1, "1"], [1, 2, "-1"], [2, 2, "1"], [3, 3, "0"]],
        "Y_kernel": [[[1, "1"], [2, "1"]]],
    },
    INFEASIBLE: {"proved": "infeasible", "Y": [[1, 1, "1"], [2, 2, "1"]]},
    UNBOUNDED: {"proved": "unbounded", "x": ["2", "2"], "ray": ["1", "1"]},
}


@pytest.fixture
def holds(tmp_path):
    def run(problem, fields):
        frame = {"format": "fdipa-bench-proof", "version": 1, "kind": "sdp"}
        (path := tmp_path / "p.dat-s").write_text(problem)
        (tmp_path / "proof.json").write_text(json.dumps(frame | fields))
        outcome = check_proof(Subject(read_problem(path), path), tmp_path / "proof.json")
        return outcome.proved != "nothing"

    return run


@pytest.mark.parametrize("problem", PROOFS, ids=["optimal", "infeasible", "unbounded"])
def test_a_sound_proof_holds(holds, problem):
    assert holds(problem, PROOFS[problem])


@pytest.mark.parametrize("by", [TINY, -TINY])
@pytest.mark.parametrize(("problem", "count"), [(OPTIMAL, 9), (UNBOUNDED, 4)], ids=["Y", "ray"])
def test_any_one_entry_spoilt_is_rejected(holds, problem, count, by):
    assert [holds(problem, fields) for fields in spoilt(PROOFS[problem], by)] == [False] * count


def test_the_proof_is_about_the_decimals(holds):
    """The double nearest 0.3 is below it, so this x is feasible only for the rounded data."""
    rounded = {"proved": "bounds", "x": [str(Fraction(0.3))] * 2}
    assert not holds(OPTIMAL.replace("0.1", "0.3"), rounded)
    assert holds(OPTIMAL.replace("0.1", "0.3"), rounded | {"x": ["3/10"] * 2})


def test_a_Y_off_its_equations_proves_only_what_its_neighbour_does(holds):
    """It has the value 1/5 + 2e-31, and is definite: a tolerance would let it pass."""
    Y = [[1, 1, str(1 + 3 * TINY)], [1, 2, str(-1 - TINY)], [2, 2, str(1 + 3 * TINY)]]
    assert not holds(OPTIMAL, {"proved": "bounds", "Y": Y})
    Y = [[1, 1, str(2 + TINY)], [1, 2, "-1/2"], [2, 2, "1"], [3, 3, "1"]]
    assert not holds(OPTIMAL, {"proved": "bounds", "Y": Y, "lower": "-69/10"})
    assert holds(OPTIMAL, {"proved": "bounds", "Y": Y, "lower": "-690000001/100000000"})


@pytest.mark.parametrize(
    ("problem", "Y"),
    [
        ("2\n1\n-1\n1 1.00000000000000000001\n1 1 1 1 1\n2 1 1 1 1\n", [[1, 1, "1"]]),
        ("2\n1\n-1\n1 1e-30\n1 1 1 1 1\n", [[1, 1, "1"]]),
    ],
    ids=["dependent", "zero"],
)
def test_equations_that_no_Y_meets_give_no_bound(holds, problem, Y):
    assert not holds(problem, {"proved": "bounds", "Y": Y})


@pytest.mark.parametrize(
    ("problem", "fields"),
    [
        (INFEASIBLE, {"proved": "infeasible", "Y": []}),
        (INFEASIBLE, {"proved": "infeasible"}),
        (INFEASIBLE, {"proved": "infeasible", "Y": [[1, 1, "1"]]}),
        (OPTIMAL, {"proved": "infeasible", "Y": PROOFS[OPTIMAL]["Y"]}),
        (UNBOUNDED, {"proved": "unbounded", "ray": ["1", "1"]}),
        (UNBOUNDED, {"proved": "unbounded", "x": ["2", "2"], "ray": ["0", "0"]}),
        (OPTIMAL, {"proved": "optimal", "x": ["1/10", "1/10"]}),
    ],
)
def test_a_claim_beyond_the_evidence_is_rejected(holds, problem, fields):
    assert not holds(problem, fields)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"x": ["1"]}, "'x' must be a list of 2 rationals, not 1"),
        ({"ray": ["1", 0.5]}, "'ray[1]' must be a string"),
        ({"Y": {"1": 2}}, "'Y' must be a list of entries [row, column, \"p/q\"]"),
        ({"Y": [[1, "1"]]}, "'Y[0]' must be [row, column, \"p/q\"]"),
        ({"Y": ["abc"]}, "'Y[0]' must be [row, column"),
        ({"Y": [[0, 1, "1"]]}, "'Y[0]' needs a row and a column from 1 to 3"),
        ({"Y": [[1, 4, "1"]]}, "from 1 to 3"),
        ({"Y": [[True, 1.0, "1"]]}, "from 1 to 3"),
        ({"Y": [[2, 1, "1"]]}, "'Y[0]' lies below the diagonal"),
        ({"Y": [[1, 1, "1"], [1, 1, "2"]]}, "'Y[1]' repeats"),
        ({"Y": [[1, 1, "1/0"]]}, "'Y[0]' has the denominator 0"),
        ({"Y": [[1, 1, "1" * 100_001]]}, "number of digits in 'Y[0]'"),
        ({"Y_kernel": 3}, "'Y_kernel' must be a list of at most 3 vectors"),
        ({"x_kernel": [[[9, "1"]]]}, "'x_kernel[0][0]' needs a row from 1 to 3"),
        ({"kind": "lp"}, "'kind'"),
    ],
)
def test_a_malformed_file_gets_a_clear_error(holds, change, cause):
    with pytest.raises(InputError) as error:
        holds(OPTIMAL, PROOFS[OPTIMAL] | change)
    assert "proof.json" in str(error.value) and cause in str(error.value)


@pytest.mark.parametrize(
    "evidence",
    [
        lambda n: {"Y_kernel": [[[i, "1"] for i in range(2, n)]]},
        lambda n: {"Y_kernel": [[[i, "1"], [i + 1, "1"]] for i in range(2, n)]},
        lambda n: {"Y_kernel": [[[i, "9" * 2000] for i in range(2, n // 10)]]},
        lambda n: {
            "Y": [[i, j, "1" if i == j else "1/3"] for j in range(1, n) for i in {max(j - 1, 1), j}]
        },
    ],
    ids=["long vector", "chain of vectors", "long numbers", "links in Y"],
)
def test_a_short_proof_may_not_ask_for_much_memory(holds, evidence):
    problem = "1\n1\n-6000\n1\n0 1 1 1 1\n1 1 1 1 1\n"
    fields = {"proved": "bounds", "Y": [[1, 1, "1"]]}
    assert holds(problem, fields | evidence(50))
    assert not holds(problem, fields | evidence(5000))
