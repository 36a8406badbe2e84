"""The shipped configs, against the published tables and the positions that the code expects."""

from collections import defaultdict

import pytest

from fdipa_bench.papers import NAMES, argaez, berti, murty
from fdipa_bench.papers.celis import (
    deflection,
    interior,
    netlib,
    scalings,
    semidefinite,
    sizes,
    truncation,
)
from fdipa_bench.papers.published import by_problem
from fdipa_bench.papers.reproduction import load_paper
from fdipa_bench.shipped_files import shipped_folder
from fdipa_bench.solvers.registry import load_solver

EXPERIMENTS = list(dict.fromkeys(e for name in NAMES for e in load_paper(name).experiments))


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    folder = tmp_path_factory.mktemp("problems")
    return {each: each.plan(folder, full=False) for each in EXPERIMENTS}


def options(plan, name):
    return [getattr(load_solver(next(iter(each.values())).solver).options, name) for each in plan]


@pytest.mark.parametrize(
    ("experiment", "tables"),
    [
        (truncation.EXPERIMENT, ["celis-herskovits-1"]),
        (truncation.PRECONDITIONERS, ["celis-thesis-4.1"]),
        (sizes.EXPERIMENT, ["celis-herskovits-2"]),
        (netlib.EXPERIMENT, ["celis-herskovits-4", "celis-herskovits-5"]),
        (deflection.EXPERIMENT, ["celis-herskovits-6"]),
        (scalings.EXPERIMENT, ["celis-herskovits-6"]),
        (semidefinite.EXPERIMENT, ["celis-thesis-5.1"]),
        (berti.EXPERIMENT, ["berti-2"]),
        (argaez.EXPERIMENT, ["argaez-1"]),
    ],
)
def test_a_config_runs_the_problems_of_its_table(plans, experiment, tables):
    assert set(plans[experiment][0]) == set(by_problem(*tables))


def test_every_config_is_used():
    used = {name for each in EXPERIMENTS for name in (each.config, each.large) if name}
    assert used == {path.stem for path in (shipped_folder("configs") / "papers").glob("*.toml")}


def test_solvers_stand_where_the_headings_say(plans):
    for experiment in (netlib, interior, semidefinite, argaez):
        assert options(plans[experiment.EXPERIMENT], "printed") == [True, False]
    for experiment, count in ((truncation, 2), (deflection, 2), (scalings, 7), (murty, 3)):
        assert options(plans[experiment.EXPERIMENT], "printed") == [True] * count + [False] * count
    assert options(plans[truncation.EXPERIMENT], "linear") == ["spcg", "spcg-t"] * 2
    coarser = plans[truncation.PRECONDITIONERS]
    assert options(coarser, "linear") == ["spcg", "spcg-t"] * 4
    assert options(coarser[:2], "preconditioner") == ["ic0"] * 2
    assert options(coarser[2::2], "drop_tolerance") == [1e-3, 1e-6, 1e-10]
    assert options(plans[sizes.EXPERIMENT], "presolve") == ["none", "book", "paper"]
    six = ["arithmetic", "buchet-1", "buchet-2", "buchet-inf", "entropy", "equilibration"]
    assert options(plans[scalings.EXPERIMENT], "scaling") == [*six, "none"] * 2
    unperturbed = ["unperturbed" in each["afiro"].solver for each in plans[deflection.EXPERIMENT]]
    assert unperturbed == [False, True] * 2
    assert options(plans[berti.EXPERIMENT], "correctors") == [0] * 4
    assert options(plans[berti.EXPERIMENT][1:], "printed") == [True, False, False]
    assert options(plans[berti.EXPERIMENT][1:], "step") == ["paper", "paper", "feasible"]
    assert options(plans[murty.EXPERIMENT], "eliminate") == [False, True, False] * 2
    assert options(plans[murty.EXPERIMENT], "form") == ["primal", "primal", "primal-dual"] * 2


def test_each_problem_has_its_published_scaling(plans):
    tasks = plans[netlib.EXPERIMENT][1]
    chosen = {name: load_solver(tasks[name].solver).options.scaling for name in tasks}
    assert chosen["adlittle"] == "buchet-2" and chosen["afiro"] == "equilibration"
    assert chosen["ganges"] == chosen["d6cube"] == load_solver("fdipa").options.scaling


def test_a_row_that_tables_share_means_the_same_solve(plans):
    meanings, instances = defaultdict(set), defaultdict(set)
    for task in (task for plan in plans.values() for each in plan for task in each.values()):
        meanings[task.instance.name, task.solver].add((task.limits, task.skip))
        instances[task.instance.name].add(task.instance)
    assert all(len(each) == 1 for each in [*meanings.values(), *instances.values()])


def test_only_full_runs_the_largest_problems(plans, tmp_path):
    skipped = {name for name, task in plans[berti.EXPERIMENT][0].items() if task.skip}
    qap = {"kra30a", "kra30b", "ste36a", "ste36b", "ste36c"}
    assert skipped == qap | {f"pds-{size}" for size in range(40, 101, 10)}
    assert not any(task.skip for task in berti.EXPERIMENT.plan(tmp_path, full=True)[0].values())


def test_the_thesis_leaves_out_21_of_the_54_problems_without_bounds(plans):
    problems = set(plans[interior.EXPERIMENT][0])
    assert len(problems) == 98 - 44
    assert len(problems - set(by_problem("celis-thesis-4.4", "celis-thesis-4.5"))) == 21
