"""The options that vary among the variants of one solver."""

from collections.abc import Iterable, Mapping

from .identity import option_value, spelling
from .result import COLUMNS, Result
from .store import Run, stored_facts

Options = dict[str, object]


def options_of(run: Run, row: Result) -> Options:
    """Those that its spec gives, and the defaults that the manifest knows."""
    defaults = stored_facts(run.manifest, "solvers", row.solver, "options")
    given = spelling(row.spec).options
    options = {key: option_value(str(text)) for key, text in defaults.items()} | given
    return {k: v == "true" if v in ("true", "false") else v for k, v in options.items()}


def varied_options(solvers: Mapping[str, tuple[Run, Result]]) -> dict[str, Options]:
    """By label, each variant's value of the options that were given and that differ.

    An option with the name of a column of the results gets `option_` before it.
    """
    families: dict[tuple[str, str], list[str]] = {}
    specs = {label: spelling(row.spec) for label, (_, row) in solvers.items()}
    for label, spec in specs.items():
        families.setdefault((spec.code, spec.function), []).append(label)
    varied = {}
    for labels in families.values():
        options = [options_of(*solvers[label]) for label in labels]
        given = dict.fromkeys(key for label in labels for key in specs[label].options)
        if keys := [key for key in given if len({each.get(key) for each in options}) > 1]:
            for label, own in zip(labels, options, strict=True):
                varied[label] = {_heading(key): own.get(key) for key in keys}
    return varied


def option_names(varied: Iterable[Options]) -> list[str]:
    return list(dict.fromkeys(key for options in varied for key in options))


def _heading(key: str) -> str:
    return f"option_{key}" if key in (*COLUMNS, "rank", "best") else key
