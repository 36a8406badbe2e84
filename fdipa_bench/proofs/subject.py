"""The problem that a proof is about."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..formats import ConventionWarning, read_exact
from ..formats.table import CBF, SEDUMI, format_of_text
from ..formats.text import read_head
from ..problems import Problem, SemidefiniteProgram
from ..problems.exact import exact_of
from ..suites import Instance, load


@dataclass(frozen=True, eq=False)
class Subject:
    """A problem in doubles, and the MPS or SDPA file that it was read from, if there is one."""

    problem: Problem
    path: Path | None = None

    @property
    def is_covered(self) -> bool:
        """An SDP must be in SDPA's form, and from an SDPA file if from any."""
        if not isinstance(self.problem, SemidefiniteProgram):
            return True
        head = b"" if self.path is None or not self.path.is_file() else read_head(self.path)
        return self.problem.is_plain and format_of_text(head) not in (CBF, SEDUMI)

    @cached_property
    def exact(self) -> Any:
        """The problem in rationals: the file's own decimals, and not their nearest doubles."""
        if self.path is None:
            return exact_of(self.problem)
        with warnings.catch_warnings():  # the first reading gave them
            warnings.simplefilter("ignore", ConventionWarning)
            return read_exact(self.path)


def read_subject(instance: Instance, path: Path | None) -> Subject:
    """The subject of an instance, given what `locate` returned for it."""
    return subject_of(load(instance, path), instance, path)


def subject_of(problem: Problem, instance: Instance, path: Path | None) -> Subject:
    built_from_file = instance.suite == "qaplib"
    return Subject(problem, None if built_from_file else path)
