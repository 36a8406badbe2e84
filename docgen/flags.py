"""The commands and their flags, in the words of `--help`."""

from collections import Counter
from collections.abc import Iterable

import click

from fdipa_bench.cli import group

from .markdown import code, paragraphs

_COMMON_FROM = 3  # commands; such a flag is described once


def commands() -> str:
    context = click.Context(group)
    found = [group.get_command(context, name) for name in group.list_commands(context)]
    uses = Counter(_line(flag) for command in found for flag in _flags(command))
    common = sorted(line for line, count in uses.items() if count >= _COMMON_FROM)
    sections = (_section(command, common) for command in found)
    return paragraphs("## Common flags", "\n".join(common), *sections)


def _section(command: click.Command, common: list[str]) -> str:
    context = click.Context(command)
    usage = " ".join(["fdipa-bench", command.name, *command.collect_usage_pieces(context)[1:]])
    description = " ".join(command.help.partition("\b")[0].split())
    shared = [flag.opts[0] for flag in _flags(command) if _line(flag) in common]
    own = [line for line in map(_line, _flags(command)) if line not in common]
    own += [f"- Common flags: {code(*shared)}."] if shared else []
    return paragraphs(f"## {command.name}", f"    {usage}", description, "\n".join(own))


def _flags(command: click.Command) -> Iterable[click.Option]:
    return (each for each in command.params if isinstance(each, click.Option))


def _line(flag: click.Option) -> str:
    spelling, text = flag.get_help_record(click.Context(group))
    return f"- `{spelling}`: {' '.join(text.split())}"
