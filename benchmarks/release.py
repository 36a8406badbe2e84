"""An earlier release, taken from git, to run in the same environment."""

import atexit
import io
import subprocess
import tarfile
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from .part import Failed

COMMIT = "6be4da6"


@cache
def checkout() -> Path:
    """Python imports from the working folder first, so a command run there is the release."""
    command = ["git", "archive", COMMIT]
    archive = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True)
    if archive.returncode:
        raise Failed(f"commit {COMMIT} is not in this clone")
    folder = TemporaryDirectory()
    atexit.register(folder.cleanup)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder.name, filter="data")
    return Path(folder.name)
