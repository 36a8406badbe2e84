"""Tells a problem file's format from its content, and reads it."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from ..errors import InputError
from ..problems import LinearProgram, Problem
from ..problems.exact import ExactProblem
from .emps import expand_emps
from .lines import batches, syntax
from .pysmps_reader import read_with_pysmps
from .sniffing import emps_counts
from .source import Source
from .table import FORMAT_NAMES, MPS, SEDUMI, Format, format_of_text
from .text import HEAD_BYTES, NO_BREAK_SPACE

Parsed = TypeVar("Parsed")

EITHER_SYNTAX = syntax(blanks=b",(){}=", comments=b'"*')
LOOK_ALIKES = {
    "a Git LFS pointer, not the file itself": r"version https://git-lfs",
    "a web page or XML": r"<",
}


def parse_problem(source: Source, reader: str = "native") -> Problem:
    def read(form: Format, source: Source) -> Problem:
        problem = form.codec().read(source)
        if reader == "pysmps" and form is MPS and isinstance(problem, LinearProgram):
            return read_with_pysmps(source, problem)
        return problem

    return _parse_either_spacing(source, read)


def parse_exact(source: Source) -> ExactProblem:
    return _parse_either_spacing(source, lambda form, source: form.codec().read_exact(source))


def _parse_either_spacing(source: Source, read: Callable[[Format, Source], Parsed]) -> Parsed:
    """Web pages put no-break spaces for blanks. Only if that fails are they part of the names."""
    if re.match(SEDUMI.opening, source.data):
        return read(SEDUMI, source)
    if NO_BREAK_SPACE not in source.data:
        return _parse(source, read)
    try:
        return _parse(Source(source.data.replace(NO_BREAK_SPACE, b" "), source.path), read)
    except InputError as fault:
        with suppress(InputError):
            return _parse(source, read)
        raise fault from None


def _parse(source: Source, read: Callable[[Format, Source], Parsed]) -> Parsed:
    if header := emps_counts(source.data):
        return read(MPS, expand_emps(source, header))
    return read(_format_of(source), source)


def _format_of(source: Source) -> Format:
    lines = next(batches(source, EITHER_SYNTAX), None)
    if lines is None:
        raise InputError("the file is empty, or holds only comments", source.path)
    offset = int(lines.words.start[0])
    start = source.data[offset : offset + HEAD_BYTES]
    if form := format_of_text(start):
        return form
    if b"\0" in source.data[:1024]:
        raise InputError(f"this is binary data, not {FORMAT_NAMES}", source.path)
    for what, pattern in LOOK_ALIKES.items():
        if re.match(pattern, start.decode("ascii", "replace")):
            raise source.fault(f"this seems to be {what}", offset)
    expected = "NAME or ROWS (MPS), Minimize or Maximize (LP), a number (SDPA) or VER (CBF)"
    raise source.fault(f"expected {expected}, found {lines.words.quoted(0)}", offset)
