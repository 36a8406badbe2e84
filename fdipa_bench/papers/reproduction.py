"""Runs the experiments of some papers into one run folder, and writes their tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from ..errors import InputError, unknown_name
from ..harness.planning.availability import select
from ..harness.planning.config import Config
from ..harness.planning.plan import Task, plan_settings
from ..harness.progress import note
from ..harness.runner import run_plan
from ..report.table import Table
from . import NAMES, kept_rows
from .comparison import verdicts
from .comparison.output import write_paper
from .comparison.paper import Paper
from .experiment import ExperimentRows, Plan

STORE = "runs"


def load_paper(name: str) -> Paper:
    if name not in NAMES:
        raise InputError(unknown_name("paper", name, [*NAMES, "all"]))
    paper: Paper = import_module(f"{__package__}.{name.replace('-', '_')}").PAPER
    return paper


def reproduce(which: str, out: Path, config: Config) -> Iterator[Table]:
    """Yields each paper's verdicts once its folder is written. `config` holds the flags."""
    papers = {name: load_paper(name) for name in (NAMES if which == "all" else [which])}
    experiments = dict.fromkeys(each for paper in papers.values() for each in paper.experiments)
    full, settings = config.values.get("full", False), plan_settings(config)
    plans = {each: each.plan(out / STORE / "problems", full) for each in experiments}
    tasks = _chosen_tasks(list(plans.values()), config.values.get("only", []))
    kept = kept_rows.read_kept(out / kept_rows.FOLDER)
    run = run_plan(tasks, out / STORE, settings)

    results = {result.key: result for result in run.results}
    for key in ((task.instance.name, task.solver) for task in tasks if task.skip):
        results[key] = kept_rows.or_kept(results[key], kept)
    chosen = {task.instance for task in tasks}

    def measured(plan: Plan) -> ExperimentRows:
        problems = next(iter(plan.values()))
        instances = {name: t.instance for name, t in problems.items() if t.instance in chosen}
        series = {
            solver: {p: results[each.name, by_problem[p].solver] for p, each in instances.items()}
            for solver, by_problem in plan.items()
        }
        return ExperimentRows(series, len(problems), run, instances, settings.mirror)

    for name, paper in papers.items():
        measurements = {each: measured(plans[each]) for each in paper.experiments}
        if not any(each.chosen for each in measurements.values()):
            note(f"Leaving out {name}: --only matches none of its problems.")
            continue
        items = paper.tables_and_figures(measurements)
        write_paper(out / name, paper, items, run)
        verdicts.write_front_page(out, {each: load_paper(each).authors for each in NAMES})
        claims = verdicts.claims_table(verdicts.records(items))
        yield replace(claims.select(range(len(claims.columns) - 1)), caption=name)


def _chosen_tasks(plans: Sequence[Plan], only: Sequence[str]) -> list[Task]:
    tasks = [task for plan in plans for each in plan.values() for task in each.values()]
    chosen = set(select(list(dict.fromkeys(task.instance for task in tasks)), only))
    return [task for task in tasks if task.instance in chosen]
