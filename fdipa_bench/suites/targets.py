"""From what a user types to instances."""

import glob
import logging
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..errors import InputError, unknown_name
from ..formats.table import split_name
from .catalogue import DEMO, LATER_SUITES, load_suite, suite_names
from .instance import Instance
from .own_catalogue import SUFFIXES, read_catalogue
from .own_files import instances_at

_log = logging.getLogger(__name__)
_CATALOGUE_ENTRY = re.compile(
    rf"(?i)(?P<file>.+(?:{'|'.join(map(re.escape, SUFFIXES))}))/(?P<name>.+)"
)

Target = str | PathLike[str] | Instance


def resolve(targets: Iterable[Target], *, large: bool = True) -> list[Instance]:
    """The instances meant, each once and under a name of its own.

    A text is tried as a suite, as a path, as SUITE/NAME, NAME or CATALOGUE/NAME, and as a glob.
    Without `large`, a suite leaves out its large instances; one that is named is always there.
    """
    distinct: dict[str, Instance] = {}
    for target in targets:
        for instance in _instances(target, large):
            identity = os.path.realpath(instance.path) if instance.path else instance.target
            if distinct.setdefault(identity, instance).status is None and instance.status:
                distinct[identity] = instance  # a catalogue knows more than a bare file
    return _with_distinct_names(list(distinct.values()))


def _instances(target: Target, large: bool) -> list[Instance]:
    if isinstance(target, Instance):
        return [target]
    if isinstance(target, str) and target in suite_names():
        if target not in LATER_SUITES or not os.path.lexists(target):
            return [instance for instance in load_suite(target) if large or not instance.large]
        _log.warning("warning: '%s' means ./%s here, and the suite elsewhere", target, target)
    text = os.fspath(target)
    path = os.path.expanduser(text)  # noqa: PTH111  (pathlib raises for an unknown user)
    if os.path.lexists(path):
        return _own_instances(Path(path))
    if (entry := _CATALOGUE_ENTRY.fullmatch(path)) and os.path.isfile(entry["file"]):  # noqa: PTH113
        return _listed_instances(Path(entry["file"]), entry["name"])
    for instance in _known_instances():
        if text.lower() in (instance.name.lower(), instance.target.lower()):
            return [instance]
    # A config and the shells of Windows leave a glob as it is.
    if matches := sorted(glob.glob(path)):  # noqa: PTH207
        return [instance for match in matches for instance in _own_instances(Path(match))]
    raise _unknown(text)


def is_collection(text: str) -> bool:
    """Whether this names a suite or a user's catalogue."""
    return text in suite_names() or _is_catalogue(Path(text))


def _is_catalogue(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES and not path.is_dir()


def _own_instances(path: Path) -> list[Instance]:
    return read_catalogue(path) if _is_catalogue(path) else instances_at(path)


def _listed_instances(catalogue: Path, name: str) -> list[Instance]:
    listed = {instance.name: instance for instance in read_catalogue(catalogue)}
    if name not in listed:
        raise InputError(unknown_name("instance", name, listed), catalogue)
    return [listed[name]]


def _known_instances() -> Iterator[Instance]:
    """The demo comes late, since its problems must be built to know their sizes."""
    last = (DEMO, *LATER_SUITES)
    for suite in (*(name for name in suite_names() if name not in last), *last):
        yield from load_suite(suite)


def _unknown(text: str) -> InputError:
    suite, slash, name = text.partition("/")
    has_suffix = split_name(text)[0] != text or text.lower().endswith(SUFFIXES)
    if slash and suite in suite_names() and not has_suffix:
        names = [instance.name for instance in load_suite(suite)]
        return InputError(unknown_name(f"{suite} instance", name, names))
    if slash or os.sep in text or has_suffix:
        return InputError("no such file or folder", text)
    names = [*suite_names(), *(instance.name for instance in _known_instances())]
    return InputError(unknown_name("suite, instance or file", text, set(names)))


def _with_distinct_names(instances: list[Instance]) -> list[Instance]:
    """Namesakes get longer names until they differ: SUITE/NAME, or more and more of the path."""
    names = [instance.name for instance in instances]
    longer = list(map(_longer_names, instances))
    while True:
        counts = Counter(names)
        renamed = [
            next(choices, name) if counts[name] > 1 else name
            for name, choices in zip(names, longer, strict=True)
        ]
        if renamed == names:
            return [replace(each, name=name) for each, name in zip(instances, names, strict=True)]
        names = renamed


def _longer_names(instance: Instance) -> Iterator[str]:
    if instance.in_memory:
        return
    if instance.path is None:
        yield instance.target
        return
    parts = instance.path.absolute().parts
    shortest = 2 if parts[-1] == instance.name else 1
    for count in range(shortest, len(parts) + 1):
        yield Path(*parts[-count:]).as_posix()
