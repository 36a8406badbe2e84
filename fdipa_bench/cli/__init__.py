"""The command line. Each module here is the command of its name, and offers it as `command`.

`--help` imports them all, so a command imports what it needs inside its function.
"""

import atexit
import gc
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

from ..errors import InputError, unknown_name
from ..interrupts import interruptible
from ..version import __version__

Names = list[str]  # once the `list` command is imported, that name here means its module

BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141
_COMPLETION = "_FDIPA_BENCH_COMPLETE"


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> Names:
        return [each.name for each in pkgutil.iter_modules(__path__) if each.name[0] != "_"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            if ctx.resilient_parsing:  # a shell is completing
                return None
            raise InputError(unknown_name("command", cmd_name, self.list_commands(ctx)))
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        return command


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="fdipa-bench %(version)s")
@click.pass_context
def group(context: click.Context) -> None:
    """Benchmark LP and SDP solvers, and verify every answer.

    \b
    Example:
      fdipa-bench run demo
      fdipa-bench solve afiro
    """
    if context.invoked_subcommand is None:
        click.echo(context.get_help())


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if arguments is None:  # the process is ours
        if instruction := os.environ.get(_COMPLETION):
            from click.shell_completion import shell_complete

            sys.exit(shell_complete(group, {}, "fdipa-bench", _COMPLETION, instruction))
        arguments = sys.argv[1:]
        _spare_the_collector()
    sys.exit(_exit_status(arguments))


def _spare_the_collector() -> None:
    """Its walks through SciPy and Numba, on import and on exit, are a third of a small solve."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _exit_status(arguments: Sequence[str]) -> int:
    """Not click's own main: that would exit with 1, our code for a regression, on a broken pipe."""
    try:
        with interruptible(), group.make_context("fdipa-bench", [*arguments]) as context:
            group.invoke(context)
    except click.exceptions.Exit as request:
        return request.exit_code
    except click.UsageError as fault:
        path = fault.ctx.command_path if fault.ctx else "fdipa-bench"
        return _refuse(f"{fault.format_message()} See '{path} --help'.")
    except (InputError, click.ClickException) as fault:
        return _refuse(str(fault))
    except KeyboardInterrupt:
        click.echo("Interrupted.", err=True)
        return INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return BROKEN_PIPE
    except OSError as fault:
        if fault.filename is None:
            _discard_output()
        return _refuse(str(InputError(fault.strerror or str(fault), fault.filename)))
    except MemoryError:
        return _refuse("out of memory")
    return 0


def _refuse(cause: str) -> int:
    click.echo(f"error: {' '.join(cause.splitlines())}", err=True)
    return BAD_INPUT


def _discard_output() -> None:
    """Otherwise Python would try once more, and complain, as it exits."""
    if (stdout := sys.__stdout__) is not None and stdout is sys.stdout:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stdout.fileno())
