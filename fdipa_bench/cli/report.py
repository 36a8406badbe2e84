from pathlib import Path
from typing import Any

import click

from ..report import SECTIONS, SUFFIXES
from ._completion import complete_paths


@click.command("report", short_help="Tables, profiles and plots from one or several runs.")
@click.argument("folders", nargs=-1, metavar="DIR...", shell_complete=complete_paths)
@click.option("--format", type=click.Choice(SUFFIXES), help="Default: by the suffix of --out.")
@click.option(
    "--out",
    type=Path,
    metavar="F",
    shell_complete=complete_paths,
    help="Write to this file, and plots beside it.",
)
@click.option(
    "--section",
    "sections",
    multiple=True,
    type=click.Choice(SECTIONS),
    help="Only this section. Repeat it for more.",
)
@click.option("--only", multiple=True, metavar="GLOB", help="Only instances with such a name.")
@click.option("--solver", "solvers", multiple=True, metavar="S", help="Only this solver's rows.")
@click.option("--split", type=click.Choice(["train", "test"]), help="Only this half, as in run.")
@click.option("--baseline", metavar="S", help="Add a paired comparison of each solver with S.")
@click.option("--plot", multiple=True, metavar="KEY,...", help="Plot these keys of the traces.")
@click.option(
    "--rename", nargs=2, multiple=True, metavar="OLD NEW", help="Show the solver OLD as NEW."
)
@click.option(
    "--latex-label",
    "latex_labels",
    nargs=2,
    multiple=True,
    metavar="S LATEX",
    help="In LaTeX, set the solver S as this, unescaped.",
)
@click.option(
    "--tolerance", type=float, metavar="T", help="Judge the rows again at T (default 1e-6)."
)
@click.option(
    "--published",
    multiple=True,
    type=Path,
    metavar="F",
    shell_complete=complete_paths,
    help="A CSV of published figures to show.",
)
@click.option("--sizes", is_flag=True, help="Show each problem's rows, columns and nonzeros.")
@click.option("--shift", type=float, metavar="SECONDS", help="Shift of the mean times (default 1).")
@click.option("--standalone", is_flag=True, help="A whole LaTeX document, not a part to \\input.")
def command(folders: tuple[str, ...], format: str | None, out: Path | None, **choices: Any) -> None:
    """Report on run folders or results files: solved counts, false claims, shifted geometric
    means, performance profiles, convergence plots and a table by problem.

    \b
    Example:
      fdipa-bench report runs/netlib
      fdipa-bench report runs/old runs/new --out report.html
      fdipa-bench report runs/two --baseline Old --plot mu,gap --out report.html
      fdipa-bench report runs/netlib --format latex --out paper/netlib.tex
    """
    from ..report.contents import Request
    from ..report.document import build_document, format_of
    from ..report.files import write_file
    from ..report.table import printable
    from ..runs.store import Run, load_run

    if not folders and not choices["published"]:
        raise click.UsageError("Missing argument 'DIR...'.", click.get_current_context())
    runs = [load_run(folder) for folder in folders]
    keys = (key.strip() for listed in choices["plot"] for key in listed.split(","))
    choices["plot"] = list(dict.fromkeys(keys))
    request = Request(**{name: value for name, value in choices.items() if value is not None})
    document = build_document(runs, request, format or format_of(out), out)
    if out is not None or format == "csv":
        for warning in document.warnings:
            click.echo(f"warning: {printable(warning)}", err=True)
    if out is None:
        click.echo(document.text, nl=False)
        return
    beside = {out.parent / name: content for name, content in document.beside.items()}
    sources = [*runs, *(Run([], path=path) for path in request.published)]
    for path, content in {out: document.text, **beside}.items():
        write_file(path, content, sources)
        click.echo(f"Wrote {path}", err=True)
