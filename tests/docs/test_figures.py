"""The manual's figures, from made-up results whose ratios are known."""

import pytest

from docgen import options, races, suites
from docgen.pages import MEASURED
from fdipa_bench.runs.results_csv import header_line, result_line
from tests.made_up_runs import failed, skipped, solved, write_run

OURS, IPX, SIMPLEX = "fdipa-centred", "highs-ipm:run_crossover=off", "highs-simplex"


def write_race(results, name, suite):
    """Our ratios to the faster peer are 8, 1/4, 1/4, 1/4 and 1/4. The first problem is quick."""
    times = [(0.08, 0.02, 0.01), *[(1.0, 4.0, 10.0)] * 4]
    rows = [
        (failed if (number, solver) == (4, SIMPLEX) else solved)(
            f"p{number}", solver, seconds=seconds, suite=suite
        )
        for number, each in enumerate(times)
        for solver, seconds in zip((OURS, IPX, SIMPLEX), each, strict=True)
    ]
    (results / "bench").mkdir(exist_ok=True)
    lines = header_line() + "".join(map(result_line, rows))
    (results / "bench" / f"{name}.csv").write_text(lines, encoding="utf-8", newline="")


def test_no_results_give_no_figures(tmp_path):
    assert {block(tmp_path) for block in MEASURED.values()} == {""}
    races.write_plot(tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_the_races(tmp_path):
    write_race(tmp_path, "highs", "netlib")
    write_race(tmp_path, "modern", "miplib")
    headline = "| netlib | 5/5 | `highs-ipm` or `highs-simplex` | 5 | 0.50 | 0.25 |"
    assert headline in races.headline(tmp_path)
    assert races.by_peer(tmp_path).splitlines()[2:] == [
        "| netlib | 5/5 | `highs-ipm` | 5 | 0.44 | 0.25 |",
        "| netlib | 5/5 | `highs-simplex` | 4 | 0.24 | 0.10 |",
        "| miplib | 5/5 | `highs-ipm` | 5 | 0.44 | 0.25 |",  # there the simplex is cut short
    ]
    races.write_plot(tmp_path)
    assert (tmp_path / races.PLOT).read_bytes().startswith(b"\x89PNG")


def test_the_other_parts_leave_out_races_and_unverified_figures(tmp_path):
    (tmp_path / "figures.csv").write_text(
        "part,measure,value,unit,target\n"
        "netlib,a ratio,0.5,,\n"
        'netlib,"problems solved of 98, against a peer",98,,\n'
        "memory,peak on a,1.1234,GiB,\n"
        "memory,peak on b,,GiB,\n",
        encoding="utf-8",
    )
    lines = races.other_parts(tmp_path).splitlines()
    assert lines[2:4] == ["| `memory` | peak on a | 1.12 GiB |", ""]


def test_the_solved_counts(tmp_path):
    rough = solved("q", gap=1e-7, iterations=25, phase1_iterations=5)
    write_run(tmp_path / "mine", [solved("p"), rough, failed("r"), skipped("s")])
    assert suites.solved(tmp_path).endswith("| `a` | 2/3; 1 skipped | 1 | 25 | r |")


def test_an_option_without_a_meaning_is_refused(monkeypatch):
    described = options.describe_options
    monkeypatch.setattr(options, "describe_options", lambda kind: [*described(kind), "new=1"])
    with pytest.raises(LookupError, match="new"):
        options.solvers()
