"""Problem files and solution files."""

import warnings
from os import PathLike
from pathlib import Path

import numpy as np

from ..errors import InputError, unknown_name
from ..problems import LinearProgram, Problem
from ..problems.exact import ExactProblem
from .conventions import INFINITY, ConventionWarning
from .table import FORMATS, Format, split_name

__all__ = ["READERS", "ConventionWarning", "read_exact", "read_problem", "write_problem"]

READERS = ("native", "pysmps")


def read_problem(path: str | PathLike[str], reader: str = "native") -> Problem:
    """The LP or SDP in a file. Format and compression are told from the content."""
    # The parsers import Numba, which a command that reads no problem should not wait for.
    from .detection import parse_problem
    from .source import Source
    from .text import read_bytes

    if reader not in READERS:
        raise InputError(unknown_name("reader", reader, READERS))
    return parse_problem(Source(read_bytes(path), path), reader)


def read_exact(path: str | PathLike[str]) -> ExactProblem:
    """The same problem, in the same order, with the file's decimals in place of their doubles."""
    from .detection import parse_exact
    from .source import Source
    from .text import read_bytes

    return parse_exact(Source(read_bytes(path), path))


def write_problem(problem: Problem, path: str | PathLike[str]) -> None:
    """In the format and with the compression that the suffixes name."""
    format_to_write(path, problem.kind).codec().write(problem, path)
    if isinstance(problem, LinearProgram):
        sizes = np.abs(np.r_[problem.lower, problem.upper, problem.row_lower, problem.row_upper])
        if ((sizes >= INFINITY) & (sizes < np.inf)).any():
            cause = f"bounds of {INFINITY:g} and more will be read back as infinite"
            warnings.warn(f"{path}: {cause}", ConventionWarning, stacklevel=3)


def format_to_write(path: str | PathLike[str], kind: str | None) -> Format:
    """A problem of unknown kind may fit any format."""
    fitting = {each.suffixes[0]: each for each in FORMATS if kind in (each.kind, None)}
    if (suffix := split_name(Path(path).name)[1]) not in fitting:
        what = f"an {kind.upper()}" if kind else "a problem"
        raise InputError(f"to hold {what}, the name must end in {' or '.join(fitting)}", path)
    return fitting[suffix]
