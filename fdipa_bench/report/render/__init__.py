"""One module per output format, each with `render(table) -> str`."""

from ..table import Table
from . import csv, html, latex, markdown, text

_RENDERERS = {
    "text": text.render,
    "markdown": markdown.render,
    "latex": latex.render,
    "csv": csv.render,
    "html": html.render,
}


def render(table: Table, format: str) -> str:
    return _RENDERERS[format](table)
