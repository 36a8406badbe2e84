from pathlib import Path
from typing import Any

import click

from . import _shared
from ._completion import complete_paths, complete_solvers, complete_targets


@click.command("shrink", short_help="Cut a problem on which a solver fails down to a small one.")
@click.argument("target", metavar="FILE|NAME", shell_complete=complete_targets)
@click.option(
    "--solver",
    required=True,
    metavar="S",
    shell_complete=complete_solvers,
    help="The solver that fails, as in run.",
)
@click.option(
    "--out",
    required=True,
    metavar="F",
    shell_complete=complete_paths,
    help="Always holds the smallest problem so far.",
)
@click.option(
    "--against",
    metavar="S",
    shell_complete=complete_solvers,
    help="The solver that must still succeed (default: the first of a few that does).",
)
@click.option("--time-limit", default="600", metavar="SECONDS", help="Of the search (default 600).")
@click.option("--solve-limit", default="60", metavar="SECONDS", help="Of one solve (default 60).")
@click.option(
    "--config", metavar="F", shell_complete=complete_paths, help="A TOML config, for its programs."
)
@_shared.as_json
@_shared.memory_limit
@_shared.threads
@_shared.reader
@_shared.mirror
def command(
    target: str,
    solver: str,
    out: str,
    against: str | None,
    time_limit: str,
    solve_limit: str,
    config: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Drop rows, columns and entries and round numbers, for as long as the solver fails in the
    same way and a second solver gets a verified answer.

    \b
    Example:
      fdipa-bench shrink cycle --solver ipm.py --out bug.mps
      fdipa-bench shrink model.dat-s --solver scs --against csdp --out bug.dat-s --time-limit 60
    """
    from ..formats import format_to_write
    from ..harness.job import SolverSource
    from ..harness.limits import parse_seconds
    from ..harness.planning.config import Config, load_config
    from ..harness.shrink import SECOND_SOLVERS, shrink_failure
    from ..harness.single import single_job
    from ..harness.worker.reading import read_job
    from ..problems.facts import dimensions

    limit, given = parse_seconds(time_limit), Config() if config is None else load_config(config)
    job = single_job(target, given.overridden(solvers=solver, time_limit=solve_limit, **flags))
    _shared.check_destination("--out", out, job.path)
    problem = read_job(job).problem
    format_to_write(out, problem.kind)
    others = [
        SolverSource(spec) for spec in SECOND_SOLVERS[problem.kind] if spec != job.source.spec
    ]
    if against is not None:
        others = list(given.overridden(solvers=against).sources.values())
    best = shrink_failure(job, problem, others, Path(out), limit)
    before = {
        f"{name}_before": size for name, size in dimensions(problem).items() if name != "kind"
    }
    facts = {
        "file": out,
        **dimensions(best.case.problem),
        **before,
        "solver": best.failure.solver,
        "status": best.failure.status.value,
        "message": best.failure.message,
        "second_solver": best.second.solver,
        "second_status": best.second.status.value,
        "second_objective": best.second.objective,
        "trials": best.trials,
        "ended": best.ended,
    }
    _shared.echo_facts(facts, as_json)
