from pathlib import Path
from typing import Any

import click

from ._completion import complete_paths


@click.command("compare", short_help="Check a run against a baseline; exit 1 on a regression.")
@click.argument("baseline", metavar="BASELINE", shell_complete=complete_paths)
@click.argument("run", metavar="DIR", shell_complete=complete_paths)
@click.option(
    "--junit",
    type=Path,
    metavar="F",
    shell_complete=complete_paths,
    help="Also write JUnit XML to this file.",
)
@click.option("--only", multiple=True, metavar="GLOB", help="Only instances with such a name.")
@click.option("--solver", "solvers", multiple=True, metavar="S", help="Only this baseline solver.")
@click.option("--subset", is_flag=True, help="Ignore the baseline's rows that the run lacks.")
@click.option(
    "--rename",
    nargs=2,
    multiple=True,
    metavar="OLD NEW",
    help="The baseline's OLD is the run's NEW.",
)
@click.option("--tolerance", type=float, metavar="T", help="Judge both again at T (default 1e-6).")
@click.option(
    "--iteration-tolerance", "iterations", type=float, metavar="FRACTION", help="Per problem (0.3)."
)
@click.option(
    "--mean-iteration-tolerance",
    "mean_iterations",
    type=float,
    metavar="FRACTION",
    help="In the geometric mean (0.1).",
)
@click.option(
    "--accuracy-tolerance", "accuracy", type=float, metavar="FACTOR", help="Of an error (20)."
)
@click.option("--time-tolerance", "time", type=float, metavar="FRACTION", help="Check time too.")
def command(baseline: str, run: str, junit: Path | None, **settings: Any) -> None:
    """Compare a run with a baseline, each a run folder or a results file, and print Markdown.

    The exit status is 1 if a solved problem is lost, missing or outdated, a failed claim is new,
    an answer changes, accuracy falls, or iterations or CG steps grow by too much. Time counts only
    with --time-tolerance.

    \b
    Example:
      fdipa-bench compare baseline.csv runs/new --junit compare.xml
      fdipa-bench compare results/netlib runs/quick --only 'sc*' --time-tolerance 0.5
    """
    from ..report import regression
    from ..report.caveats import run_caveats, tolerance_caveats
    from ..report.files import write_file
    from ..runs.findings import Tolerances
    from ..runs.regression import compare, trusted_rows
    from ..runs.row_choice import Scope
    from ..runs.store import load_run
    from ..runs.tolerance import checked_tolerance

    scope = Scope(**{name: settings.pop(name) for name in ("only", "solvers", "subset", "rename")})
    tolerance = checked_tolerance(settings.pop("tolerance"))
    limits = Tolerances(**{name: value for name, value in settings.items() if value is not None})
    runs = old, new = load_run(baseline), load_run(run)
    before, after = scope.rows(old.results, trusted_rows(new))
    comparison = compare(before, after, limits, tolerance)
    caveats = run_caveats(old, "The baseline") + run_caveats(new, "The run")
    caveats += tolerance_caveats(before + after, tolerance)
    if junit is not None:
        write_file(junit, regression.junit(comparison), runs)
    click.echo(regression.markdown_summary(comparison, tolerance, caveats), nl=False)
    if not comparison.passed:
        raise SystemExit(1)
