"""From what a user types to instances."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from ..errors import InputError, unknown_name
from .catalogue import load_suite, suite_names
from .instance import Instance


def resolve(targets: Iterable[str | PathLike[str]], *, large: bool = True) -> list[Instance]:
    known = [instance for suite in suite_names() for instance in load_suite(suite)]
    found = []
    for target in map(str, targets):
        if target in suite_names():
            found += [each for each in load_suite(target) if large or not each.large]
        elif Path(target).exists():
            files = sorted(Path(target).iterdir()) if Path(target).is_dir() else [Path(target)]
            found += [Instance(name=path.name.split(".")[0], path=path) for path in files]
        elif matches := [each for each in known if target in (each.name, each.target)]:
            found.append(matches[0])
        else:
            raise InputError(unknown_name("instance", target, [each.name for each in known]))
    return found
