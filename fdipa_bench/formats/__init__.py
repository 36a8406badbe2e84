"""Problem files and solution files."""

from os import PathLike

from ..problems import Problem
from .conventions import ConventionWarning
from .text import read_text

__all__ = ["READERS", "ConventionWarning", "read_problem"]

READERS = ("native", "pysmps")


def read_problem(path: str | PathLike[str], reader: str = "native") -> Problem:
    """The LP or SDP in a file. Format and compression are told from the content."""
    from .plain import parse_mps, parse_sdpa

    lines = read_text(path).splitlines()
    first = next(line for line in lines if line.strip() and line[0] not in '*"')
    return parse_mps(lines, path) if first[0].isalpha() else parse_sdpa(lines)
