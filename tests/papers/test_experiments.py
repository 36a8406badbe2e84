"""The shipped configs, against the published tables and the positions that the code expects."""

from collections import defaultdict

import pytest

from fdipa_bench.harness.planning.config import load_config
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


def versions(plan):
    """A letter for each solver: as printed, repaired or most favourable."""
    flags = zip(options(plan, "favourable"), options(plan, "printed"), strict=True)
    return "".join("F" if favourable else "P" if printed else "R" for favourable, printed in flags)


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
        (argaez.TOLERANCES, ["argaez-1"]),
    ],
)
def test_a_config_runs_the_problems_of_its_table(plans, experiment, tables):
    assert set(plans[experiment][0]) == set(by_problem(*tables))


def test_every_config_is_used():
    used = {name for each in EXPERIMENTS for name in (each.config, each.large) if name}
    assert used == {path.stem for path in (shipped_folder("configs") / "papers").glob("*.toml")}


def test_solvers_stand_where_the_headings_say(plans):
    for experiment, count in (
        (netlib, 1),
        (interior, 1),
        (deflection, 2),
        (scalings, 7),
    ):
        assert versions(plans[experiment.EXPERIMENT]) == "P" * count + "R" * count + "F" * count
    assert versions(plans[semidefinite.EXPERIMENT]) == "PRFP"
    assert options(plans[semidefinite.EXPERIMENT], "linear") == ["direct"] * 2 + ["spcg-t"] * 2
    assert versions(plans[argaez.EXPERIMENT]) == "PRFF"
    assert options(plans[argaez.EXPERIMENT], "presolve")[3] == "none"
    assert versions(plans[argaez.TOLERANCES]) == "PPPPFFFF"
    assert options(plans[argaez.TOLERANCES], "tolerance") == [1e-8, 1e-6, 1e-4, 1e-2] * 2
    assert options(plans[murty.EXPERIMENT], "printed") == [True] * 3 + [False] * 3
    steps = plans[truncation.EXPERIMENT]
    assert versions(steps) == "PPRRFFF"
    assert options(steps, "linear") == ["spcg", "spcg-t"] * 3 + ["spcg-t"]
    assert options(steps, "truncated_steps") == [0] * 6 + [20]
    assert options(steps[4:], "drop_tolerance") == [1e-9] * 3
    coarser = plans[truncation.PRECONDITIONERS]
    assert versions(coarser) == "R" * 15 + "F" * 12
    assert options(coarser, "linear") == ["spcg", "spcg-t", "spcg-t"] * 9
    assert options(coarser, "truncated_steps") == [0, 20, 1] * 9
    assert options(coarser[:3], "preconditioner") == ["ic0"] * 3
    sizes_dropped = [1e-3, 1e-6, 1e-8, 1e-10, 1e-6, 1e-8, 1e-10, 1e-12]
    assert options(coarser[3:], "drop_tolerance") == [s for s in sizes_dropped for _ in range(3)]
    assert options(plans[sizes.EXPERIMENT], "presolve") == ["none", "book", "paper"]
    six = ["arithmetic", "buchet-1", "buchet-2", "buchet-inf", "entropy", "equilibration"]
    assert options(plans[scalings.EXPERIMENT], "scaling") == [*six, "none"] * 3
    unperturbed = ["unperturbed" in each["afiro"].solver for each in plans[deflection.EXPERIMENT]]
    assert unperturbed == [False, True] * 3
    assert options(plans[berti.EXPERIMENT], "correctors") == [0] * 6
    assert options(plans[berti.EXPERIMENT], "step_rule") == ["fixed"] * 4 + ["pcx"] * 2
    continued = [plans[berti.EXPERIMENT][index] for index in (1, 2, 3, 5)]
    assert options(continued, "printed") == [True, False, False, False]
    assert options(continued, "step") == ["paper", "paper", "feasible", "paper"]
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


def test_rows_made_for_keeping_have_the_labels_that_reproduce_looks_for(plans):
    large = load_config(shipped_folder("configs") / "papers" / "berti-large.toml").values
    assert [each["pds-40"].solver for each in plans[berti.EXPERIMENT][4:]] == list(large["solvers"])


def test_the_thesis_leaves_out_21_of_the_54_problems_without_bounds(plans):
    problems = set(plans[interior.EXPERIMENT][0])
    assert len(problems) == 98 - 44
    assert len(problems - set(by_problem("celis-thesis-4.4", "celis-thesis-4.5"))) == 21
