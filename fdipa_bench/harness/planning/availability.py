"""Chooses instances, and finds or downloads their files."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from ...errors import InputError, unknown_name
from ...runs.row_choice import name_matches
from ...suites import Instance, Unavailable, locate
from ..progress import note, showing_progress


def select(instances: list[Instance], patterns: Sequence[str]) -> list[Instance]:
    """Those whose name matches one of the globs, in any case; all if there are none."""

    def matches(instance: Instance, pattern: str) -> bool:
        return name_matches(instance.suite, instance.name, pattern)

    chosen = [each for each in instances if any(matches(each, p) for p in patterns)]
    for pattern in patterns:
        if not chosen:
            names = [instance.name for instance in instances]
            raise InputError(f"--only matches nothing: {unknown_name('instance', pattern, names)}")
        if not any(matches(instance, pattern) for instance in chosen):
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
