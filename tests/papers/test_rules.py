"""Every rule comes out each way, on made-up results."""

from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench.harness.planning.config import load_config
from fdipa_bench.papers import argaez, berti, continued_claims, murty
from fdipa_bench.papers.celis import (
    deflection,
    interior,
    netlib,
    scalings,
    semidefinite,
    sizes,
    truncation,
)
from fdipa_bench.papers.comparison.claims import Outcome, by_share
from fdipa_bench.papers.exact_centres import Study
from fdipa_bench.papers.experiment import ExperimentRows
from fdipa_bench.papers.published import by_problem, published
from fdipa_bench.papers.radius_pieces import Checks
from fdipa_bench.runs.store import Run, load_run
from fdipa_bench.shipped_files import shipped_folder
from tests.made_up_runs import failed, skipped, solved, write_run

YES, PARTLY, NO, UNTESTED = Outcome


def measured(experiment, *series, problems=None):
    """One series for each solver of the experiment's config, in its order."""
    names = load_config(shipped_folder("configs") / "papers" / f"{experiment.config}.toml").names
    by_name = {
        name: {result.instance: result for result in each}
        for name, each in zip(names, series, strict=True)
    }
    return ExperimentRows(by_name, problems or len(series[0]), Run([], path=Path("none")), {}, None)


def outcomes(claims):
    """Those of our versions, in the order of the config; test_control.py has the published."""
    return [
        [each.outcome for each in claim.verdicts if not each.version.startswith("published")]
        for claim in claims
    ]


def argaez_tables(*series):
    runs = {
        argaez.EXPERIMENT: measured(argaez.EXPERIMENT, *series, series[2]),
        argaez.TOLERANCES: measured(argaez.TOLERANCES, *[series[1]] * 8),
    }
    return argaez.tables_and_figures(runs)


def as_published(*tables, times=1.0, **details):
    """Solved results with `times` the published iterations. `details` name published columns."""
    return [
        solved(
            problem,
            iterations=round(times * entry.number("iterations")),
            details={name: entry.number(column) for name, column in details.items()},
        )
        for problem, entry in by_problem(*tables).items()
    ]


@pytest.mark.parametrize(
    ("holding", "outcome"), [(10, YES), (9, YES), (8, PARTLY), (5, PARTLY), (4, NO), (0, NO)]
)
def test_the_thresholds_of_a_share(holding, outcome):
    assert by_share("v", [True] * holding + [False] * (10 - holding), 10).outcome == outcome


@given(st.lists(st.booleans(), max_size=12))
def test_a_verdict_says_when_it_rests_on_a_part(holds):
    verdict = by_share("v", holds, 12)
    assert (verdict.outcome == UNTESTED) == (not holds)
    assert (f"a part: {len(holds)} of 12" in verdict.grounds) == (0 < len(holds) < 12)


def test_argaez_agrees_with_its_own_figures_and_not_with_others():
    norms = {"initial_dual_norm": "dual_norm", "initial_primal_norm": "dual_norm"}
    theirs = as_published("argaez-1", **norms)
    table, _, tolerances = argaez_tables(theirs, as_published("argaez-1", times=2), theirs)
    assert outcomes(table.claims) == [[YES] * 3, [YES, NO, YES], [YES, NO]]
    assert tolerances.content.rows[0][2:] == [288, 144, 0, 10]


def test_a_failure_counts_against_a_claim_and_a_missing_problem_does_not():
    tables = {"Table 4": "celis-herskovits-4", "Table 5": "celis-herskovits-5"}
    good = as_published(*tables.values())
    failing = [failed(result.instance, iterations=1) for result in good[:20]] + good[20:]
    missing = [skipped(result.instance, message="no file") for result in good[:20]] + good[20:]
    runs = measured(netlib.EXPERIMENT, failing, missing, good, missing, good)
    first, second = netlib.compared_tables(tables, runs, netlib.accuracy_claim(runs))
    assert outcomes(first.claims) == [[PARTLY, YES, YES]] * 3
    assert "31 of 51" in first.claims[0].verdicts[2].grounds
    assert (len(first.content.rows), len(second.content.rows)) == (26, 26)
    assert [cell.value for cell in first.content.rows[0]].count("not run") == 1


def test_an_unverified_optimum_is_not_solved():
    claimed = [solved(r.instance, verified=False) for r in as_published("argaez-1")]
    rough = [solved(r.instance, gap=1e-7) for r in claimed]
    assert outcomes(argaez_tables(claimed, rough, rough)[0].claims)[0] == [NO, YES, YES]
    runs = measured(netlib.EXPERIMENT, claimed, *[rough] * 4, problems=51)
    assert outcomes([netlib.accuracy_claim(runs)]) == [[NO] * 3]


@pytest.mark.parametrize(
    ("truncated", "expected"),
    [
        ({"cg_iterations": 40, "seconds": 0.5}, [YES, YES]),
        ({"cg_iterations": 40, "seconds": 2.0}, [YES, NO]),
        ({"cg_iterations": 60, "seconds": 0.5, "iterations": 30}, [NO, YES]),
        ({"cg_iterations": 90, "seconds": 0.5}, [NO, UNTESTED]),
        ({"cg_iterations": 40, "seconds": 0.95}, [YES, UNTESTED]),
        ({"cg_iterations": 40, "seconds": 1.05}, [YES, UNTESTED]),
        ({"cg_iterations": 40, "seconds": 0.5, "verified": False}, [NO, NO]),
    ],
)
def test_truncation(truncated, expected):
    pair = [solved("afiro", cg_iterations=90)], [solved("afiro", **truncated)]
    table = truncation.compared_table(
        "T", "celis-thesis-4.1", measured(truncation.EXPERIMENT, *pair * 4), timed=True
    )
    assert outcomes(table.claims) == [[each] * 4 for each in expected]


def test_sizes():
    def series(columns, rows):
        return [solved("agg", details={"standard_columns": columns, "standard_rows": rows})]

    table = sizes.compared_table(
        "T", measured(sizes.EXPERIMENT, series(615, 488), series(478, 391), series(478, 390))
    )
    assert outcomes(table.claims) == [[NO, YES]]


@pytest.mark.parametrize(("helping", "outcome"), [(6, YES), (3, PARTLY), (2, NO)])
def test_scalings(helping, outcome):
    counts = [19] * helping + [20] * (6 - helping) + [20]
    faster = [[solved("afiro", iterations=count)] for count in counts]
    rescued = [[(solved if k < helping else failed)("afiro")] for k in range(7)]
    assert outcomes(
        scalings.compared_table(
            "T", measured(scalings.EXPERIMENT, *faster, *rescued, *faster)
        ).claims
    ) == [[outcome] * 3]


def test_the_deflection_gains_in_the_published_table_and_not_when_swapped():
    entries = published("celis-herskovits-6")
    right = {"reference": 1.0, "details": {"dual_objective": 1.0}}
    d, plain = (
        [solved(entry.problem, iterations=int(entry.number(column)), **right) for entry in entries]
        for column in ("iterations", "unperturbed_iterations")
    )
    runs = measured(deflection.EXPERIMENT, d, plain, plain, d, d, d, d, plain)
    assert outcomes(deflection.compared_table("T", runs).claims) == [[YES, NO, NO, YES]]
    stalled = [failed(entry.problem, iterations=1) for entry in entries]
    runs = measured(deflection.EXPERIMENT, d, stalled, stalled, d, *[stalled] * 4)
    assert outcomes(deflection.compared_table("T", runs).claims) == [[YES, NO, NO, NO]]


def test_table_6_holds_our_runs_to_the_papers_standard():
    """An unverified dα with the right objective has solved sc50b, and sooner than d."""
    right = {"reference": -70.0, "details": {"dual_objective": -70.0}}
    d, plain = [solved("sc50b", iterations=15, **right)], [failed("sc50b", iterations=11, **right)]
    table = deflection.compared_table("T", measured(deflection.EXPERIMENT, *[d, plain] * 4))
    assert outcomes(table.claims) == [[NO] * 4]


def test_an_lps_iterations_are_counted_to_the_published_accuracy(tmp_path):
    """The paper has afiro to 11 digits in 11 iterations. A run with 8 digits by then is behind."""
    optimum, tables = (
        -464.75314285714285,
        {"Table 4": "celis-herskovits-4", "Table 5": "celis-herskovits-5"},
    )

    def run(name, error):
        details = {"dual_objective": optimum - error}
        return [solved("afiro", name, iterations=11, reference=optimum, details=details)]

    rough, longer = run("rough", 1e-6), run("longer", 0.0)
    trace = [{"dual_objective": optimum - 1e-6 * (k < 14)} for k in range(16)]
    stored = load_run(write_run(tmp_path, rough + longer, {longer[0].key: trace}))
    runs = replace(measured(netlib.EXPERIMENT, rough, rough, *[longer] * 3), run=stored)
    solves, counts = netlib.compared_tables(tables, runs)[0].claims
    assert outcomes([solves, counts]) == [[YES] * 3, [NO, NO, YES]]
    assert "14 iterations in all against 11" in counts.verdicts[2].evidence


@pytest.mark.parametrize(
    ("value", "reference", "digits"),
    [(203.4999989, 203.5, 8), (-464.75314286, -464.753142857, 11), (9.0, 9.0, 11), (-700, -70, 0)],
)
def test_correct_digits(value, reference, digits):
    assert netlib.correct_digits(value, reference) == digits


def test_marks_and_totals():
    ours = as_published("celis-herskovits-4", "celis-herskovits-5")
    changed = {
        "sctap3": solved("sctap3", iterations=38),
        "share1b": solved("share1b", iterations=11),
        "share2b": failed("share2b", iterations=300),
        "ship04l": skipped("ship04l"),
    }
    ours = [changed.get(result.instance, result) for result in ours]
    tables = {"Table 4": "celis-herskovits-4", "Table 5": "celis-herskovits-5"}
    _, table = netlib.compared_tables(tables, measured(netlib.EXPERIMENT, *[ours] * 5))
    assert [row[-1] for row in table.beside.rows[:5]] == ["▲ 2.00×", "▼ 0.33×", "✘", "not run", "="]
    # The paper's column sums to 883 with gfrd-pnc twice: less 25, 21 and 38.
    (footer,) = table.beside.footer
    assert (footer[0], footer[4:6], footer[-1]) == ("Total of 23", [799, 799 + 19 - 22], "21 of 24")
    assert (
        table.result.startswith("23 of 24 are solved")
        and "21, are fewer on 1 and more on 1" in table.result
    )


def test_one_broken_piece_refutes_its_result_alone():
    checks = {"a": Checks(9, 0, 0, 0, 0, 0), "b": Checks(9, 0, 1, 0, 0, 2)}
    assert outcomes(murty.result_claims(checks)) == [[YES], [NO], [YES], [YES], [NO]]


def test_interior():
    found = {
        "as the thesis": {"lotfi": False, "afiro": True},
        "always": {"lotfi": True, "afiro": True},
        "never": {"lotfi": False, "afiro": False},
        "one side": {"afiro": True},
    }
    starts, misses = interior.claims(found, 54)
    assert outcomes([starts, misses]) == [[YES, YES, NO, YES], [YES, NO, YES, UNTESTED]]
    assert misses.check and not starts.check
    assert [row[1] for row in misses.table().rows] == ["agrees", "differs", "agrees", "not tested"]


@pytest.mark.parametrize(
    ("changes", "holds"),
    [({"gap": 3e-5}, True), ({"gap": 4e-5}, False), ({"primal_residual": 1e-3}, False)],
)
def test_an_sdp_needs_a_feasible_point_and_the_thesis_accuracy(changes, holds):
    # The thesis's -381.4315 is 1.8e-5 from this reference.
    result = solved("qap6", reference=-381.43834, verified=False, **changes)
    assert semidefinite.is_as_accurate("qap6", result) == holds


def test_an_sdps_iterations_are_counted_to_the_thesis_accuracy(tmp_path):
    result = solved("theta1", reference=23.0, iterations=90)
    objectives = [30.0] * 5 + [23.001, 23.00001] + [23.0] * 84
    trace = [{"phase": 1, "objective": 23.0}, *({"phase": 2, "objective": f} for f in objectives)]
    run = load_run(write_run(tmp_path, [result], {result.key: trace}))
    table = semidefinite.compared_table(
        "T", replace(measured(semidefinite.EXPERIMENT, *[[result]] * 4), run=run)
    )
    assert outcomes(table.claims) == [[YES] * 4] * 2
    assert "6 iterations in all against 32" in table.claims[1].verdicts[-1].evidence


@pytest.mark.parametrize(
    ("objectives", "holds"),
    [
        ([100, 9, 1, 0.1, 0], True),
        ([100, 75, 50, 25, 0], False),
        ([100, 6, 5, 5, 5], False),
        ([], False),
    ],
)
def test_an_early_fall_must_also_reach_the_optimum(objectives, holds):
    assert semidefinite.falls_early(objectives, 0.0) == holds


def bertis(prefix):
    return [
        solved(
            entry.problem,
            iterations=int(entry.number(f"{prefix}iterations")),
            seconds=entry.number(f"{prefix}seconds"),
        )
        for entry in published("berti-2")
    ]


def test_bertis_rules_and_profiles():
    plain, continued = bertis(""), bertis("continued_")
    slower = [solved(r.instance, iterations=r.iterations + 1, seconds=2 * r.seconds) for r in plain]
    absent = [skipped(result.instance) for result in plain]
    runs = measured(berti.EXPERIMENT, plain, continued, slower, absent, slower, plain)
    items = berti.tables_and_figures({berti.EXPERIMENT: runs})
    claims = [claim for item in items[1:] for claim in item.claims]
    assert outcomes(claims) == [  # the most favourable version, then the three others
        [YES, YES, NO, UNTESTED],
        [YES, UNTESTED, UNTESTED, UNTESTED],
        [YES, YES, NO, UNTESTED],
        [NO, UNTESTED, NO, UNTESTED],
    ]
    for item in items[3:]:
        drawn = [axes for axes in item.content.draw().axes if axes.lines]
        assert len(drawn) == 5 and len({axes.get_xlim() for axes in drawn}) == 1
        assert all(axes.lines[0].get_xdata()[-1] == axes.get_xlim()[1] for axes in drawn)
    assert "on 18, as many on 9, more on 8" in claims[0].verdicts[0].evidence
    assert "from 1377 to 1341" in claims[0].verdicts[0].evidence
    assert "within chance (p = 0.13)" in claims[0].verdicts[0].evidence
    assert "r = 1.00 for the gains" in claims[0].verdicts[0].evidence
    assert "beyond chance" in claims[0].shown.figure
    assert items[1].beside.footer[0][-1] == "18 of 35"  # ours gains on all


@pytest.mark.parametrize(
    ("rule", "changes", "outcome"),
    [
        (continued_claims.fewer_iterations, [-1, 0, 0, 0], PARTLY),
        (continued_claims.fewer_iterations, [-1, -1, -1, 5], NO),
        (continued_claims.faster_when_large, [-1, 0, 0, 0, 0, 0], YES),
        (continued_claims.iteration_profile, [-1, -1, 1], PARTLY),
        (continued_claims.iteration_profile, [0, 0], NO),
        (continued_claims.time_profile, [1, 1, 1, 1, -1], PARTLY),
        (continued_claims.time_profile, [1, 1, 1, -1, -1], YES),
        (continued_claims.time_profile, [1, 1, 1, 0, 0], UNTESTED),
    ],
)
def test_the_grades_of_bertis_rules(rule, changes, outcome):
    pairs = [(solved("p"), solved("p", iterations=20 + c, seconds=1 + c / 5)) for c in changes]
    assert rule(pairs)[0] == outcome


def test_fewer_iterations_in_more_time_count_against_the_claim_on_time():
    pairs = [(solved("p"), solved("p", iterations=19, seconds=2.0))]
    assert continued_claims.faster_when_large(pairs)[0] == NO


def test_a_failed_continued_run_is_no_gain():
    pairs = [(solved("p"), failed("p", iterations=1))]
    assert continued_claims.fewer_iterations(pairs)[0] == NO


@pytest.mark.parametrize(("rows", "holds"), [(1081, True), (1180, True), (900, False)])
def test_bertis_sizes(rows, holds):
    result = solved("osa-07", details={"standard_rows": rows, "standard_columns": 25030})
    assert berti.has_size(result, by_problem("berti-1")["osa-07"]) == holds


def test_a_full_factor_has_density_one():
    assert (
        berti.factor_density(solved("p", details={"standard_rows": 4, "factor_nonzeros": 10})) == 1
    )


@pytest.mark.parametrize(
    ("studies", "expected"),
    [
        ([Study(7, 0, 0)], [YES, YES]),
        ([Study(7, 0, 0), Study(None, 0, 2)], [NO, PARTLY]),
        ([Study(7, 1, 2), Study(8, 0, 0)], [YES, NO]),
        ([], [UNTESTED, UNTESTED]),
    ],
)
def test_murtys_theory(studies, expected):
    claims = murty.theory_claims({str(number): each for number, each in enumerate(studies)})
    assert outcomes(claims) == [[each] for each in expected]
