"""A report in one format, with the plots and CSV files that go beside it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import InputError
from ..runs.store import Run
from . import SUFFIXES
from .contents import WARNINGS, Request, report_items
from .item import Item
from .lineup import run_names
from .page import page
from .plots import image
from .render import csv, latex, markdown, render, text


@dataclass
class Document:
    """`beside` holds further files by name. There are none unless the text goes to a file.

    `warnings` are in the text too, unless that is CSV.
    """

    text: str = ""
    warnings: list[str] = field(default_factory=list)
    beside: dict[str, str | bytes] = field(default_factory=dict)


def format_of(out: Path | None) -> str:
    formats = {suffix: format for format, suffix in SUFFIXES.items()} | {".htm": "html"}
    return formats.get(out.suffix.lower(), "text") if out else "text"


def build_document(
    runs: Sequence[Run], request: Request, format: str, out: Path | None
) -> Document:
    items = report_items(runs, request if format == "latex" else replace(request, latex_labels=()))
    tables = [item.table for item in items if item.section == WARNINGS and item.table]
    warnings = [str(warning) for table in tables for (warning,) in table.rows]
    if format == "html":
        names = run_names(runs) or [path.name for path in request.published]
        return Document(page(f"fdipa-bench: {', '.join(names)}", items), warnings)
    return replace(_plain_document(items, request, format, out), warnings=warnings)


def _plain_document(
    items: Sequence[Item], request: Request, format: str, out: Path | None
) -> Document:
    # LaTeX and Markdown refer to these files, so their names hold nothing that needs escaping.
    is_file = out is not None and (out.is_file() or not out.exists())
    stem = re.sub(r"[^A-Za-z0-9_-]", "-", out.stem) if out and is_file else None
    if format == "csv":
        return _csv_document(items, request, stem)
    if request.plot and stem is None:
        raise InputError("--plot needs --out, for the plots to go into or beside")
    document, parts = Document(), []
    for item in items:
        name = f"{stem}-{item.name}" if stem else item.name
        if item.table is not None and format == "latex":
            parts.append(latex.render(item.table, f"tab:{name}"))
        elif item.table is not None:
            parts.append(render(item.table, format))
        if stem is not None and _add_plot(document, item, stem):
            parts.append(_reference(item, name, format))
        if item.sentence:
            parts.append(_paragraph(item.sentence, format) + "\n")
    document.text = "\n".join(parts)
    if format == "latex":
        document.text = (latex.document if request.standalone else latex.fragment)(document.text)
    return document


def _csv_document(items: Sequence[Item], request: Request, stem: str | None) -> Document:
    """A CSV file holds one table: that of the first section asked for, or the results."""
    tables = {item.name: item.data for item in items if item.data is not None}
    if not tables:
        raise InputError("the chosen sections have no table for CSV")
    if request.sections and len(tables) > 1 and stem is None:
        raise InputError(f"CSV needs --out for several tables: {', '.join(tables)}")
    main = next(iter(tables)) if request.sections else "instances"
    document = Document(csv.render(tables.pop(main)))
    if stem is not None:
        document.beside = {f"{stem}-{name}.csv": csv.render(data) for name, data in tables.items()}
        for item in items:
            _add_plot(document, item, stem)
    return document


def _add_plot(document: Document, item: Item, stem: str) -> bool:
    figure = item.draw()
    if figure is None:
        return False
    for format in ("pdf", "png"):
        document.beside[f"{stem}-{item.name}.{format}"] = image(figure, format)
    if item.data is not None:
        document.beside[f"{stem}-{item.name}.csv"] = csv.render(item.data)
    return True


def _paragraph(sentence: str, format: str) -> str:
    if format == "text":
        return "\n".join(text.wrapped(sentence, text.WIDTH))
    return latex.escape(sentence) if format == "latex" else markdown.paragraph(sentence)


def _reference(item: Item, name: str, format: str) -> str:
    if format == "latex":
        return latex.figure(f"{name}.pdf", item.caption, f"fig:{name}")
    if format == "markdown":
        return f"![{markdown.escape(item.caption)}]({name}.png)\n"
    return f"Plot: {name}.png\n"
