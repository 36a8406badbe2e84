"""Problems in memory as instances. They go through files, and so are run as a user's own are."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ..errors import InputError, wrong_type
from ..formats import write_problem
from ..formats.table import CBF, FORMATS
from ..problems import Problem, SemidefiniteProgram
from .instance import Instance


def written_instances(problems: Mapping[Any, Any], folder: Path) -> Iterator[Instance]:
    """The same problem always gives the same bytes, so that its rows can be reused."""
    for number, (name, problem) in enumerate(problems.items()):
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise wrong_type("a problem's name", "one line of text", name)
        if not isinstance(problem, Problem):
            raise wrong_type(f"'{name}'", "a LinearProgram or a SemidefiniteProgram", problem)
        suffix = next(each.suffixes[0] for each in FORMATS if each.kind == problem.kind)
        if isinstance(problem, SemidefiniteProgram) and not problem.is_plain:
            suffix = CBF.suffixes[0]
        path = folder / (quote(name, safe="")[:100] + f"-{number}{suffix}")
        try:
            write_problem(problem, path)
        except InputError as fault:
            raise InputError(fault.cause, name) from None
        yield Instance(name=name, kind=problem.kind, path=path, in_memory=True)
