"""Holds the catalogues to results/proofs.csv, and checks the proofs that they ship."""

import json
from pathlib import Path

import pytest

from benchmarks.proofs.table import read_table
from benchmarks.proofs.tightening import contradicts, uncertainty_about
from fdipa_bench.suites import load_suite, suite_names
from tests.harness_kit import run_command

TABLE = read_table(Path(__file__).parents[2] / "results" / "proofs.csv")
INSTANCES = {each.target: each for suite in suite_names() for each in load_suite(suite)}


def of_kind(kind):
    return [each for each in INSTANCES.values() if each.reference_kind == kind]


def test_every_known_answer_has_a_kind():
    labelled = [*of_kind("proved"), *of_kind("published"), *of_kind("conventional")]
    assert set(labelled) == {each for each in INSTANCES.values() if each.status}
    assert TABLE.keys() <= INSTANCES.keys()


def test_a_proved_reference_covers_its_bounds():
    assert len(of_kind("proved")) > 200
    for instance in of_kind("proved"):
        line = TABLE[instance.target]
        if instance.status == "optimal":
            assert uncertainty_about(instance.reference, line) <= instance.uncertainty, line
        else:
            assert line.proved == instance.status, line


def test_no_published_reference_contradicts_a_proof():
    for instance in of_kind("published"):
        if line := TABLE.get(instance.target):
            assert line.proved in (instance.status, "bounds", "nothing"), line
            if instance.reference is not None:
                assert not contradicts(line, instance.reference, instance.uncertainty), line


def test_a_conventional_value_is_proved_not_to_be_the_optimum():
    assert len(of_kind("conventional")) == 10
    for instance in of_kind("conventional"):
        assert instance.proof
        assert contradicts(TABLE[instance.target], instance.reference, instance.uncertainty)


@pytest.mark.parametrize("target", [name for name, each in INSTANCES.items() if each.proof])
def test_verify_accepts_the_proof_that_info_shows(mirror, capsys, target):
    flags = ["--json", "--mirror", mirror]
    facts = json.loads(run_command(capsys, "info", target, *flags)[1])
    status, printed, _ = run_command(capsys, "verify", target, facts["proof"], *flags)
    found, line = json.loads(printed), TABLE[target]
    assert (status, found["lower"], found["upper"]) == (0, line.lower, line.upper)
    assert facts["reference_kind"] == INSTANCES[target].reference_kind
