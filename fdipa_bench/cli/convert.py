import click

from ..errors import InputError
from . import _shared
from ._completion import complete_paths, complete_targets


@click.command("convert", short_help="Write a problem in another format.")
@click.argument("source", metavar="FILE|NAME", shell_complete=complete_targets)
@click.argument("out", shell_complete=complete_paths)
@click.option("--standard-form", is_flag=True, help="Write the LP after presolve and scaling.")
@_shared.form_options
@_shared.reader
@_shared.mirror
def command(source: str, out: str, standard_form: bool, options: str, **flags: str | None) -> None:
    """Write a file or a named instance to OUT, with all its digits.

    OUT ends in .mps, .lp, .dat-s, .cbf or .mat, and then perhaps in .gz, .bz2 or .xz.

    \b
    Example:
      fdipa-bench convert afiro afiro.lp
      fdipa-bench convert model.lp model.mps.gz --standard-form --options scaling=none
    """
    from .. import api
    from ..formats import format_to_write
    from ..harness.planning.config import Config
    from ..harness.single import one_instance, read_here
    from ..problems import LinearProgram

    chosen = _shared.chosen_form(standard_form, options)
    instance = one_instance(source)
    _shared.check_destination("convert", out, instance.path)
    format_to_write(out, instance.kind)
    with _shared.plain_warnings():
        problem = read_here(instance, Config().overridden(**flags))
        if chosen is not None:
            if not isinstance(problem, LinearProgram):
                raise InputError("only an LP has a standard form")
            form = api.standard_form(problem, **chosen)
            problem = form.linear_program(maximize=problem.maximize)
        api.write_problem(problem, out)
