"""The transcriptions, against sums and counts that the papers state and against the catalogues."""

import csv
from pathlib import Path

import pytest

from fdipa_bench import papers
from fdipa_bench.papers.published import by_problem, misprint_notes, published
from fdipa_bench.suites import load_suite

FOLDER = Path(papers.__file__).parent / "published"
RESULTS = ("celis-herskovits-4", "celis-herskovits-5", "celis-thesis-4.4", "celis-thesis-4.5")


def test_the_52_rows_are_the_thesis_51_problems():
    assert sum(len(published(table)) for table in RESULTS[:2]) == 52
    paper, thesis = by_problem(*RESULTS[:2]), by_problem(*RESULTS[2:])
    assert list(paper) == list(thesis) and len(paper) == 51
    for column in ("iterations", "phase1_iterations"):
        assert all(paper[p].number(column) == thesis[p].number(column) for p in paper)
    differing = {
        p for p in paper if paper[p].number("cg_iterations") != thesis[p].number("cg_iterations")
    }
    assert differing == {"degen3", "fffff800", "qap8"}


@pytest.mark.parametrize("table", RESULTS)
def test_exactly_the_impossible_figures_are_marked(table):
    optima = {each.name: each.reference for each in load_suite("netlib")}
    for entry in published(table):
        for column in ("optimum", "objective"):
            if entry.printed[column] != "-":
                sound = entry.number(column) == pytest.approx(optima[entry.problem], rel=1e-5)
                assert sound == (column not in entry.misprints), entry
        enough = entry.number("cg_iterations") >= 2 * entry.number("iterations")
        assert enough == ("cg_iterations" not in entry.misprints), entry
        if "scaling" in entry.printed:
            assert (1 <= entry.number("scaling") <= 6) == ("scaling" not in entry.misprints)


def test_bertis_table_has_the_counts_in_its_text():
    entries = by_problem("berti-2")
    assert set(entries) == set(by_problem("berti-1")) and len(entries) == 35
    assert (
        sum(e.number("continued_iterations") < e.number("iterations") for e in entries.values())
        == 18
    )
    assert sum(e.number("continued_seconds") < e.number("seconds") for e in entries.values()) == 14


def test_published_sizes_agree_with_the_catalogues():
    netlib = {each.name: each for each in load_suite("netlib")}
    for entry in published("celis-herskovits-2"):
        assert entry.number("constraints") == netlib[entry.problem].rows
    sdplib = {each.name: each for each in load_suite("sdplib")}
    for entry in published("celis-thesis-5.1"):
        known = sdplib[entry.problem]
        assert (entry.number("m"), entry.number("n")) == (known.rows, known.columns)


def test_every_misprint_points_at_a_figure():
    with (FOLDER / "misprints.csv").open(encoding="utf-8") as file:
        for slip in csv.DictReader(file):
            assert slip["column"] in by_problem(slip["table"])[slip["problem"]].printed


def test_a_figure_keeps_its_spelling_and_a_misprint_is_no_number():
    entries = by_problem("celis-herskovits-6")
    (cell,) = entries["israel"].cells("gap")
    assert (cell.text, cell.value) == ("8,29E-03", 0.00829)
    assert entries["sc50b"].cells("gap")[0].value == "6,30E+02†"
    assert [note[:18] for note in misprint_notes(entries.values())] == ["† Misprint, sc50b."]
