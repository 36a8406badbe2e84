"""Options and output that several commands have in common."""

import json
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from ._completion import complete_paths

if TYPE_CHECKING:
    from ..runs.result import Result

mirror = click.option(
    "--mirror",
    metavar="DIR",
    shell_complete=complete_paths,
    help="Folder of SUITE/FILE, tried before the cache and the network [$FDIPA_BENCH_MIRROR].",
)
reader = click.option("--reader", metavar="NAME", help="MPS reader: native (default) or pysmps.")
threads = click.option("--threads", type=int, metavar="N", help="Threads per solve (default 1).")
memory_limit = click.option(
    "--memory-limit", metavar="SIZE", help="Resident memory per solve, such as 4G."
)
repeats = click.option("--repeats", type=int, metavar="N", help="Solve N times; keep the fastest.")
form_options = click.option(
    "--options",
    metavar="KEY=VALUE,...",
    default="",
    help="For the standard form: presolve, scaling, normalise, bounds_as_rows.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def choosing(command: Callable[..., None]) -> Callable[..., None]:
    """The flags that choose among instances."""
    for flag, metavar, text in (
        ("--split", "train|test", "One of two fixed halves, alike in sizes."),
        ("--max-nonzeros", "N", "Leave out larger instances, as in 1e5."),
        ("--exclude", "GLOB", "Leave out instances with such a name."),
        ("--only", "GLOB", "Only instances with such a name."),
    ):
        option = click.option(flag, multiple=metavar == "GLOB", metavar=metavar, help=text)
        command = option(command)
    return command


def chosen_form(standard_form: bool, options: str) -> dict[str, Any] | None:
    """The checked `form_options`; None without --standard-form."""
    if not standard_form:
        if options:
            raise InputError("--options is for --standard-form")
        return None
    from ..solvers.options import build_options, split_options
    from ..solvers.own_solver import FormOptions

    return vars(build_options(FormOptions, split_options(options)))


def check_destination(flag: str, name: str, problem_path: Path | None) -> None:
    """Before the work, so that a slip costs neither the work nor the problem's file."""
    path = Path(name)
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{flag} needs a file in a folder that exists", name)
    if problem_path and path.exists() and path.samefile(problem_path):
        raise InputError(f"{flag} would overwrite the problem", name)


def echo_facts(facts: Mapping[str, Any], as_json: bool = False) -> None:
    """One JSON object, or a line for each fact that is known."""
    if as_json:
        click.echo(json.dumps(facts, allow_nan=False))
        return
    known = {name: value for name, value in facts.items() if value not in (None, "")}
    width = max(map(len, known))
    for name, value in known.items():
        click.echo(f"{name.replace('_', ' '):{width}}  {_shown(name, value)}")


def warn_if_doubtful(result: "Result") -> None:
    if result.doubtful:
        click.echo(
            "warning: the answer is doubtful. The problem is ill-conditioned, and no exact proof "
            "settled it in the time allowed; `fdipa-bench prove` can search for longer.",
            err=True,
        )


def _shown(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}" if "objective" in name or name == "reference" else f"{value:.3g}"
    return str(value)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show warnings as one line each, and not at all if an error follows."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    for warning in caught:
        click.echo(f"warning: {warning.message}", err=True)
