"""A user's own files and folders as instances."""

import os
import re
from pathlib import Path

from ..errors import InputError
from ..formats.sniffing import problem_kind
from ..formats.text import describe_os_error
from .instance import Instance

PROBLEM_SUFFIX = re.compile(r"(?i)(?<=.)\.(mps|emps|mpsc|fmps|qps|sif|dat-s|dat)$")
COMPRESSION_SUFFIX = re.compile(r"(?i)(?<=.)\.(gz|bz2|xz)$")
KIND_BY_SUFFIX = {"dat-s": "sdp", "dat": "sdp"}


def instances_at(path: Path) -> list[Instance]:
    """A file as it is. Of a folder, each file below it that is named or begins like a problem."""
    if not path.is_dir():
        return [file_instance(path)]
    files = (
        file for file in _files_below(path) if _suffix(file) or problem_kind(file, surely=True)
    )
    if instances := list(map(file_instance, files)):
        return instances
    raise InputError("this folder holds no MPS, emps or SDPA file", path)


def _files_below(folder: Path) -> list[Path]:
    """Hidden files and folders are passed over, and links to folders are not followed."""

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot list it: {describe_os_error(error)}", error.filename)

    files = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        files += [Path(parent, name) for name in sorted(names) if not name.startswith(".")]
    return files


def file_instance(path: Path) -> Instance:
    name = PROBLEM_SUFFIX.sub("", COMPRESSION_SUFFIX.sub("", path.name))
    # A file too damaged to tell still needs a kind, so that some solver's row reports the damage.
    kind = problem_kind(path) or (KIND_BY_SUFFIX.get(_suffix(path)) if path.is_file() else None)
    return Instance(name=name, kind=kind, path=path)


def _suffix(path: Path) -> str:
    match = PROBLEM_SUFFIX.search(COMPRESSION_SUFFIX.sub("", path.name))
    return match[1].lower() if match else ""
