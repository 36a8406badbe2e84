from pathlib import Path
from typing import Any

import click

from . import _shared
from ._completion import complete_paths


@click.command("reproduce", short_help="Check a paper: its tables, published beside measured.")
@click.argument("paper", metavar="PAPER|all")
@click.option(
    "--out",
    type=Path,
    default=Path("runs", "papers"),
    metavar="DIR",
    shell_complete=complete_paths,
    help="A folder for each paper goes here, and the runs in DIR/runs (default: runs/papers).",
)
@click.option("--only", multiple=True, metavar="GLOB", help="Only instances with such a name.")
@click.option("--full", is_flag=True, default=None, help="Include the problems that take hours.")
@click.option("--fresh", is_flag=True, default=None, help="Reuse no earlier result.")
@click.option("--jobs", type=int, metavar="N", help="Solves at once (default: the cores, up to 8).")
@_shared.mirror
def command(paper: str, out: Path, **settings: Any) -> None:
    """Run a paper's experiments, write its tables and figures, and judge its claims.

    PAPER is celis-herskovits, celis-thesis, berti, argaez or murty. Earlier runs in DIR are
    reused. A claim that does not reproduce is a result, not an error.

    \b
    Example:
      fdipa-bench reproduce argaez
      fdipa-bench reproduce all --only 'sc*' --out runs/quick-look
    """
    from ..harness.planning.config import Config
    from ..papers.reproduction import reproduce
    from ..report.render import text

    for verdicts in reproduce(paper, out, Config().overridden(**settings)):
        click.echo(verdicts.caption)
        click.echo(text.render_whole(verdicts, text.WIDTH))
    click.echo(f"Saved in {out}; start at its README.md")
