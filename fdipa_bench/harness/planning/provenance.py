"""What a row says of its solver, beyond the label."""

import hashlib
import subprocess
from functools import lru_cache
from pathlib import Path

from ...solvers.registry import is_own_solver, split_function
from ...solvers.user_code import PACKAGE
from ..job import Description, SolverSource

_GIT_SECONDS = 10


def solver_id(source: SolverSource, solver: Description) -> str:
    """A spec that is the same however it was typed. A digest hides the folder of a user's file."""
    code, function = split_function(source.name)
    if file := source.file:
        code = f"{hashlib.sha256(bytes(file.parent)).hexdigest()[:8]}/{file.name}"
    options = ",".join(f"{key}={text}" for key, text in sorted(solver.changed.items()))
    return ":".join(filter(None, [code, function, options]))


def commits(sources: list[SolverSource]) -> dict[str, str]:
    """The commit of each solver whose file is tracked by git, by its spec."""
    commit_of = lru_cache(_commit)
    return {source.spec: commit_of(_tracked_file(source)) for source in sources}


def _tracked_file(source: SolverSource) -> Path | None:
    if source.program is not None:
        return source.origin and source.origin[0].resolve()
    return PACKAGE / "version.py" if is_own_solver(source.spec) else source.file


def _commit(file: Path | None) -> str:
    if file is None:
        return ""

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(file.parent), *arguments]
        done = subprocess.run(command, capture_output=True, check=True, timeout=_GIT_SECONDS)
        return done.stdout.decode(errors="replace").strip()

    try:
        git("ls-files", "--error-unmatch", "--", file.name)
        edited = git("status", "--porcelain", "--untracked-files=no")
        return git("rev-parse", "--short", "HEAD") + "-dirty" * bool(edited)
    except (OSError, subprocess.SubprocessError):
        return ""
