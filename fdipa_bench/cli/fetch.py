from typing import Any

import click

from . import _shared
from ._completion import complete_targets


@click.command("fetch", short_help="Download instances into the cache.")
@click.argument(
    "targets",
    nargs=-1,
    required=True,
    metavar="SUITE|CATALOGUE|NAME...",
    shell_complete=complete_targets,
)
@_shared.choosing
@click.option("--full", is_flag=True, help="Include a suite's large instances.")
@_shared.mirror
def command(targets: tuple[str, ...], full: bool, mirror: str | None, **choice: Any) -> None:
    """Download the instances that are in neither the mirror nor the cache, and check them all.

    Exits with 2 if any cannot be had.

    \b
    Example:
      fdipa-bench fetch netlib
      fdipa-bench fetch sdplib/theta1 kennington --only 'ken-*' --only 'theta*'
    """
    from ..errors import InputError
    from ..harness.planning.availability import locate_all, narrowed
    from ..harness.planning.config import Config
    from ..suites import resolve, unavailable_message

    instances = narrowed(resolve(targets, large=full), Config().overridden(**choice).values)
    found, missing = locate_all(instances, mirror)
    if missing:
        raise InputError(unavailable_message(list(missing.values())))
    click.echo(f"{len(found)} {'instance is' if len(found) == 1 else 'instances are'} ready.")
