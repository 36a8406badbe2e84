"""The shipped configs, against the published tables and the names of their solvers."""

import re
from collections import defaultdict
from pathlib import Path
from typing import get_args

import pytest

from fdipa_bench.harness.planning.config import load_config
from fdipa_bench.papers import NAMES, argaez, berti
from fdipa_bench.papers.celis import (
    deflection,
    interior,
    netlib,
    scalings,
    semidefinite,
    sizes,
    truncation,
)
from fdipa_bench.papers.kept_rows import read_kept
from fdipa_bench.papers.published import by_problem
from fdipa_bench.papers.reproduction import load_paper
from fdipa_bench.prepare.scaling import Scaling
from fdipa_bench.shipped_files import shipped_folder
from fdipa_bench.solvers.registry import load_solver

EXPERIMENTS = list(dict.fromkeys(e for name in NAMES for e in load_paper(name).experiments))


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    folder = tmp_path_factory.mktemp("problems")
    return {each: each.plan(folder, full=False) for each in EXPERIMENTS}


def problems(plan):
    return set(next(iter(plan.values())))


def first_solvers(plans):
    """Each name in each config, with its solver's spec for the first problem."""
    for plan in plans.values():
        for name, tasks in plan.items():
            yield name, next(iter(tasks.values())).solver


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
    assert problems(plans[experiment]) == set(by_problem(*tables))


def test_every_config_is_used():
    used = {name for each in EXPERIMENTS for name in (each.config, each.large) if name}
    assert used == {path.stem for path in (shipped_folder("configs") / "papers").glob("*.toml")}


def test_a_solver_is_what_its_name_says(plans):
    for name, spec in first_solvers(plans):
        version, _, variant = name.partition(": ")
        if "continued" not in spec and "mehrotra" not in spec:
            is_favourable = "favourable" in version or version == "capped floor"
            assert ("favourable=true" in spec) == (is_favourable or version.startswith("start"))
        assert ("printed=true" in spec) == ("printed" in version or version.startswith("section"))
        assert ("unperturbed" in spec) == (variant == "dα")
        assert bool(re.search("linear=spcg(,|$)", spec)) == (variant == "SPCG")
        if variant in get_args(Scaling):
            assert load_solver(spec).options.scaling == variant
        if variant.startswith("1e-"):
            assert load_solver(spec).options.tolerance == float(variant)


def test_no_count_rests_on_a_default_presolve_or_scaling(plans):
    tasks = [task for plan in plans.values() for each in plan.values() for task in each.values()]
    for spec in {task.solver for task in tasks if task.instance.kind == "lp"}:
        assert "scaling=" in spec and re.search("presolve=(?!all)", spec), spec


def test_each_problem_has_its_published_scaling(plans):
    tasks = plans[netlib.EXPERIMENT]["repaired"]
    chosen = {name: load_solver(tasks[name].solver).options.scaling for name in tasks}
    assert chosen["adlittle"] == "buchet-2" and chosen["afiro"] == "equilibration"
    assert (chosen["ganges"], chosen["d6cube"]) == ("mpsx", "none")


def test_a_row_that_tables_share_means_the_same_solve(plans):
    meanings, instances = defaultdict(set), defaultdict(set)
    for task in (
        task for plan in plans.values() for each in plan.values() for task in each.values()
    ):
        meanings[task.instance.name, task.solver].add((task.limits, task.skip))
        instances[task.instance.name].add(task.instance)
    assert all(len(each) == 1 for each in [*meanings.values(), *instances.values()])


def test_only_full_runs_the_largest_problems(plans, tmp_path):
    skipped = {name for name, task in plans[berti.EXPERIMENT]["plain"].items() if task.skip}
    qap = {"kra30a", "kra30b", "ste36a", "ste36b", "ste36c"}
    assert skipped == qap | {f"pds-{size}" for size in range(40, 101, 10)}
    assert not any(
        task.skip for task in berti.EXPERIMENT.plan(tmp_path, full=True)["plain"].values()
    )


def test_rows_made_for_keeping_have_the_labels_that_reproduce_looks_for(plans):
    large = load_config(shipped_folder("configs") / "papers" / "berti-large.toml").names
    assert {name: plans[berti.EXPERIMENT][name]["pds-40"].solver for name in large} == large
    kept = read_kept(Path(__file__).parents[2] / "results" / "papers" / "kept")
    assert {solver for _, solver in kept} == set(large.values())


def test_the_thesis_leaves_out_21_of_the_54_problems_without_bounds(plans):
    unbounded = problems(plans[interior.EXPERIMENT])
    assert len(unbounded) == 98 - 44
    assert len(unbounded - set(by_problem("celis-thesis-4.4", "celis-thesis-4.5"))) == 21
