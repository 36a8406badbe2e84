"""A user's own files and folders as instances."""

import os
from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..formats.sniffing import problem_kind
from ..formats.table import CBF, FORMAT_NAMES, LP, SEDUMI, format_of_name, split_name
from ..formats.text import describe_os_error
from .instance import Instance


def instances_at(path: Path) -> list[Instance]:
    """A file as it is. Of a folder, each file below it that is named or begins like a problem."""
    if not path.is_dir():
        return [file_instance(path)]
    files = [f for f in _files_below(path) if _holds_problem(f)]
    if not files:
        raise InputError(f"this folder holds no {FORMAT_NAMES} file", path)
    # Models are often saved in several formats, and then the MPS or SDPA file keeps the short name.
    later = (LP, CBF, SEDUMI)
    others = {split_name(file.name)[0] for file in files if format_of_name(file.name) not in later}
    return [
        replace(each, name=file.name)
        if format_of_name(file.name) in later and each.name in others
        else each
        for file, each in zip(files, map(file_instance, files), strict=True)
    ]


def _holds_problem(file: Path) -> bool:
    """Most MAT-files hold something else, so their suffix says nothing."""
    return format_of_name(file.name) not in (None, SEDUMI) or bool(problem_kind(file, surely=True))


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
    # A file too damaged to tell still needs a kind, so that some solver's row reports the damage.
    form = format_of_name(path.name) if path.is_file() else None
    kind = problem_kind(path) or (form.kind if form else None)
    return Instance(name=split_name(path.name)[0], kind=kind, path=path)
