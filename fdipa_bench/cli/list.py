from typing import Any

import click

from . import _shared

_WIDTH = 100


@click.command("list", short_help="List suites, a suite's instances, or solvers.")
@click.argument("what", default="suites", metavar="[suites|solvers|SUITE|CATALOGUE]")
@_shared.choosing
@_shared.mirror
def command(what: str, mirror: str | None, **choice: Any) -> None:
    """List the suites, a suite's or a catalogue's instances, or the solvers with their options.

    An option is shown as key=default, followed by its other choices.

    \b
    Example:
      fdipa-bench list
      fdipa-bench list netlib
      fdipa-bench list solvers
    """
    from ..errors import InputError, unknown_name
    from ..suites import is_collection, suite_names

    if any(choice.values()) and what in ("suites", "solvers"):
        raise InputError("name a suite or a catalogue to choose instances from")
    if what == "suites":
        click.echo(_suites(mirror))
        click.echo("\nSee also: fdipa-bench list SUITE, fdipa-bench list solvers")
    elif what == "solvers":
        click.echo(_solvers())
    elif is_collection(what):
        click.echo(_instances(what, mirror, choice))
    else:
        raise InputError(unknown_name("suite", what, [*suite_names(), "suites", "solvers"]))


def _suites(mirror: str | None) -> str:
    from tabulate import tabulate

    from ..harness.planning.availability import is_at_hand
    from ..suites import load_suite, suite_names

    rows = []
    for name in suite_names():
        instances = load_suite(name)
        kinds = sorted({each.kind.upper() for each in instances if each.kind})
        large = sum(each.large for each in instances)
        at_hand = sum(is_at_hand(each, mirror) for each in instances)
        megabytes = sum(each.file_bytes or 0 for each in instances) / 1e6
        rows.append([name, ", ".join(kinds), len(instances), large, at_hand, megabytes])
    headings = ["suite", "kind", "instances", "large", "at hand", "download MB"]
    return tabulate(rows, headings, floatfmt=".1f")


def _instances(collection: str, mirror: str | None, choice: dict[str, Any]) -> str:
    from tabulate import tabulate

    from ..harness.planning.availability import is_at_hand, narrowed
    from ..harness.planning.config import Config
    from ..suites import load_suite, resolve, suite_names

    instances = load_suite(collection) if collection in suite_names() else resolve([collection])
    rows = [
        [
            *(each.name, each.rows, each.columns, each.nonzeros, each.status, each.reference),
            each.reference_kind,
            "yes" if is_at_hand(each, mirror) else "no",
            "yes" if each.large else "",
        ]
        for each in narrowed(instances, Config().overridden(**choice).values)
    ]
    headings = [
        "instance",
        "rows",
        "columns",
        "nonzeros",
        "status",
        "reference",
        "reference kind",
        "at hand",
        "large",
    ]
    return tabulate(rows, headings, floatfmt=".11g", disable_numparse=[0])


def _solvers() -> str:
    from ..solvers.registry import solver_names

    names = solver_names()
    margin = max(map(len, names)) + 2
    entries = [_entry(name, margin) for name in names]
    return "\n".join([*entries, "Your own: --solver my_file.py:solve, or a program in a config."])


def _entry(name: str, margin: int) -> str:
    from textwrap import fill

    from ..errors import InputError
    from ..solvers.options import describe_options
    from ..solvers.registry import find_solver

    try:
        solver = find_solver(name)
    except InputError as fault:
        parts = [f"cannot be loaded: {fault}"]
    else:
        parts = [f"{'/'.join(solver.kinds).upper()}. {solver.summary}"]
        if missing := solver.missing():
            parts.append(f"not installed: {missing}")
        else:
            parts.append(f"installed {solver.version()}".strip())
            parts += filter(None, [", ".join(describe_options(solver.options))])
    indent = " " * margin
    text = "\n".join(
        fill(part, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False)
        for part in parts
    )
    return f"{name:{margin}}{text[margin:]}\n"
