import click

from . import _shared


@click.command("info", short_help="Describe a problem: sizes, bounds, reference optimum.")
@click.argument("target", metavar="FILE|NAME")
@_shared.as_json
@_shared.reader
@_shared.mirror
def command(target: str, as_json: bool, **flags: str | None) -> None:
    """Read a file or a named instance, and describe it.

    \b
    Example:
      fdipa-bench info afiro
      fdipa-bench info model.mps --json
    """
    from ..harness.config import Config
    from ..harness.problem_facts import problem_facts
    from ..harness.single import one_instance, read_here

    instance = one_instance(target)
    with _shared.plain_warnings():
        problem = read_here(instance, Config().overridden(**flags))
    _shared.echo_facts(problem_facts(instance, problem), as_json)
