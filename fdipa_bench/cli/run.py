from typing import Any

import click

from . import _shared
from ._completion import complete_paths, complete_solvers, complete_targets


@click.command("run", short_help="Run solvers on suites or files; print a table.")
@click.argument(
    "targets", nargs=-1, metavar="SUITE|FILE|FOLDER|CATALOGUE...", shell_complete=complete_targets
)
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    metavar="S",
    shell_complete=complete_solvers,
    help="A solver, FILE.py:FUNCTION or MODULE:FUNCTION, then :key=value,... Put NAME= first to "
    "name it. Repeat it for more.",
)
@_shared.choosing
@click.option(
    "--config", metavar="F", shell_complete=complete_paths, help="A TOML config. Flags override it."
)
@click.option(
    "--out",
    metavar="DIR",
    shell_complete=complete_paths,
    help="Run folder, resumed if it exists (default: in runs/).",
)
@click.option(
    "--jobs", type=int, metavar="N", help="Solves at once (default: cores over threads, up to 8)."
)
@_shared.threads
@click.option("--time-limit", metavar="SECONDS", help="Per solve; inf for none.")
@_shared.memory_limit
@_shared.repeats
@click.option(
    "--permutations",
    type=int,
    metavar="N",
    help="Solve each problem in N seeded orders; the first is the file's.",
)
@click.option("--full", is_flag=True, default=None, help="Include a suite's large instances.")
@click.option("--fresh", is_flag=True, default=None, help="Reuse no result in the run folder.")
@click.option(
    "--reuse", is_flag=True, default=None, help="Reuse your own solver's finished results too."
)
@click.option(
    "--keep-solutions", is_flag=True, default=None, help="Store each answer, for 'verify DIR'."
)
@click.option(
    "--prove", is_flag=True, default=None, help="Prove a reference for each instance that has none."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@_shared.reader
@_shared.mirror
def command(config: str | None, out: str | None, **settings: Any) -> None:
    """Run solvers on suites, instances, files, folders or CSV catalogues, and verify every answer.

    Each suite has default solvers and a time limit. A solver's failure is a row, not an error.

    \b
    Example:
      fdipa-bench run demo
      fdipa-bench run netlib --only 'sc*' --solver fdipa:linear=direct --out runs/sc
    """
    from ..harness.planning.config import Config, load_config
    from ..harness.runner import run_config
    from ..report.terminal import terminal_table

    given = Config() if config is None else load_config(config)
    run = run_config(given.overridden(**settings), out)
    click.echo(terminal_table(run.results), nl=False)
    click.echo(f"\nSaved in {run.path}")
