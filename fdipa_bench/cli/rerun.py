from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from . import _shared
from ._completion import complete_paths
from .compare import command as compare


@click.command("rerun", short_help="Make a run again from its folder, and compare the two.")
@click.argument("folder", metavar="DIR", shell_complete=complete_paths)
@click.option(
    "--out", required=True, metavar="NEW", shell_complete=complete_paths, help="The new run folder."
)
@click.option("--trust", is_flag=True, help="Run the code and the commands that the folder gives.")
@click.option("--jobs", type=int, metavar="N", help="Solves at once (default: as before).")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@_shared.mirror
def command(folder: str, out: str, trust: bool, **flags: Any) -> None:
    """Solve again all that a run solved, say what differs on this machine, and end with compare.

    If that would run code or commands from the folder, list them and exit with 2, unless --trust
    is given. The exit status is 1 if compare finds a regression.

    \b
    Example:
      fdipa-bench rerun theirs --out runs/check
      fdipa-bench rerun theirs --out runs/check --trust
    """
    from ..harness.planning.config import Config
    from ..harness.rerun import Rerun, differences
    from ..report.render import markdown
    from ..report.table import Table, name_column
    from ..runs.store import load_run

    if not out:
        raise InputError("--out is empty; name a folder")
    if Path(folder).is_file():
        raise InputError("a file, where a run folder is needed", folder)
    rerun = Rerun(old := load_run(folder))
    if rerun.hazards and not trust:
        click.echo("This would run, with your rights:\n  " + "\n  ".join(rerun.hazards), err=True)
        raise InputError("nothing was run; add --trust if you trust all of this", folder)
    changes = differences(old, rerun.run(Path(out), Config().overridden(**flags)))
    if changes:
        columns = [name_column(name) for name in ("what", "then", "here")]
        click.echo(f"## What differs here\n\n{markdown.render(Table(columns, changes))}")
    else:
        click.echo("## Nothing that the run recorded differs here\n")
    click.get_current_context().invoke(compare, baseline=folder, run=out)
