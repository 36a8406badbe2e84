"""The benchmark's command line."""

import time
from fnmatch import fnmatch
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from fdipa_bench import InputError
from fdipa_bench.report.files import write_file

from . import calls, commands, cones, factorisation, growth, page, races, reading
from .part import Failed
from .saved import Shelf

# Memory and the large end go before the parts that make this process grow: see `solve_once`.
PARTS = {
    "startup": commands.STARTUP,
    "overhead": commands.OVERHEAD,
    "netlib": races.NETLIB.part(),
    "kennington": races.KENNINGTON.part(),
    "highs": races.HIGHS.part(),
    "modern": races.MODERN.part(),
    "threads": factorisation.THREADS,
    "memory": commands.MEMORY,
    "large": commands.LARGE,
    "mater": cones.MATER,
    "calls": calls.CALLS,
    "larger": races.LARGER.part(),
    "truncation": races.TRUNCATION.part(),
    "factor": factorisation.FACTOR,
    "reading": reading.READING,
    "growth": growth.GROWTH,
    "sdplib": races.SDPLIB.part(),
    "socp": cones.SECOND_ORDER.part(),
    "structures": cones.STRUCTURES.part(),
    "conic-suites": cones.SUITES.part(),
}
_ON_REQUEST = ("large", "growth", "conic-suites")


@click.command(
    epilog=f"Parts: {', '.join(PARTS)}. The default is all but {', '.join(_ON_REQUEST)}."
)
@click.argument("names", nargs=-1, type=click.Choice(list(PARTS)), metavar="[PART]...")
@click.option("--only", multiple=True, metavar="GLOB", help="Only subjects with such a name.")
@click.option("--out", type=Path, default="runs/bench", show_default=True, help="For the records.")
@click.option("--time-limit", type=float, default=1800, show_default=True, help="Per solve.")
@click.option("--resume", is_flag=True, help="Keep the saved records; measure only the others.")
@click.option("--show", is_flag=True, help="Measure nothing; print what is saved.")
def main(
    names: tuple[str, ...],
    only: tuple[str, ...],
    out: Path,
    time_limit: float,
    resume: bool,
    show: bool,
) -> None:
    """Measure the parts, and print as Markdown every figure saved in --out, with its target.

    Each record is saved as it comes. --out also gets summary.md, figures.csv, the figures by
    problem in details.md, and a results file for each race.
    """
    names = names or tuple(name for name in PARTS if name not in _ON_REQUEST)
    shelves = {name: Shelf(out, name, part) for name, part in PARTS.items()}
    due = {
        shelves[name].path(subject): (name, subject)
        for name in PARTS
        for subject in PARTS[name].subjects
        if name in names and any(fnmatch(subject.lower(), glob.lower()) for glob in only or "*")
    }
    if not due:
        raise click.UsageError("--only matches no subject of these parts")
    for name, subject in [] if show else due.values():
        if not resume or "failure" in shelves[name].records().get(subject, {"failure": ""}):
            _measure(name, subject, shelves[name], time_limit)
    measured = {name: (PARTS[name], shelf.records()) for name, shelf in shelves.items()}
    summary = page.summary({n: each for n, each in measured.items() if each[1] or n in names})
    write_file(out / "summary.md", summary, [])
    write_file(out / "figures.csv", page.figures_csv(measured), [])
    write_file(out / "details.md", page.details(measured), [])
    click.echo(summary, nl=False)


def _measure(name: str, subject: str, shelf: Shelf, time_limit: float) -> None:
    part = PARTS[name]
    started = time.perf_counter()
    try:
        with threadpool_limits(1):
            record = part.measure(subject, time_limit)
    except (Failed, InputError) as fault:
        record = {"failure": str(fault)}
    shelf.save(subject, record)
    shown = record.get("failure") or ", ".join(
        f"{column.full_heading} {column.cell(record[key]).text}"
        for key, column in part.columns.items()
    )
    click.echo(f"{name} {subject} ({time.perf_counter() - started:.0f} s): {shown}", err=True)


if __name__ == "__main__":
    main()
