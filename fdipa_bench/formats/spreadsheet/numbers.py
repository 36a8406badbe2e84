"""Numbers as spreadsheets save them: with either decimal mark, and in groups of thousands."""

import math
import re
from collections.abc import Collection

_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}


def decimal_mark(cell: str) -> str | None:
    """The mark that a cell shows, unless it could be a whole number in groups of thousands."""
    marks = [letter for letter in cell if letter in ".,"]
    return marks[-1] if marks and not _GROUPED[marks[-1]].fullmatch(_bare(cell)) else None


def parse_number(cell: str, marks_in_file: Collection[str]) -> float | None:
    """None for NaN. The text of a ValueError says what the cell is instead of a number."""
    mark = _mark(cell, marks_in_file)
    digits, _, fraction = _bare(cell).partition(mark)
    if _GROUPED[_OTHER_MARK[mark]].fullmatch(digits):
        digits = digits.replace(_OTHER_MARK[mark], "")
    try:
        if _OTHER_MARK[mark] in digits or "_" in cell:
            raise ValueError
        number = float(f"{digits}.{fraction}" if fraction else digits)
    except ValueError:
        raise ValueError("not a number") from None
    return None if math.isnan(number) else number


def last_place(cell: str, marks_in_file: Collection[str]) -> float:
    """The value of one unit in the last digit that a number shows."""
    mantissa, _, exponent = _bare(cell).partition("e")
    fraction = mantissa.partition(_mark(cell, marks_in_file))[2]
    return float(f"1e{int(exponent or 0) - len(fraction)}")


def _mark(cell: str, marks_in_file: Collection[str]) -> str:
    mark = decimal_mark(cell) or (min(marks_in_file) if len(marks_in_file) == 1 else None)
    if mark is None and _GROUPED[","].fullmatch(_bare(cell)):
        raise ValueError("ambiguous; write it without a comma")
    return mark or "."


def _bare(cell: str) -> str:
    """Without spaces and apostrophes, and with a plain minus and e for a typesetter's or a D."""
    return re.sub(r"[\s'’]", "", re.sub("[−–]", "-", cell)).lower().replace("d", "e")
