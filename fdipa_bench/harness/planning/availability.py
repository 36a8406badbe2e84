"""Chooses instances, and finds or downloads their files."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from ...errors import InputError, unknown_name
from ...problems.facts import problem_size
from ...runs.row_choice import name_matches
from ...suites import Instance, Unavailable, load, locate
from ...suites.split import Entry, half
from ..progress import note, showing_progress


def narrowed(
    instances: list[Instance],
    settings: Mapping[str, Any],
    nonzeros: Callable[[Instance], int | None] = lambda instance: instance.nonzeros,
) -> list[Instance]:
    """Those that `split`, `only`, `exclude` and `max_nonzeros` leave. One of unknown size stays."""
    chosen, excluded = select(instances, settings.get("only", [])), settings.get("exclude", [])
    for pattern in excluded:
        if not any(_matches(instance, pattern) for instance in instances):
            note(f"warning: --exclude '{pattern}' matches no instance")
    chosen = [each for each in chosen if not any(_matches(each, p) for p in excluded)]
    if not chosen:
        raise InputError("--exclude leaves no instance")
    if which := settings.get("split"):
        inside = half(which, map(_sized, instances))
        if not (chosen := [each for each in chosen if (each.suite, each.name) in inside]):
            raise InputError(f"--split {which} leaves no instance")
    if most := settings.get("max_nonzeros"):
        sizes = {instance: nonzeros(instance) or 0 for instance in chosen}
        if (least := min(sizes.values())) > most:
            raise InputError(f"--max-nonzeros leaves no instance; the smallest has {least}")
        chosen = [instance for instance in chosen if sizes[instance] <= most]
    return chosen


def counted_nonzeros(instance: Instance, mirror: str | PathLike[str] | None) -> int | None:
    """Where no catalogue gives them, the file is read. Its faults are for its rows to report."""
    if instance.nonzeros is None:
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            path = locate(instance, mirror)
            if path and path.is_file():  # a look would use up what a pipe holds
                return problem_size(load(instance, path))[2]
    return instance.nonzeros


def _sized(instance: Instance) -> Entry:
    """Nothing is downloaded for its size, so that every command divides alike."""
    nonzeros = counted_nonzeros(instance, None) if instance.path else instance.nonzeros
    return instance.suite, instance.name, instance.kind or "", nonzeros


def _matches(instance: Instance, pattern: str) -> bool:
    return name_matches(instance.suite, instance.name, pattern)


def select(instances: list[Instance], patterns: Sequence[str]) -> list[Instance]:
    """Those whose name matches one of the globs, in any case; all if there are none."""
    chosen = [each for each in instances if any(_matches(each, p) for p in patterns)]
    for pattern in patterns:
        if not chosen:
            names = [instance.name for instance in instances]
            raise InputError(f"--only matches nothing: {unknown_name('instance', pattern, names)}")
        if not any(_matches(instance, pattern) for instance in chosen):
            note(f"warning: --only '{pattern}' matches no instance")
    return chosen if patterns else instances


def is_at_hand(instance: Instance, mirror: str | PathLike[str] | None) -> bool:
    try:
        locate(instance, mirror, download=False)
    except Unavailable:
        return False
    return True


def locate_all(
    instances: Iterable[Instance], mirror: str | PathLike[str] | None
) -> tuple[dict[Instance, Path | None], dict[Instance, Unavailable]]:
    """The files that can be had, and why each of the others cannot."""
    wanted = list(dict.fromkeys(instances))
    found, missing = {}, {}
    with showing_progress("Fetching", len(wanted)) as progress:
        for instance in wanted:
            progress.start(instance.name)
            try:
                path = locate(instance, mirror)
                found[instance] = path and path.absolute()
            except Unavailable as fault:
                missing[instance] = fault
            progress.finish(instance.name)
    return found, missing
