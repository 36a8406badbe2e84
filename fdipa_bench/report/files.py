"""Writes output without putting a run, or an earlier output, at risk."""

from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from ..formats.text import replacing
from ..runs.store import MANIFEST, RESULTS, Run


def write_file(path: Path, content: str | bytes, sources: Sequence[Run]) -> None:
    """The file is replaced whole or not at all, and never if it is part of a run."""
    _refuse_run_files(path, sources)
    with replacing(path) as draft:
        draft.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


def _refuse_run_files(path: Path, sources: Sequence[Run]) -> None:
    read = [file for run in sources for file in (run.path, run.path / RESULTS) if file.is_file()]
    in_a_run = path.name in (RESULTS, MANIFEST) and path.with_name(MANIFEST).exists()
    if in_a_run or (path.is_file() and any(map(path.samefile, read))):
        raise InputError(
            "this file belongs to a run or is an input; choose another name for the output", path
        )
