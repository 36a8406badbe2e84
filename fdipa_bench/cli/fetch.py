import click

from . import _shared
from ._completion import complete_targets


@click.command("fetch", short_help="Download instances into the cache.")
@click.argument(
    "targets", nargs=-1, required=True, metavar="SUITE|NAME...", shell_complete=complete_targets
)
@click.option("--only", multiple=True, metavar="GLOB", help="Only instances with such a name.")
@click.option("--full", is_flag=True, help="Include a suite's large instances.")
@_shared.mirror
def command(
    targets: tuple[str, ...], only: tuple[str, ...], full: bool, mirror: str | None
) -> None:
    """Download the instances that are in neither the mirror nor the cache, and check them all.

    Exits with 2 if any cannot be had.

    \b
    Example:
      fdipa-bench fetch netlib
      fdipa-bench fetch sdplib/theta1 kennington --only 'ken-*' --only 'theta*'
    """
    from ..errors import InputError
    from ..harness.planning.availability import locate_all, select
    from ..suites import resolve, unavailable_message

    found, missing = locate_all(select(resolve(targets, large=full), only), mirror)
    if missing:
        raise InputError(unavailable_message(list(missing.values())))
    click.echo(f"{len(found)} {'instance is' if len(found) == 1 else 'instances are'} ready.")
