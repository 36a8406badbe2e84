"""Tells what a file holds from its first lines, without parsing it or compiling anything."""

import re
from pathlib import Path

from ..errors import InputError
from .text import NO_BREAK_SPACE, read_head

COMMENT_OR_BLANK = re.compile(rb'(?m)^[ \t]*(?:[*"].*)?\r?\n')
MPS_START = re.compile(rb"(?i)\s*(NAME|OBJSENSE|OBJNAME|ROWS)\s")
MPS_ROWS = re.compile(rb"(?im)^ROWS\s")
SDPA_START = re.compile(rb"[\s({]*[-+]?\d")
# Two lines with a count each, perhaps with a remark, and then the first block size.
SDPA_HEADER = re.compile(rb"(?:[ \t({]*\+?\d+[ \t,)}]*(?:[ \t=][^\d\s].*)?\r?\n){2}[ \t({]*[-+]?\d")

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
    if MPS_START.match(text) and (not surely or MPS_ROWS.search(text)):
        return "lp"
    return "sdp" if (SDPA_HEADER if surely else SDPA_START).match(text) else None
