"""Where an instance's file is."""

import os
from os import PathLike
from pathlib import Path

from ..errors import InputError
from .instance import Instance


class Unavailable(InputError):
    """An instance's file cannot be had. The text says why, and what fixes it."""


def locate(
    instance: Instance, mirror: str | PathLike[str] | None = None, *, download: bool = True
) -> Path | None:
    if not instance.file:
        return instance.path
    path = Path(mirror or os.environ.get("FDIPA_BENCH_MIRROR", ""), instance.suite, instance.file)
    if not path.is_file():
        raise Unavailable(f"{instance.target} is not in the mirror")
    return path
