"""Pipe tables, as GitHub shows them."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from ..table import Cell, Column, Row, Table, printable

# An underscore between letters or digits is no mark-up, and is common in names.
_MARK_UP = re.compile(r"[\\`*\[\]<>|~$&]|(?<![^\W_])_|_(?![^\W_])")
_BLOCK_START = re.compile(r"^(\d+(?=[.)](?: |$))|(?=[#+=-]))")


def escape(text: str | None) -> str:
    return _MARK_UP.sub(lambda found: "\\" + found[0], printable(text))


def paragraph(text: str) -> str:
    """Text for the start of a line, where it must not become a heading or a list."""
    return _BLOCK_START.sub(r"\1\\", escape(text.strip()))


def render(table: Table) -> str:
    from tabulate import tabulate

    rows = [[_shown(cell) for cell in row] for row in table.cells([*table.rows, *table.footer])]
    grid = tabulate(
        rows or [[""] * len(table.columns)],
        [escape(column.full_heading) for column in table.columns],
        tablefmt="pipe",
        colalign=[column.align for column in table.columns],
        disable_numparse=True,
    )
    caption = [f"**{escape(table.caption.strip())}**"] if table.caption else []
    return "\n\n".join([*caption, grid, *map(paragraph, table.notes)]) + "\n"


class _Marked(str):
    """Text that is Markdown already."""


def folded(table: Table, starts: Collection[int]) -> Table:
    """Each column in `starts` shares its cells with the next, which is bold, under their group."""

    def fold(row: Sequence[Cell]) -> Row:
        cells = list(row)
        for index in starts:
            first, second = row[index : index + 2]
            second = replace(second, style=second.style or ("" if second.value is None else "best"))
            text = " / ".join(filter(None, map(_shown, (first, second))))
            cells[index] = Cell(None, _Marked(text))
        return [cells[index] for index in kept]

    kept = [index for index in range(len(table.columns)) if index - 1 not in starts]
    return replace(
        table,
        columns=[Column(table.columns[i].group) if i in starts else table.columns[i] for i in kept],
        rows=list(map(fold, table.cells(table.rows))),
        footer=list(map(fold, table.cells(table.footer))),
    )


def _shown(cell: Cell) -> str:
    if isinstance(cell.text, _Marked):
        return cell.text
    text = escape(cell.text).strip()
    mark = {"best": "**", "failed": "*", "": ""}[cell.style]
    return f"{mark}{text}{mark}" if text else ""
