"""What a shell offers on Tab. Click would offer nothing for a plain text, not even a path."""

from collections.abc import Iterable
from pathlib import Path

from click import Context, Parameter
from click.shell_completion import CompletionItem


def complete_paths(_context: Context, _parameter: Parameter, typed: str) -> list[CompletionItem]:
    return [CompletionItem(typed, type="file")]


def complete_targets(_context: Context, _parameter: Parameter, typed: str) -> list[CompletionItem]:
    from ..suites import load_suite, suite_names

    instances = (each for suite in suite_names() for each in load_suite(suite))
    names = [each.target if "/" in typed else each.name for each in instances if typed]
    return _names_or_paths([*suite_names(), *names], typed)


def complete_solvers(_context: Context, _parameter: Parameter, typed: str) -> list[CompletionItem]:
    from ..solvers.registry import solver_names

    return _names_or_paths(solver_names(), typed)


def _names_or_paths(names: Iterable[str], typed: str) -> list[CompletionItem]:
    """Click's script for bash drops the names if it is asked for paths too, so these are listed."""
    matches = [name for name in dict.fromkeys(names) if name.startswith(typed)]
    if not matches:
        return [CompletionItem(typed, type="file")]
    files = sorted(path.name for path in Path().iterdir() if not path.name.startswith("."))
    return [CompletionItem(name) for name in (*matches, *files) if name.startswith(typed)]
