"""`prove` as a user runs it."""

import json
from fractions import Fraction

import pytest

from tests.harness_kit import run_command

THIRD = "NAME\nROWS\n N c\n G a\nCOLUMNS\n x c 0.1 a 0.3\nRHS\n b a 1\nENDATA\n"


@pytest.fixture
def third(tmp_path):
    (tmp_path / "third.mps").write_text(THIRD)
    return tmp_path / "third.mps"


def test_the_fields_and_the_file(capsys, third, tmp_path):
    status, printed, _ = run_command(capsys, "prove", third, "--json", "--proof", tmp_path / "p")
    facts, proof = json.loads(printed), json.loads((tmp_path / "p").read_text())
    assert (status, facts["proved"], facts["exact"]) == (0, "optimal", "1/3")
    assert facts["lower"] < Fraction(1, 3) < facts["upper"] < facts["lower"] + 2e-16
    assert (proof["version"], proof["x"], proof["y"]) == (1, ["10/3"], ["1/3"])


def test_proving_nothing_is_a_result_that_replaces_an_older_proof(capsys, third, tmp_path):
    flags = ["--json", "--proof", tmp_path / "p"]
    run_command(capsys, "prove", third, *flags)
    status, printed, _ = run_command(capsys, "prove", third, *flags, "--time-limit", "1e-9")
    facts = json.loads(printed)
    assert (status, facts["proved"], facts["lower"], facts["exact"]) == (0, "nothing", None, None)
    assert "time limit" in facts["reason"]
    assert json.loads((tmp_path / "p").read_text())["proved"] == "nothing"


@pytest.mark.parametrize("flag", ["--time-limit", "--proof"])
def test_bad_input_is_refused_and_the_problem_kept(capsys, third, flag):
    status, printed, error = run_command(capsys, "prove", third, flag, third)
    assert (status, printed) == (2, "") and error and third.read_text() == THIRD
