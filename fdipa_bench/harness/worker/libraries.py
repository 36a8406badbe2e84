"""The installed packages that a plug-in imports, and their versions.

They are found in its code and not in `sys.modules`, which depends on what else a worker has run.
"""

import pickletools
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from ...solvers.user_code import PACKAGE, is_ours, package_of
from ..environment import PACKAGES
from .source_code import import_statements

# Every row gives the versions of these, or they are no part of the solver.
_LEFT_OUT = {*sys.stdlib_module_names, *PACKAGES, PACKAGE.name, "cloudpickle"}


def library_versions(files: Iterable[Path], function: object = None) -> list[str]:
    """Such as "ecos 2.0.14". A pickled function holds the names of its modules as strings."""
    own = [file for file in files if file.suffix == ".py" and not is_ours(file)]
    names = [name for f in own for level, name in import_statements(f.read_bytes()) if not level]
    if isinstance(function, bytes):
        names += [text for _, text, _ in pickletools.genops(function) if isinstance(text, str)]
    modules = {name.partition(".")[0] for name in names} - _LEFT_OUT
    modules -= {package_of(file)[1].partition(".")[0] or file.stem for file in own}
    providers = metadata.packages_distributions() if modules else {}
    versions = []
    for name in sorted({name for module in modules for name in providers.get(module, []) if name}):
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{name} {metadata.version(name)}")
    return versions
