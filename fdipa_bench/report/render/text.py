"""Aligned columns for a terminal."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from rich.cells import cell_len, chop_cells

from ..table import Table, printable

WIDTH = 100
_GAP = "  "
_NARROWEST_NAME = 6


class _Wrapper(textwrap.TextWrapper):
    """Breaks at spaces, and between the options of a solver's label."""

    wordsep_simple_re = re.compile(r"( +|(?<=[,:/])(?=[A-Za-z_]))")


def render(table: Table, width: int = WIDTH) -> str:
    """A table wider than `width` is cut into panels, which repeat its leading columns."""
    lines = wrapped(table.caption, width)
    for number, panel in enumerate(panels(table, width)):
        lines += [""] * bool(number) + _lines(panel, width)
    for note in table.notes:
        lines += wrapped(note, width)
    return "\n".join(lines) + "\n"


def render_whole(table: Table, width: int) -> str:
    """The bare table in one piece; names wrap if they must."""
    return "\n".join(_lines(table, width)) + "\n"


def fits(table: Table, width: int) -> bool:
    return _total(_content_widths(table)) <= width


def wrapped(text: str, width: int, indent: str = "") -> list[str]:
    lines = _Wrapper(width, subsequent_indent=indent, break_on_hyphens=False).wrap(printable(text))
    return [part for line in lines for part in chop_cells(line, width)]


def panels(table: Table, width: int) -> list[Table]:
    """Split between groups, or between columns if there are none, until each part fits."""
    groups = table.groups()
    spans = [span for _, span in groups] or [1] * len(table.columns)
    natural = _content_widths(table)
    # Long names wrap, so they claim only a part of the width when the panels are chosen.
    needs = [
        min(need, width // 4) if column.align == "left" else need
        for need, column in zip(natural, table.columns, strict=True)
    ]
    leading = list(range(spans[0] if groups and not groups[0][0] else 1))
    if _total([needs[index] for index in leading]) > width // 2:
        leading = [0]
    parts: list[list[int]] = [list(leading)]
    for unit in _units(spans, len(leading)):
        fits = _total([needs[index] for index in parts[-1] + unit]) <= width
        if not fits and parts[-1] != leading:
            parts.append(list(leading))
        parts[-1] += unit
    return [table.select(part) for part in parts]


def _units(spans: Sequence[int], skipped: int) -> Iterator[list[int]]:
    start = 0
    for span in spans:
        if unit := list(range(max(start, skipped), start + span)):
            yield unit
        start += span


def _content_widths(table: Table) -> list[int]:
    widths = [cell_len(printable(column.heading)) for column in table.columns]
    for row in table.cells([*table.rows, *table.footer]):
        widths = [max(w, cell_len(printable(c.text))) for w, c in zip(widths, row, strict=True)]
    return [max(width, 1) for width in widths]


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _fitted_widths(table: Table, width: int) -> list[int]:
    """Narrow the widest names until the table fits, then give group headings any room left."""
    widths = _content_widths(table)
    names = [index for index, column in enumerate(table.columns) if column.align == "left"]
    while _total(widths) > width and names:
        widest = max(names, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_NAME:
            break
        widths[widest] = min(widths[widest] - 1, width)
    start = 0
    for name, span in table.groups():
        lacking = cell_len(printable(name)) - _total(widths[start : start + span])
        if 0 < lacking <= width - _total(widths):
            widths[start] += lacking
        start += span
    return widths


def _lines(table: Table, width: int) -> list[str]:
    widths = _fitted_widths(table, width)
    aligns: list[str] = [column.align for column in table.columns]
    rule = [_GAP.join("-" * size for size in widths)]
    lines = _group_lines(table, widths)
    lines += _row([column.heading for column in table.columns], widths, aligns) + rule
    for rows in (table.rows, table.footer):
        for cells in table.cells(rows):
            lines += _row([cell.text for cell in cells], widths, aligns)
        if table.footer and rows is table.rows:
            lines += rule
    return lines


def _group_lines(table: Table, widths: Sequence[int]) -> list[str]:
    names, sizes, start = [], [], 0
    for name, span in table.groups():
        names.append(name)
        sizes.append(_total(widths[start : start + span]))
        start += span
    if not names:
        return []
    rules = ["-" * size if name else "" for name, size in zip(names, sizes, strict=True)]
    aligns = ["left"] * len(names)
    return _row(names, sizes, aligns) + _row(rules, sizes, aligns)


def _row(texts: Sequence[str | None], widths: Sequence[int], aligns: Sequence[str]) -> list[str]:
    """A text too long for its column runs on in the lines below, so that nothing is cut off."""
    parts = [_parts(printable(text), size) for text, size in zip(texts, widths, strict=True)]
    lines = []
    for depth in range(max(map(len, parts))):
        padded = []
        for part, size, align in zip(parts, widths, aligns, strict=True):
            text = part[depth] if depth < len(part) else ""
            padding = " " * (size - cell_len(text))
            padded.append(text + padding if align == "left" else padding + text)
        lines.append(_GAP.join(padded).rstrip())
    return lines


def _parts(text: str, width: int) -> list[str]:
    return [text] if cell_len(text) <= width else wrapped(text, width)
