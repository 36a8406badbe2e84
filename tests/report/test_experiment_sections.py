import csv
import io

import pytest

from fdipa_bench.report.plots import axis_label, profile_figure
from fdipa_bench.report.profiles import Profile
from tests.harness_kit import run_command
from tests.made_up_runs import failed, solved, write_run

SWEEP = [f"ipm.py:tolerance=1e-9,power={power}" for power in (2, 3, 4)]


@pytest.fixture
def report(capsys, tmp_path):
    def reported(rows, *flags, traces=None, status=0):
        folder = write_run(tmp_path / f"run{len(list(tmp_path.iterdir()))}", rows, traces)
        found, output, errors = run_command(capsys, "report", folder, *flags)
        assert found == status, errors
        if "csv" in flags:
            return list(csv.DictReader(io.StringIO(output)))
        return " ".join((output + errors).split())

    return reported


def experiment():
    """New saves a tenth. It fails on p0 in one order, and Same differs from Old by order alone."""
    rows = []
    for k in range(12):
        for order in range(3):
            old, same = (10 * (k + 2 + shift % 3) for shift in (order, order + 1))
            new = failed if (k, order) == (0, 1) else solved
            rows.append(solved(f"p{k}", "Old", iterations=old, permutation=order))
            rows.append(solved(f"p{k}", "Same", iterations=same, permutation=order))
            rows.append(new(f"p{k}", "New", iterations=9 * old // 10, permutation=order))
    return rows


def test_the_paired_csv(report):
    rows = report(experiment(), "--baseline", "Old", "--section", "paired", "--format", "csv")
    assert ",".join(rows[0]) == "solver,measure,ratio,low,high,wins,ties,losses,p"
    found = {(row["solver"], row["measure"]): row for row in rows}
    assert len(found) == 6 and found["New", "cg_iterations"]["ratio"] == ""
    new, same = found["New", "iterations"], found["Same", "iterations"]
    assert (float(new["ratio"]), new["wins"]) == (pytest.approx(0.9), "12")
    assert float(new["p"]) == 2 * 2.0**-11  # the least for twelve problems, times two solvers
    assert (same["ratio"], same["ties"], same["p"]) == ("1.0", "12", "1.0")


def test_the_paired_section_ends_with_a_sentence(report):
    text = report(
        experiment(),
        "--baseline",
        "Old",
        "--section",
        "paired",
        "--solver",
        "Old",
        "--solver",
        "New",
    )
    assert "Spread from order alone" in text and "p0 New 2 3" in text
    assert "On 12 problems, each in 3 orders, New solves 11.67 against 12" in text
    assert "it takes 10.0% fewer iterations" in text and text.endswith("paired t-test).")


@pytest.mark.parametrize("format", ["markdown", "latex", "html"])
def test_a_failure_in_any_order_shows_in_every_format(report, format):
    text = report(experiment(), "--baseline", "Old", "--format", format)
    assert "order 1" in text and "36 solves" in text and "Holm-corrected" in text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--section paired", "needs --baseline"),
        ("--baseline Olt", "did you mean 'Old'"),
        ("--baseline Old --solver New", "another solver"),
        ("--section sweep", "several values"),
        ("--section history", "several runs"),
        ("--plot mew", "did you mean 'new'"),
        ("--plot new", "--plot needs --out"),
    ],
)
def test_a_section_says_what_it_lacks(report, flags, cause):
    traces = {("p0", "Old"): [{"new": 1}]}
    assert cause in report(experiment(), *flags.split(), traces=traces, status=2)


def sweep():
    """The variant with the fewest iterations fails on a problem."""
    rows = [
        solved(p, s, iterations=n) for p in "pq" for s, n in zip(SWEEP, (30, 20, 10), strict=True)
    ]
    return [*rows[:-1], failed("q", SWEEP[2])]


def test_a_sweep_is_ranked(report):
    rows = report(sweep(), "--section", "sweep", "--format", "csv")
    found = [(row["rank"], row["power"], row["best"]) for row in rows]
    assert found == [("1", "3", "true"), ("2", "2", "false"), ("3", "4", "false")]
    assert rows[0]["solver"] == SWEEP[1] and "tolerance" not in rows[0]


def test_a_sweeps_labels_are_short_for_people_and_whole_for_programs(report):
    text = report(sweep(), "--baseline", "power=2", "--section", "summary")
    assert text.count("tolerance=1e-9") == 1 and "relative to power=2" in text
    assert {row["solver"] for row in report(sweep(), "--format", "csv")} == set(SWEEP)


def test_any_logged_key_is_plotted(report, tmp_path):
    traces = {("p", SWEEP[0]): [{"mu": 1}, {}, {"mu": 1e-9}]}
    report(
        sweep(), "--plot", "mu", "--section", "traces", "--out", tmp_path / "r.md", traces=traces
    )
    points = (tmp_path / "r-trace-mu.csv").read_text(encoding="utf-8").splitlines()
    assert points[-1] == f'p,"{SWEEP[0]}",2,1e-09' and (tmp_path / "r-trace-mu.png").exists()


def test_a_history_goes_by_date(capsys, tmp_path):
    for name, day, count in (("a", 3, 10), ("b", 1, 30), ("c", 2, 20)):
        facts = {"date": f"2030-01-0{day}", "solver_commit": f"c{day}", "iterations": count}
        write_run(tmp_path / name, [solved("p", "ipm.py", **facts), solved("p", "other", **facts)])
    flags = ["--section", "history", "--solver", "ipm.py", "--out", tmp_path / "h.csv"]
    assert run_command(capsys, "report", *(tmp_path / name for name in "abc"), *flags)[0] == 0
    rows = list(csv.DictReader((tmp_path / "h.csv").read_text(encoding="utf-8").splitlines()))
    assert [(r["commit"], round(float(r["iterations"]))) for r in rows] == [
        ("c1", 30),
        ("c2", 20),
        ("c3", 10),
    ]
    assert (tmp_path / "h-history.png").exists()


def test_a_subset_says_so_and_an_empty_column_goes(report):
    text = report([solved("afiro", suite="netlib", iterations=None)], "--section", "instances")
    assert "(1 of 98 in netlib, LP)" in text and " iter " not in text


def test_an_outlier_does_not_squeeze_a_profile():
    axes = profile_figure({"a": Profile((1, 1, 1.1, 1.2, 1.3, 1.4, 500), 7)}, "time").axes[0]
    places = (axes.transData + axes.transAxes.inverted()).transform([(1, 0), (1.4, 0), (500, 0)])
    assert places[0, 0] == pytest.approx(0) and 0.75 < places[1, 0] < places[2, 0] < 1


def test_a_legend_breaks_between_options():
    assert (
        axis_label("ipm.py:tolerance=1e-9,scaling=geometric")
        == "ipm.py:tolerance=1e-9,\nscaling=geometric"
    )
