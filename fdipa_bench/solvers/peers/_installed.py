"""Whether a peer is here, how to get it, and which version it is."""

import re
import shutil
import subprocess
from importlib.util import find_spec


def missing_package(name: str) -> str | None:
    return None if find_spec(name) else f"pip install {name}"


def package_version(name: str) -> str:
    from importlib.metadata import version

    return version(name)


def missing_program(name: str, debian_package: str) -> str | None:
    if shutil.which(name):
        return None
    return f"put {name} on PATH (Debian, Ubuntu: apt install {debian_package})"


def program_version(*arguments: str) -> str:
    """The first version number that the command prints."""
    try:
        printed = subprocess.run(arguments, capture_output=True, timeout=30, check=False).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""
    found = re.search(rb"\d+(\.\d+)+", printed)
    return found[0].decode() if found else ""
