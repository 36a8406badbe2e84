"""Tells a problem file's format from its content, and reads it."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from ..errors import InputError
from ..problems import Problem
from ..problems.exact import ExactProblem
from .emps import expand_emps
from .lines import batches, syntax
from .mps import read_mps
from .mps.reader import SECTIONS, read_exact_mps
from .pysmps_reader import read_with_pysmps
from .sdpa import read_sdpa
from .sdpa.reader import read_exact_sdpa
from .sniffing import emps_counts
from .source import Source
from .text import NO_BREAK_SPACE

Parsed = TypeVar("Parsed")

EITHER_SYNTAX = syntax(blanks=b",(){}=", comments=b'"*')
MATLAB_FILE = re.compile(rb"MATLAB \d\.\d MAT-file")
LOOK_ALIKES = {
    "a Git LFS pointer, not the file itself": r"version https://git-lfs",
    "a web page or XML": r"<",
    "in the Conic Benchmark Format (CBF); write it as MPS or SDPA": r"(#.*\n|\s)*VER\s+\d",
    "in the LP format; write it as MPS": r"(?i)\\|(min|max)(imi[sz]e|imum)?\b",
}


def parse_problem(source: Source, reader: str = "native") -> Problem:
    def read_lp(source: Source) -> Problem:
        problem = read_mps(source)
        return read_with_pysmps(source, problem) if reader == "pysmps" else problem

    return _parse_either_spacing(source, read_lp, read_sdpa)


def parse_exact(source: Source) -> ExactProblem:
    readers: tuple[Callable[[Source], ExactProblem], ...] = (read_exact_mps, read_exact_sdpa)
    return _parse_either_spacing(source, *readers)


def _parse_either_spacing(source: Source, *readers: Callable[[Source], Parsed]) -> Parsed:
    """Web pages put no-break spaces for blanks. Only if that fails are they part of the names."""
    if NO_BREAK_SPACE not in source.data:
        return _parse(source, *readers)
    try:
        return _parse(Source(source.data.replace(NO_BREAK_SPACE, b" "), source.path), *readers)
    except InputError as fault:
        with suppress(InputError):
            return _parse(source, *readers)
        raise fault from None


def _parse(
    source: Source, read_lp: Callable[[Source], Parsed], read_sdp: Callable[[Source], Parsed]
) -> Parsed:
    if header := emps_counts(source.data):
        return read_lp(expand_emps(source, header))
    return read_sdp(source) if _is_sdpa(source) else read_lp(source)


def _is_sdpa(source: Source) -> bool:
    """After any comments, SDPA starts with a number and MPS with the name of a section."""
    if MATLAB_FILE.match(source.data):
        raise InputError(
            "this is a MATLAB file, as for SeDuMi; write it as MPS or SDPA", source.path
        )
    lines = next(batches(source, EITHER_SYNTAX), None)
    if lines is None:
        raise InputError("the file is empty, or holds only comments", source.path)
    word, offset = lines.words.text(0), int(lines.words.start[0])
    if word.upper() in SECTIONS:
        return False
    if re.match(r"[-+]?[0-9]", word):
        return True
    if b"\0" in source.data[:1024]:
        raise InputError("this is binary data, not MPS, emps or SDPA", source.path)
    start = source.data[offset : offset + 4096].decode("ascii", "replace")
    for what, pattern in LOOK_ALIKES.items():
        if re.match(pattern, start):
            raise source.fault(f"this seems to be {what}", offset)
    found = lines.words.quoted(0)
    raise source.fault(f"expected NAME or ROWS (MPS) or a number (SDPA), found {found}", offset)
