"""Pipe tables, as GitHub shows them."""

import re

from ..table import Cell, Table, printable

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


def _shown(cell: Cell) -> str:
    text = escape(cell.text).strip()
    mark = {"best": "**", "failed": "*", "": ""}[cell.style]
    return f"{mark}{text}{mark}" if text else ""
