"""A table element. The page's script sorts its rows by each cell's `data-value`."""

import html
import math
import re

from ..table import Cell, Column, Table, printable

_LONGEST_UNBROKEN = 24


def escape(text: str | None) -> str:
    return html.escape(printable(text))


def _breakable(text: str | None) -> str:
    """A long label may go on in the next line between its options, where no browser would break."""
    if len(text or "") <= _LONGEST_UNBROKEN:
        return escape(text)
    return re.sub(r"[,:](?=[A-Za-z_][\w-]*=)", "\\g<0><wbr>", escape(text))


def render(table: Table) -> str:
    lines = ['<div class="scroll"><table>']
    if table.caption:
        lines.append(f"<caption>{_breakable(table.caption)}</caption>")
    lines += ["<thead>", *_headings(table), "</thead>"]
    for tag, rows in (("tbody", table.rows), ("tfoot", table.footer)):
        lines.append(f"<{tag}>")
        for row in table.cells(rows):
            lines.append(f"<tr>{''.join(map(_cell, table.columns, row))}</tr>")
        lines.append(f"</{tag}>")
    lines.append("</table></div>")
    lines += [f'<p class="note">{escape(note)}</p>' for note in table.notes]
    return "\n".join(lines) + "\n"


def _headings(table: Table) -> list[str]:
    groups = "".join(
        f'<th colspan="{span}" scope="colgroup" class="group">{_breakable(name)}</th>'
        if name
        else f'<td colspan="{span}"></td>'
        for name, span in table.groups()
    )
    headings = "".join(
        f'<th scope="col" class="{column.align}"><button>{escape(column.heading)}</button></th>'
        for column in table.columns
    )
    return [f"<tr>{cells}</tr>" for cells in (groups, headings) if cells]


def _cell(column: Column, cell: Cell) -> str:
    value = cell.value
    known = isinstance(value, int | float) and math.isfinite(value)
    key = f' data-value="{float(value or 0)}"' if known else ""
    classes = f"{column.align} {cell.style}".strip()
    return f'<td class="{classes}"{key}>{_breakable(cell.text)}</td>'
