"""Tells a problem file's format from its content, and reads it."""

import re
from contextlib import suppress

from ..errors import InputError
from ..problems import Problem
from .emps import expand_emps
from .lines import batches, syntax
from .mps import read_mps
from .mps.reader import SECTIONS
from .pysmps_reader import read_with_pysmps
from .sdpa import read_sdpa
from .sniffing import emps_counts
from .source import Source
from .text import NO_BREAK_SPACE

EITHER_SYNTAX = syntax(blanks=b",(){}=", comments=b'"*')
LOOK_ALIKES = {
    "a Git LFS pointer, not the file itself": r"version https://git-lfs",
    "a web page or XML": r"<",
    "in the LP format; write it as MPS": r"(?i)\\|(min|max)(imi[sz]e|imum)?\b",
}


def parse_problem(source: Source, reader: str = "native") -> Problem:
    """Web pages put no-break spaces for blanks. Only if that fails are they part of the names."""
    if NO_BREAK_SPACE not in source.data:
        return _parse(source, reader)
    try:
        return _parse(Source(source.data.replace(NO_BREAK_SPACE, b" "), source.path), reader)
    except InputError as fault:
        with suppress(InputError):
            return _parse(source, reader)
        raise fault from None


def _parse(source: Source, reader: str) -> Problem:
    if header := emps_counts(source.data):
        source = expand_emps(source, header)
    elif _is_sdpa(source):
        return read_sdpa(source)
    problem = read_mps(source)
    return read_with_pysmps(source, problem) if reader == "pysmps" else problem


def _is_sdpa(source: Source) -> bool:
    """After any comments, SDPA starts with a number and MPS with the name of a section."""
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
    start = source.data[offset : offset + 40].decode("ascii", "replace")
    for what, pattern in LOOK_ALIKES.items():
        if re.match(pattern, start):
            raise source.fault(f"this seems to be {what}", offset)
    found = lines.words.quoted(0)
    raise source.fault(f"expected NAME or ROWS (MPS) or a number (SDPA), found {found}", offset)
