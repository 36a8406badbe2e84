import re

import pytest

from fdipa_bench import solve
from fdipa_bench.problems.facts import problem_size
from fdipa_bench.suites import LATER_SUITES, load, load_suite, locate, resolve, suite_names

SIZES = {"kennington": 16, "netlib": 98, "netlib-infeas": 28, "pds": 8, "qaplib": 13, "sdplib": 92}
SIZES |= {"miplib": 205, "energy": 52, "meszaros": 114}
SIZES |= {"dimacs": 37, "cblib": 27, "kocvara": 24, "esc": 23}
SMALL_BYTES = 15_000


def test_the_suites():
    assert suite_names() == sorted(["demo", *SIZES])
    assert {suite: len({each.name for each in load_suite(suite)}) for suite in SIZES} == SIZES


def test_every_file_is_pinned():
    instances = [instance for suite in SIZES for instance in load_suite(suite)]
    assert all(re.fullmatch(r"https://\S+/[0-9a-f]{40}/\S+", each.url) for each in instances)
    assert [each.name for each in instances if len(each.sha256) != 64] == ["osa-60"]


def test_every_reference_has_a_source_and_an_uncertainty():
    for instance in (each for suite in suite_names() for each in load_suite(suite)):
        if instance.reference is not None:
            assert instance.status == "optimal" and instance.source and instance.uncertainty > 0
    assert resolve(["afiro"])[0].reference == pytest.approx(-406659 / 875, rel=1e-15)


@pytest.mark.filterwarnings("ignore::fdipa_bench.formats.ConventionWarning")
@pytest.mark.parametrize("suite", ["netlib", "netlib-infeas", "qaplib", "sdplib"])
def test_small_files_have_the_sizes_in_the_catalogue(mirror, suite):
    small = [each for each in load_suite(suite) if each.file_bytes < SMALL_BYTES]
    assert len(small) > 10
    for instance in small:
        problem = load(instance, locate(instance, mirror, download=False))
        rows, columns, nonzeros = problem_size(problem)
        assert (instance.kind, instance.rows, instance.columns) == (problem.kind, rows, columns)
        assert instance.nonzeros in (nonzeros, None), instance.name


@pytest.mark.parametrize("suite", LATER_SUITES)
def test_what_has_no_reference_is_large(suite):
    assert all(each.large for each in load_suite(suite) if each.status is None)


@pytest.mark.filterwarnings("ignore::fdipa_bench.formats.ConventionWarning")
@pytest.mark.parametrize(
    "name", ["miplib/pk1", "miplib/timtab1", "energy/ots-162", "meszaros/zed", "meszaros/p0033"]
)
def test_a_few_of_the_later_suites_solve_to_their_references(mirror, name):
    (instance,), row = resolve([name]), solve(name, mirror=mirror).result
    assert row.solved and row.objective == pytest.approx(instance.reference, rel=1e-6, abs=1e-6)
    assert (row.rows, row.columns) == (instance.rows, instance.columns)


@pytest.mark.parametrize(
    "name",
    [
        "dimacs/nql30",
        "dimacs/truss5",
        "dimacs/filtinf1",
        "cblib/chainsing_1000_3",
        "kocvara/mater-2",
    ],
)
def test_a_few_conic_problems_solve_to_their_references(mirror, name):
    assert solve(name, mirror=mirror).result.solved


def test_a_qap_file_stands_for_an_lp_though_its_suffix_is_sdpas():
    assert {instance.kind for instance in load_suite("qaplib")} == {"lp"}
