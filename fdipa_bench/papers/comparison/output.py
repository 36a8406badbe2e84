"""Writes one paper's folder: each table and figure, the verdicts, and pages that gather them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ...report.files import write_file
from ...report.plots import image, new_figure
from ...report.render import csv, latex, markdown
from ...report.sections.provenance import runs_table
from ...report.table import Table
from ...runs.store import Run
from . import verdicts
from .paper import Paper, Plot, TableOrFigure

_VERSIONS = (
    "*Most favourable* is the closest reading that we found, a fit that may depart from the text. "
    "*As printed* follows the text, with a plain choice where it is silent. *Repaired* is our own "
    "mending of the method."
)

Files = Iterator[tuple[str, str | bytes]]


def write_paper(folder: Path, paper: Paper, items: Sequence[TableOrFigure], run: Run) -> None:
    for name, content in _files(folder.name, paper, items, run):
        write_file(folder / name, content, [run])


def _files(name: str, paper: Paper, items: Sequence[TableOrFigure], run: Run) -> Files:
    for each in items:
        if isinstance(each.content, Plot):
            yield from _plot_files(each.stem, each.content)
        else:
            yield f"{each.stem}.csv", csv.render(each.content)
            yield f"{each.stem}.md", "\n\n".join(_markdown_section(each, "#")) + "\n"
            yield f"{each.stem}.tex", _latex_table(name, paper, each)
        if each.has_versions:
            yield f"{each.stem}-versions.md", _versions_page(each)
    found = verdicts.records(items)
    claims = replace(verdicts.claims_table(found), notes=[verdicts.OURS_NOTE])
    yield verdicts.VERDICTS, csv.render(verdicts.whole_table(found))
    titled = replace(claims, caption=f"The claims of {paper.authors}, and our verdicts.")
    yield "verdicts.tex", latex.fragment(latex.render_whole(titled, f"tab:{name}-verdicts"))
    yield "README.md", _markdown_page(name, paper, claims, items, run)
    yield "paper.tex", _latex_page(name, paper, items)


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
        yield f"{stem}.csv", csv.render(plot.data)


def _markdown_section(each: TableOrFigure, level: str) -> list[str]:
    if isinstance(each.content, Plot):
        parts = [f"{level} {each.label}", f"![{each.label}]({each.stem}.png)"]
        parts.append(markdown.paragraph(f"{each.content.caption}."))
        files = {"PDF": ".pdf"}
    else:
        lead = [f"**{markdown.escape(each.result)}**"] * bool(each.result)
        lead += ["Each cell with two figures is paper / **ours**."] * _has_pairs(each.table)
        parts = [f"{level} {markdown.escape(each.caption)}", " ".join(lead)]
        parts.append(markdown.render(_folded(each.table)).strip())
        files = {"LaTeX": ".tex", "CSV": ".csv"}
    if each.has_versions:
        files = {"Other versions, rules and what we tried": "-versions.md", **files}
    links = " · ".join(f"[{text}]({each.stem}{suffix})" for text, suffix in files.items())
    return [*filter(None, parts), links]


def _has_pairs(table: Table) -> bool:
    return any(column.heading == "ours" for column in table.columns)


def _folded(table: Table) -> Table:
    """Markdown has no headings over two columns, so the paper's figure and ours share a cell."""
    starts = [index for index, column in enumerate(table.columns) if column.heading == "paper"]
    return markdown.folded(replace(table, caption=""), starts)


def _versions_page(each: TableOrFigure) -> str:
    parts = [f"# {each.label}: the versions, the rules and what we tried", _VERSIONS]
    for claim in each.claims:
        parts += [f"## {markdown.escape(claim.title)}", *map(markdown.paragraph, claim.notes())]
        parts.append(markdown.render(claim.table()).strip())
    if isinstance(each.content, Table) and each.beside is not None:
        parts += ["## Every version", markdown.render(replace(each.content, caption="")).strip()]
    return "\n\n".join(parts) + "\n"


def _markdown_page(
    name: str, paper: Paper, claims: Table, items: Sequence[TableOrFigure], run: Run
) -> str:
    parts = [f"# {markdown.escape(paper.authors)}", markdown.paragraph(f"{paper.citation}.")]
    parts.append(markdown.render(claims).strip())
    for each in items:
        parts += [] if each.aside else _markdown_section(each, "##")
    links = [f"- [{markdown.escape(e.caption)}]({e.stem}.md)" for e in items if e.aside]
    links.append(f"- [Every verdict, on every version]({verdicts.VERDICTS})")
    links.append(f"- The errata and our choices: `docs/methods/papers/{name}.md` in the manual")
    parts += ["## More", "\n".join(links)]
    if (machine := runs_table([run])) is not None:
        # The time limits differ between the configs, so the run's longest would mislead.
        kept = [
            i for i, column in enumerate(machine.columns) if i and "limit" not in column.heading
        ]
        machine = replace(machine.select(kept), caption="")
        parts += ["## Measured on", markdown.render(machine).strip()]
    return "\n\n".join(parts) + "\n"


def _latex_table(name: str, paper: Paper, each: TableOrFigure) -> str:
    """With no number in its caption, so that it can go into the user's own paper."""
    source = f"as published by {paper.authors} and as reproduced"
    source = source if _has_pairs(each.table) else f"in a reproduction of {paper.authors}"
    caption = f"{each.content.caption}, {source}. {each.result}".strip()
    label = f"tab:{name}-{each.stem.removeprefix('table-')}"
    return latex.fragment(latex.render_whole(replace(each.table, caption=caption), label))


def _latex_page(name: str, paper: Paper, items: Sequence[TableOrFigure]) -> str:
    parts = [rf"\section*{{{latex.escape(paper.citation)}}}"]
    parts += [_numbered("table", "Verdicts"), r"\input{verdicts}\clearpage"]
    for each in sorted(items, key=lambda each: each.aside):
        if isinstance(each.content, Plot):
            label = f"fig:{name}-{each.stem.removeprefix('figure-')}"
            figure = latex.figure(f"{each.stem}.pdf", f"{each.content.caption}.", label)
            parts += [_numbered("figure", each.label), figure]
        else:
            parts += [r"\clearpage"] * latex.is_long(each.table)  # or it overtakes the floats
            parts += [_numbered("table", each.label), rf"\input{{{each.stem}}}"]
    return latex.document("\n".join(parts) + "\n")


def _numbered(kind: str, label: str) -> str:
    """Gives the next float the paper's own name and number."""
    name, _, number = label.rpartition(" ")
    return rf"\renewcommand{{\{kind}name}}{{{name}}}\renewcommand{{\the{kind}}}{{{number}}}"
