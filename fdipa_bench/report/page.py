"""The HTML report: one file, which loads nothing from anywhere."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib.resources import files
from itertools import groupby

from .item import Item
from .plots import image
from .render import csv, html, text
from .table import Table

_WIDTH = 130  # characters
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(title: str, items: Sequence[Item]) -> str:
    style, script = (
        (files(__package__) / name).read_text(encoding="utf-8") for name in ("page.css", "page.js")
    )
    sections = {
        section: "".join(part for item in found for part in _parts(item))
        for section, found in groupby(items, key=lambda item: item.section)
    }
    shown = {name: name.capitalize() for name, content in sections.items() if content}
    links = "".join(f'<a href="#{name}">{heading}</a>' for name, heading in shown.items())
    body = "".join(
        f'<section id="{name}">\n<h2>{heading}</h2>\n{sections[name]}</section>\n'
        for name, heading in shown.items()
    )
    # The policy lets this one script run, whatever a name in the tables may hold.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"{_POLICY}; script-src 'sha256-{digest}'"
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{html.escape(title)}</title>
<style>{style}</style>
</head>
<body>
<h1>{html.escape(title)}</h1>
<nav>{links}</nav>
{body}<script>{script}</script>
</body>
</html>
"""


def _parts(item: Item) -> Iterator[str]:
    if item.table is not None:
        yield from map(html.render, _in_panels(item.table))
    if (figure := item.draw()) is not None:
        source = _embedded("image/svg+xml", image(figure, "svg"))
        caption, link = html.escape(item.caption), ""
        if item.data is not None:
            points = _embedded("text/csv", csv.render(item.data).encode())
            link = f'. <a download="{item.name}.csv" href="{points}">Points as CSV</a>'
        yield f'<figure><img alt="{caption}" src="{source}">\n'
        yield f"<figcaption>{caption}{link}</figcaption></figure>\n"
    if item.sentence:
        yield f"<blockquote>{html.escape(item.sentence)}</blockquote>\n"


def _in_panels(table: Table) -> list[Table]:
    """Solvers that would run off the screen go on in a table below."""
    parts = text.panels(table, _WIDTH) if table.groups() else [table]
    parts[1:] = [replace(part, caption="") for part in parts[1:]]
    return [*(replace(part, notes=()) for part in parts[:-1]), parts[-1]]


def _embedded(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
