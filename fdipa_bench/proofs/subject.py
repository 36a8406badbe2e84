"""The problem that a proof is about."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..formats import ConventionWarning, read_exact
from ..problems import Problem
from ..problems.exact import exact_of
from ..suites import Instance, load


@dataclass(frozen=True, eq=False)
class Subject:
    """A problem in doubles, and the MPS or SDPA file that it was read from, if there is one."""

    problem: Problem
    path: Path | None = None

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
