"""Labels that show only what tells a sweep's solvers apart."""

from collections.abc import Iterable
from contextlib import suppress

from ..errors import InputError
from ..runs.result import Result
from ..solvers.options import split_options
from ..solvers.registry import split_spec, with_options
from .table import Shortened


def short_labels(results: Iterable[Result]) -> dict[str, Shortened]:
    """By label, for those that can be shorter. A name that the user gave stays as it is."""
    rows = {row.solver: row for row in results}
    families: dict[str, dict[str, dict[str, str]]] = {}
    for label in (label for label, row in rows.items() if not row.solver_spec):
        name, text = split_spec(label)
        with suppress(InputError):  # a label that a user made up
            options = split_options(text)
            families.setdefault(name, {})[label] = options
    short = {}
    for name, family in families.items():
        first, *others = family.values()
        fixed = {k: v for k, v in first.items() if all(other.get(k) == v for other in others)}
        says_nothing = len(family) == len(rows) and fixed not in family.values()
        for label, options in family.items() if others else ():
            text = with_options(name, {k: v for k, v in options.items() if k not in fixed})
            text = text.removeprefix(f"{name}:") if says_nothing else text
            short[label] = Shortened.of(text, label, with_options(name, fixed))
    if len({short.get(label, label) for label in rows}) < len(rows):
        return {}
    return {label: text for label, text in short.items() if text != label}


def label_notes(results: Iterable[Result]) -> list[str]:
    """What the names and the short labels stand for."""
    rows = {row.solver: row for row in results}
    names = [f"{label} is {row.solver_spec}" for label, row in rows.items() if row.solver_spec]
    shared = dict.fromkeys(label.shared for label in rows if isinstance(label, Shortened))
    notes = [f"{'; '.join(names)}."] if names else []
    return notes + [f"Labels show only what varies in the sweep of {each}." for each in shared]
