"""Whether a peer is here, how to get it, and which version it is."""

import re
import shutil
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec


@dataclass(frozen=True)
class Package:
    """A Python package whose module has the same name."""

    name: str

    def missing(self) -> str | None:
        return None if find_spec(self.name) else f"pip install {self.name}"

    def version(self) -> str:
        """A module that was built or copied by hand has no metadata, but may know its version."""
        from importlib.metadata import PackageNotFoundError, version

        with suppress(PackageNotFoundError):
            return version(self.name) or ""
        with suppress(ImportError):
            return str(getattr(import_module(self.name), "__version__", ""))
        return ""


@dataclass(frozen=True)
class Executable:
    name: str
    debian_package: str
    version_flags: tuple[str, ...] = ()

    def missing(self) -> str | None:
        if shutil.which(self.name):
            return None
        return f"put {self.name} on PATH (Debian, Ubuntu: apt install {self.debian_package})"

    def version(self) -> str:
        """The first version number that the program prints."""
        command = [self.name, *self.version_flags]
        try:
            printed = subprocess.run(command, capture_output=True, timeout=30, check=False).stdout
        except (OSError, subprocess.TimeoutExpired):
            return ""
        found = re.search(rb"\d+(\.\d+)+", printed)
        return found[0].decode() if found else ""
