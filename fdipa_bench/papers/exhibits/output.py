"""Writes one paper's folder: each table and figure, the verdicts, and pages that gather them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ...report import SUFFIXES
from ...report.files import write_file
from ...report.plots import image, new_figure
from ...report.render import latex, markdown, render
from ...report.sections.provenance import runs_table
from ...report.table import Column, Table, name_column
from ...runs.store import Run
from .claims import Claim
from .exhibit import Exhibit, Plot

_TABLE_FORMATS = ("markdown", "latex", "csv")
_VERSIONS = (
    "*Published* is the control: the rule applied to the source's own figures, on the problems "
    "that we ran. *Most favourable* follows the text and takes every open choice in the authors' "
    "favour, *as printed* takes the plain ones, and *repaired* departs from the text."
)

Files = Iterator[tuple[str, str | bytes]]


def write_paper(folder: Path, citation: str, exhibits: Sequence[Exhibit], run: Run) -> None:
    for name, content in _files(citation, exhibits, run):
        write_file(folder / name, content, [run])


def summaries(exhibits: Sequence[Exhibit], evidence: bool) -> list[Table]:
    """For reading: the authors' claims, and apart from them any checks of our own fits."""
    last = name_column("evidence") if evidence else Column("problems run")
    tables = []
    for check, caption, headings in (
        (False, "Claims and verdicts", ("where", "claim", "version", "verdict")),
        (True, "Checks of our own fits", ("where", "check", "version", "finding")),
    ):
        rows = [
            [
                *(["", ""] if index else [where, claim.text]),
                v.version,
                claim.word(v),
                v.grounds if evidence else f"{v.tested} of {v.problems}",
            ]
            for where, claim in _claims(exhibits)
            if claim.check == check
            for index, v in enumerate(claim.ordered)
        ]
        if rows:
            tables.append(Table([*map(name_column, headings), last], rows, caption))
    return tables


def _verdict_table(exhibits: Sequence[Exhibit]) -> Table:
    rows = [
        [
            *(where, claim.text, v.version, v.outcome.value, v.tested, v.problems, v.grounds),
            *(claim.rule, "check" if claim.check else "claim", claim.source, claim.tried),
        ]
        for where, claim in _claims(exhibits)
        for v in claim.ordered
    ]
    columns = [
        *map(name_column, ("where", "claim", "version", "verdict")),
        *map(Column, ("tested", "problems")),
        *map(name_column, ("evidence", "rule", "kind", "source", "tried")),
    ]
    return Table(columns, rows)


def _claims(exhibits: Sequence[Exhibit]) -> list[tuple[str, Claim]]:
    """A claim that stands under several tables is listed with the first."""
    found: dict[str, tuple[str, Claim]] = {}
    for exhibit in exhibits:
        for claim in exhibit.claims:
            found.setdefault(claim.text, (exhibit.label, claim))
    return list(found.values())


def _files(citation: str, exhibits: Sequence[Exhibit], run: Run) -> Files:
    for exhibit in exhibits:
        if isinstance(exhibit.content, Plot):
            yield from _plot_files(exhibit.stem, exhibit.content)
        else:
            notes = [*exhibit.content.notes, *exhibit.claim_notes]
            table = replace(exhibit.content, caption=exhibit.caption, notes=notes)
            yield from _table_files(exhibit.stem, table, _TABLE_FORMATS)
    yield from _table_files("verdicts", _verdict_table(exhibits), ["csv"])
    brief = [render(table, "latex") for table in summaries(exhibits, evidence=False)]
    yield "verdicts.tex", latex.fragment("\n".join(brief))
    yield "README.md", _markdown_page(citation, exhibits, run)
    yield "paper.tex", _latex_page(citation, exhibits)


def _table_files(stem: str, table: Table, formats: Sequence[str]) -> Files:
    for format in formats:
        text = render(table, format)
        yield stem + SUFFIXES[format], latex.fragment(text) if format == "latex" else text


def _plot_files(stem: str, plot: Plot) -> Files:
    """An empty figure is written too, so that one from an earlier run cannot pass for new."""
    figure = plot.draw()
    if figure is None:
        figure, (axes,) = new_figure(size=(6.4, 1.0))
        axes.text(0.5, 0.5, "None of this figure's problems was run.", ha="center")
        axes.set_axis_off()
    for format in ("pdf", "png"):
        yield f"{stem}.{format}", image(figure, format)
    if plot.data is not None:
        yield from _table_files(stem, plot.data, ["csv"])


def _markdown_page(citation: str, exhibits: Sequence[Exhibit], run: Run) -> str:
    links = [
        f"- [{markdown.escape(each.caption)}]({each.stem}.md)"
        for each in exhibits
        if isinstance(each.content, Table)
    ]
    parts = [f"# {markdown.escape(citation)}", _VERSIONS]
    parts += [render(table, "markdown").strip() for table in summaries(exhibits, evidence=True)]
    parts.append("## The claims as made, and what was tried")
    for where, claim in _claims(exhibits):
        if background := claim.background():
            parts.append(f"**{markdown.escape(f'{where}. {claim.text}')}**")
            parts += map(markdown.paragraph, background)
    parts += ["## Tables", "Each has the rules of its verdicts under it.", "\n".join(links)]
    for each in exhibits:
        if isinstance(each.content, Plot):
            parts += [f"## {markdown.escape(each.caption)}", f"![{each.label}]({each.stem}.png)"]
            parts += map(markdown.paragraph, each.claim_notes)
    if (machine := runs_table([run])) is not None:
        # The time limits differ between the configs, so the run's longest would mislead.
        kept = [
            i for i, column in enumerate(machine.columns) if i and "limit" not in column.heading
        ]
        machine = replace(machine.select(kept), caption="")
        parts += ["## Measured on", render(machine, "markdown").strip()]
    return "\n\n".join(parts) + "\n"


def _latex_page(citation: str, exhibits: Sequence[Exhibit]) -> str:
    """The captions carry the paper's own numbers, so LaTeX's are left out."""
    parts = [
        r"\makeatletter\def\fnum@table#1{}\def\fnum@figure#1{}\makeatother",
        rf"\section*{{{latex.escape(citation)}}}",
        r"\input{verdicts}\clearpage",
    ]
    for each in exhibits:
        if isinstance(each.content, Plot):
            caption = " ".join([f"{each.caption}.", *each.claim_notes])
            parts.append(latex.figure(f"{each.stem}.pdf", caption))
        else:
            parts.append(rf"\input{{{each.stem}}}\clearpage")
    return latex.document("\n".join(parts) + "\n")
