"""Each rule, applied to the published figures, and the rows kept from earlier runs."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench.errors import InputError
from fdipa_bench.papers import continued_claims, kept_rows
from fdipa_bench.papers.celis import interior
from fdipa_bench.papers.comparison.claims import Outcome, by_share
from fdipa_bench.papers.comparison.control import control, is_faster
from fdipa_bench.papers.experiment import ExperimentRows
from fdipa_bench.papers.published import by_problem
from fdipa_bench.papers.reproduction import load_paper
from fdipa_bench.runs.store import Run
from tests.made_up_runs import failed, skipped, solved, write_run


def controls(claims):
    found = [v for claim in claims for v in claim.verdicts if v.version.startswith("published")]
    return [verdict for verdict in found if verdict.tested]


@pytest.mark.parametrize(
    ("name", "count"), [("celis-herskovits", 6), ("celis-thesis", 13), ("berti", 4), ("argaez", 2)]
)
def test_a_papers_own_figures_pass_its_rules(name, count, tmp_path, monkeypatch):
    """Our own runs all fail here, so the control cannot lean on them."""
    monkeypatch.setattr(interior, "_depth_of", lambda *_: None)
    paper, measurements = load_paper(name), {}
    for experiment in paper.experiments:
        plan = experiment.plan(tmp_path, full=True)
        instances = {problem: task.instance for problem, task in next(iter(plan.values())).items()}
        series = {p: failed(p, reference=each.reference) for p, each in instances.items()}
        run = Run([], path=Path("none"))
        measurements[experiment] = ExperimentRows(
            dict.fromkeys(plan, series), len(series), run, instances, None
        )
    found = controls(
        claim for each in paper.tables_and_figures(measurements) for claim in each.claims
    )
    assert [verdict.outcome for verdict in found] == [Outcome.REPRODUCED] * count


LARGE = [f"pds-{size}" for size in range(40, 101, 10)] + ["kra30a", "kra30b"]
STE = ["ste36a", "ste36b", "ste36c"]


@pytest.mark.parametrize("absent", [[*LARGE, *STE], STE, []])
@pytest.mark.parametrize("also_absent", [["osa-60"], []])
def test_bertis_figures_pass_on_the_parts_that_we_run(absent, also_absent):
    run = [solved(p) for p in by_problem("berti-2") if p not in absent + also_absent]
    found = controls(continued_claims.judged({"most favourable": [(r, r) for r in run]}, 35))
    assert [(v.outcome, v.tested) for v in found] == [(Outcome.REPRODUCED, len(run))] * 4


def test_each_set_of_problems_has_its_own_control():
    pairs = [(solved(problem), solved(problem)) for problem in ("osa-14", "cre-b", "osa-30")]
    versions = {"most favourable": pairs, "a": pairs[1:2], "b": pairs[1:2]}
    found = controls(continued_claims.judged(versions, 35)[:1])
    assert [(v.version, v.outcome) for v in found] == [
        ("published", Outcome.REPRODUCED),
        ("published, on 1", Outcome.NOT_REPRODUCED),
    ]


def test_a_published_objective_can_be_wrong():
    ours = {"a": solved("a", reference=9.0), "b": solved("b", reference=9.001), "c": skipped("c")}
    theirs = control(ours, lambda problem: {"objective": 9.0})
    assert {problem: result.solved for problem, result in theirs.items()} == {"a": True, "b": False}


@pytest.mark.parametrize(
    ("first", "second", "faster"),
    [(0.031, 0.022, None), (10.0, 10.9, None), (0.1, 0.15, True), (12.0, 10.0, False)],
)
def test_timing_noise_has_a_share_and_a_floor(first, second, faster):
    assert is_faster(solved("p", seconds=first), solved("p", seconds=second)) is faster


@pytest.mark.parametrize(("load", "faster"), [(2.9, True), (6.0, None)])
def test_a_time_from_a_busy_machine_decides_nothing(load, faster):
    slow = solved("p", seconds=4.8, load=load, jobs=2, threads=1)
    assert is_faster(solved("p", seconds=3.5), slow) is faster


@given(st.lists(st.sampled_from([True, False, None]), min_size=1, max_size=12), st.randoms())
def test_a_verdict_stands_however_the_noise_falls(holds, random):
    verdict = by_share("v", holds, 12).outcome
    settled = [random.random() < 0.5 if each is None else each for each in holds]
    assert verdict in (Outcome.NOT_TESTED, by_share("v", settled, 12).outcome)
    assert None in holds or verdict != Outcome.NOT_TESTED


def test_a_kept_row_is_the_latest_for_the_same_instance(tmp_path, capsys):
    files = {"1": [solved("p", checksum="x")], "2": [solved("p", checksum="x", iterations=7)]}
    for name, rows in (files | {"3": [skipped("p", checksum="x")]}).items():
        (write_run(tmp_path / name, rows) / "results.csv").rename(tmp_path / f"{name}.csv")
    kept = kept_rows.read_kept(tmp_path)
    row = kept_rows.or_kept(skipped("p", checksum="x"), kept)
    assert (row.iterations, row.seconds, row.solved) == (7, None, True)
    assert not kept_rows.or_kept(failed("p", checksum="x"), kept).solved
    assert not kept_rows.or_kept(skipped("p", checksum="y"), kept).solved
    assert "2.csv has another p" in capsys.readouterr().err


def test_a_kept_failure_counts_for_iterations_and_not_for_time(tmp_path):
    (write_run(tmp_path / "run", [failed("pds-40")]) / "results.csv").rename(tmp_path / "a.csv")
    (row,) = kept_rows.read_kept(tmp_path).values()
    claims = continued_claims.judged({"most favourable": [(row, row)]}, 35)
    assert [claim.verdicts[-1].tested for claim in claims] == [1, 0, 1, 0]


def test_a_kept_file_that_holds_no_results_is_named(tmp_path):
    (tmp_path / "notes.csv").write_text("a,b\n1,2\n")
    with pytest.raises(InputError, match=r"notes\.csv"):
        kept_rows.read_kept(tmp_path)
