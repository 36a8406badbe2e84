"""The warning for a file whose meaning depends on a convention."""

import warnings
from os import PathLike


class ConventionWarning(UserWarning):
    """A file was read under a rule that another program might apply differently."""


def warn_convention(cause: str, path: str | PathLike[str], line: int | None = None) -> None:
    place = f"{path}" if line is None else f"{path}: line {line}"
    warnings.warn(f"{place}: {cause}", ConventionWarning, stacklevel=2)
