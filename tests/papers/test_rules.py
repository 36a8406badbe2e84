"""Every rule comes out each way, on made-up results."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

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
from fdipa_bench.papers.exact_centres import Study
from fdipa_bench.papers.exhibits.claims import Outcome, by_share
from fdipa_bench.papers.experiment import ExperimentRows
from fdipa_bench.papers.published import by_problem, published
from fdipa_bench.runs.store import Run
from tests.made_up_runs import failed, skipped, solved

YES, PARTLY, NO, UNTESTED = Outcome


def measured(*series, problems=None):
    by_name = [{result.instance: result for result in each} for each in series]
    return ExperimentRows(by_name, problems or len(series[0]), Run([], path=Path("none")), {}, None)


def outcomes(claims):
    return [[verdict.outcome for verdict in claim.verdicts] for claim in claims]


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
    runs = measured(as_published("argaez-1", **norms), as_published("argaez-1", times=1.4))
    (table,) = argaez.exhibits({argaez.EXPERIMENT: runs})
    assert outcomes(table.claims) == [[YES, YES], [YES, NO], [YES, NO]]


def test_a_failure_counts_against_a_claim_and_a_missing_problem_does_not():
    tables = {"Table 4": "celis-herskovits-4", "Table 5": "celis-herskovits-5"}
    good = as_published(*tables.values())
    failing = [failed(result.instance, iterations=1) for result in good[:20]] + good[20:]
    missing = [skipped(result.instance, message="no file") for result in good[:20]] + good[20:]
    runs = measured(failing, missing)
    first, second = netlib.exhibits(tables, runs, netlib.accuracy_claim(runs))
    assert outcomes(first.claims) == [[PARTLY, YES]] * 3
    assert "31 of 51" in first.claims[0].verdicts[1].grounds
    assert (len(first.content.rows), len(second.content.rows)) == (26, 26)
    assert [cell.value for cell in first.content.rows[0]].count("not run") == 1


def test_an_unverified_optimum_is_not_solved():
    claimed = [solved(r.instance, verified=False) for r in as_published("argaez-1")]
    rough = [solved(r.instance, gap=1e-7) for r in claimed]
    (table,) = argaez.exhibits({argaez.EXPERIMENT: measured(claimed, rough)})
    assert outcomes(table.claims)[0] == [NO, YES]
    assert outcomes([netlib.accuracy_claim(measured(claimed, rough, problems=51))]) == [[NO, NO]]


@pytest.mark.parametrize(
    ("truncated", "expected"),
    [
        ({"cg_iterations": 40, "seconds": 0.5}, [YES, YES]),
        ({"cg_iterations": 40, "seconds": 2.0}, [YES, NO]),
        ({"cg_iterations": 60, "seconds": 0.5, "iterations": 30}, [NO, YES]),
        ({"cg_iterations": 90, "seconds": 0.5}, [NO, NO]),
        ({"cg_iterations": 40, "seconds": 0.5, "verified": False}, [NO, NO]),
    ],
)
def test_truncation(truncated, expected):
    pair = [solved("afiro", cg_iterations=90)], [solved("afiro", **truncated)]
    table = truncation.exhibit("T", "celis-thesis-4.1", measured(*pair, *pair), timed=True)
    assert outcomes(table.claims) == [[each, each] for each in expected]


def test_sizes():
    def series(columns, rows):
        return [solved("agg", details={"standard_columns": columns, "standard_rows": rows})]

    table = sizes.exhibit("T", measured(series(615, 488), series(478, 391), series(478, 390)))
    assert outcomes(table.claims) == [[NO, YES]]


@pytest.mark.parametrize(("helping", "outcome"), [(6, YES), (3, PARTLY), (2, NO)])
def test_scalings(helping, outcome):
    counts = [19] * helping + [20] * (6 - helping) + [20]
    faster = [[solved("afiro", iterations=count)] for count in counts]
    rescued = [[(solved if k < helping else failed)("afiro")] for k in range(7)]
    assert outcomes(scalings.exhibit("T", measured(*faster, *rescued)).claims) == [[outcome] * 2]


def test_the_deflection_gains_in_the_published_table_and_not_when_swapped():
    entries = published("celis-herskovits-6")
    d, plain = (
        [solved(entry.problem, iterations=int(entry.number(column))) for entry in entries]
        for column in ("iterations", "unperturbed_iterations")
    )
    assert outcomes(deflection.exhibit("T", measured(d, plain, plain, d)).claims) == [[YES, NO]]
    stalled = [failed(entry.problem, iterations=1) for entry in entries]
    runs = measured(d, stalled, stalled, d)
    assert outcomes(deflection.exhibit("T", runs).claims) == [[YES, NO]]


def test_interior():
    found = {
        "as the thesis": {"lotfi": False, "afiro": True},
        "always": {"lotfi": True, "afiro": True},
        "never": {"lotfi": False, "afiro": False},
        "one side": {"afiro": True},
    }
    assert outcomes(interior.claims(found, 54)) == [[YES, NO, YES, UNTESTED], [YES, YES, NO, YES]]


@pytest.mark.parametrize(
    ("changes", "holds"),
    [({"gap": 3e-5}, True), ({"gap": 4e-5}, False), ({"primal_residual": 1e-3}, False)],
)
def test_an_sdp_needs_a_feasible_point_and_the_thesis_accuracy(changes, holds):
    # The thesis's -381.4315 is 1.8e-5 from this reference.
    result = solved("qap6", reference=-381.43834, verified=False, **changes)
    assert semidefinite.is_as_accurate("qap6", result) == holds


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


def test_bertis_own_table_meets_the_rules_for_its_claims():
    plain, continued = bertis(""), bertis("continued_")
    slower = [solved(r.instance, iterations=r.iterations + 1, seconds=2 * r.seconds) for r in plain]
    absent = [skipped(result.instance) for result in plain]
    exhibits = berti.exhibits({berti.EXPERIMENT: measured(plain, continued, slower, absent)})
    claims = [claim for exhibit in exhibits[1:] for claim in exhibit.claims]
    assert outcomes(claims) == [[YES, NO, UNTESTED]] * 4
    assert "on 18, as many on 9, more on 8" in claims[0].verdicts[0].evidence
    assert "from 1377 to 1341" in claims[0].verdicts[0].evidence


@pytest.mark.parametrize(
    ("rule", "changes", "outcome"),
    [
        (continued_claims.fewer_iterations, [-1, 0, 0, 0], PARTLY),
        (continued_claims.fewer_iterations, [-1, -1, -1, 5], NO),
        (continued_claims.faster_when_large, [-1, 0, 0, 0, 0, 0], PARTLY),
        (continued_claims.iteration_profile, [-1, -1, 1], PARTLY),
        (continued_claims.iteration_profile, [0, 0], NO),
        (continued_claims.time_profile, [1, 1, 1, 1, -1], PARTLY),
    ],
)
def test_the_middle_of_bertis_rules(rule, changes, outcome):
    pairs = [(solved("p"), solved("p", iterations=20 + c, seconds=1 + c / 10)) for c in changes]
    assert rule(pairs)[0] == outcome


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
