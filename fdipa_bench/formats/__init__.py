"""Problem files and solution files."""

from os import PathLike

from ..errors import InputError, unknown_name
from ..problems import Problem
from ..problems.exact import ExactProblem
from .conventions import ConventionWarning

__all__ = ["READERS", "ConventionWarning", "read_exact", "read_problem"]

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
