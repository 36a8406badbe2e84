"""`make proofs`: its table, and how it tightens a catalogue."""

import json

import pytest
from click.testing import CliRunner

from benchmarks.proofs import __main__ as script
from benchmarks.proofs.table import Line, read_table
from benchmarks.proofs.tightening import tightened

ROW = {
    "status": "optimal",
    "reference": "9.0",
    "uncertainty": "1e-07",
    "reference_kind": "published",
    "source": "CSDP",
}
CONFIRMED = {"reference_kind": "proved", "source": "our proof; agrees with CSDP"}


def bounds(lower, upper):
    return Line("a/b", "bounds", None, lower, upper)


@pytest.mark.parametrize(
    ("line", "changes"),
    [
        (
            bounds(9.00000011, 9.00000014),
            CONFIRMED | {"reference": "9.000000125", "uncertainty": "2e-09"},
        ),
        (
            Line("a/b", "optimal", 9.5, 9.5, 9.5),
            CONFIRMED | {"reference": "9.5", "uncertainty": "1e-15", "source": "our proof"},
        ),
        (bounds(8.99999905, 9.00000095), CONFIRMED),
        (bounds(8.99999, 9.00001), {}),
        (bounds(None, 9.0), {}),
        (Line("a/b", "nothing"), {}),
    ],
)
def test_a_reference_is_tightened_and_never_loosened(line, changes):
    assert (once := tightened(ROW, line)) == ROW | changes
    assert tightened(once, line) == once


def test_a_conventional_value_stays():
    row = ROW | {"reference_kind": "conventional"}
    assert tightened(row, bounds(1.0, 1.0)) == row


def test_only_its_own_status_proves_a_row_without_an_optimum():
    row = ROW | {"status": "infeasible", "reference": "", "uncertainty": ""}
    assert tightened(row, Line("a/b", "infeasible")) == row | CONFIRMED
    assert tightened(row, Line("a/b", "unbounded")) == row
    assert tightened(row, bounds(1.0, 2.0)) == row


def test_saved_proofs_are_checked_again_and_spare_the_search(tmp_path, monkeypatch):
    def run(*arguments):
        places = ["--table", tmp_path / "table.csv", "--folder", tmp_path]
        result = CliRunner().invoke(script.main, [*arguments, *places], catch_exceptions=False)
        assert result.exit_code == 0
        return read_table(tmp_path / "table.csv")

    searches, prove = [], script.prove
    monkeypatch.setattr(script, "prove", lambda *given: searches.append(1) or prove(*given))
    first = run("theta-cycle7")
    assert first["demo/theta-cycle7"].width < 1e-8
    assert run("theta-cycle7", "eigenvalue20").items() > first.items() and len(searches) == 2

    saved = tmp_path / "demo" / "theta-cycle7.json"
    saved.write_text(json.dumps(json.loads(saved.read_text()) | {"upper": "3"}))
    assert run("theta-cycle7", "--resume").items() > first.items() and len(searches) == 2
    assert run("theta-cycle7").items() > first.items() and len(searches) == 3
