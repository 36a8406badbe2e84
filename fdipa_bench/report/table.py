"""A table apart from any format. The renderers escape all its text, unless that is Typeset."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

Value = str | int | float | bool | None
MISSING = "-"


class Typeset(str):
    """A name for which the user gave LaTeX of their own."""

    latex: str

    @classmethod
    def of(cls, name: str, latex: str) -> "Typeset":
        typeset = cls(name)
        typeset.latex = latex
        return typeset


class Shortened(str):
    """A label without the `shared` part of its sweep. CSV gives it `whole`."""

    whole: str
    shared: str

    @classmethod
    def of(cls, text: str, whole: str, shared: str) -> "Shortened":
        label = cls(text)
        label.whole, label.shared = whole, shared
        return label


@dataclass(frozen=True)
class Cell:
    """A value that needs more than its column's format.

    CSV and sorting use `value`; the other formats show `text` if there is one.
    """

    value: Value
    text: str | None = None
    style: Literal["", "best", "failed"] = ""


@dataclass(frozen=True)
class Column:
    """`format` is a format specification for numbers. Neighbours in one `group` share a heading."""

    heading: str
    format: str = ""
    group: str = ""
    align: Literal["left", "right"] = "right"

    @property
    def full_heading(self) -> str:
        return f"{self.group} {self.heading}".strip()

    def cell(self, entry: Value | Cell) -> Cell:
        cell = entry if isinstance(entry, Cell) else Cell(entry)
        return cell if cell.text is not None else replace(cell, text=self._shown(cell.value))

    def _shown(self, value: Value) -> str:
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return MISSING
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, str):
            return value
        return format(value, self.format or ("g" if isinstance(value, float) else ""))


Row = Sequence[Value | Cell]


@dataclass(frozen=True)
class Table:
    """`footer` rows, such as totals, stand under a rule and are never sorted."""

    columns: Sequence[Column]
    rows: Sequence[Row]
    caption: str = ""
    notes: Sequence[str] = ()
    footer: Sequence[Row] = ()

    def cells(self, rows: Sequence[Row]) -> list[list[Cell]]:
        return [
            [column.cell(entry) for column, entry in zip(self.columns, row, strict=True)]
            for row in rows
        ]

    def groups(self) -> list[tuple[str, int]]:
        """Each run of columns under one group, and its length. Empty if no column has a group."""
        if not any(column.group for column in self.columns):
            return []
        return [(name, len(list(run))) for name, run in groupby(c.group for c in self.columns)]

    def select(self, indices: Sequence[int]) -> "Table":
        return replace(
            self,
            columns=[self.columns[index] for index in indices],
            rows=[[row[index] for index in indices] for row in self.rows],
            footer=[[row[index] for index in indices] for row in self.footer],
        )

    def without_empty_columns(self) -> "Table":
        if not (cells := self.cells([*self.rows, *self.footer])):
            return self
        filled = (any(c.text not in ("", MISSING) for c in own) for own in zip(*cells, strict=True))
        return self.select([index for index, is_filled in enumerate(filled) if is_filled])


def name_column(heading: str, group: str = "") -> Column:
    return Column(heading, group=group, align="left")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def some_of(names: Sequence[str], most: int = 4) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more} more" if more > 0 else "")


def power(tolerance: float) -> str:
    """As people write a tolerance: 1e-8, or 2.5e-7."""
    digits, _, exponent = f"{tolerance:e}".partition("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}"


def printable(text: str | None) -> str:
    """One line in which control characters and invisible marks are spelled out, not obeyed."""
    if text is None or text.isprintable():
        return text or ""
    return "".join(_spelled(character) for character in text)


def _spelled(character: str) -> str:
    if character.isprintable():
        return character
    if character in "\t\n\r" or unicodedata.category(character) == "Zs":
        return " "
    return character.encode("unicode_escape").decode("ascii")
