"""Tells what a file holds from its first lines, without parsing it or compiling anything."""

import re
from pathlib import Path

from ..errors import InputError
from .table import SEDUMI, format_of_text
from .text import NO_BREAK_SPACE, read_head

COMMENT_OR_BLANK = re.compile(rb'(?m)^[ \t]*(?:[*"].*)?\r?\n')

# The NAME line and the eleven counts after it.
EMPS_NAME = re.compile(rb"(?m)^NAME.*\n")
EMPS_COUNTS = re.compile(
    rb"(?:[ \t]*\d{1,18}\b){8}[ \t\r]*\n(?:[ \t]*\d{1,18}\b){3}[ \t\r]*(?:\n|\Z)"
)
EMPS_HEADER_WITHIN_BYTES = 2**16


def emps_counts(data: bytes | bytearray) -> re.Match[bytes] | None:
    """The counts in the header of Netlib's compressed form, if that is what this is."""
    name = EMPS_NAME.search(data, 0, EMPS_HEADER_WITHIN_BYTES)
    return EMPS_COUNTS.match(data, name.end()) if name else None


def problem_kind(path: Path, *, surely: bool = False) -> str | None:
    """The kind of problem that the file would be read as, "lp" or "sdp"; None if neither.

    `surely` asks for a whole header, so that a log or a table is not taken for a problem.
    """
    try:
        # A look would use up what a pipe holds.
        head = read_head(path) if path.is_file() else b""
    except (InputError, OSError):
        return None
    if emps_counts(head):
        return "lp"
    text = COMMENT_OR_BLANK.sub(b"", head.replace(NO_BREAK_SPACE, b" "))
    found = format_of_text(text, surely=surely)
    if found is SEDUMI and surely:
        from .conic.matlab import holds_variables

        return found.kind if holds_variables(path, ("K", "b")) else None
    return found.kind if found else None
