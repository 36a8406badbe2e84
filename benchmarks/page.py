"""The saved records as Markdown."""

import csv
import io
from collections.abc import Iterator, Mapping

from fdipa_bench.report.render import markdown
from fdipa_bench.report.table import Cell, Column, Table, name_column

from .part import ROUNDS, SHORT_SECONDS, Figure, Part, Records

Measured = Mapping[str, tuple[Part, Records]]

_METHOD = (
    "One thread unless stated. The two sides take turns, and a time is the best of "
    f"{ROUNDS} where both take under {SHORT_SECONDS:g} s. A solve is timed from presolve to "
    "postsolve, and both answers are verified."
)


def summary(measured: Measured) -> str:
    """Every figure with its target, then what is missing and where the figures come from."""
    columns = [
        name_column("part"),
        name_column("measure"),
        *map(Column, ("figure", "target", "met")),
    ]
    notes = [*_gaps(measured), _METHOD, *_origins(measured)]
    return markdown.render(Table(columns, list(_rows(measured)), notes=notes))


def figures_csv(measured: Measured) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(["part", "measure", "value", "unit", "target"])
    for name, figure in _figures(measured):
        value = "" if figure.value is None or not figure.verified else f"{figure.value:.4g}"
        writer.writerow([name, figure.measure, value, figure.unit.strip(), figure.target])
    return text.getvalue()


def details(measured: Measured) -> str:
    """A table for each part, with a line per problem."""
    tables = []
    for name, (part, records) in measured.items():
        good = _without_failures(records)
        rows = [[subject, *(good[subject][key] for key in part.columns)] for subject in good]
        tables.append(Table([name_column("subject"), *part.columns.values()], rows, name))
    return "\n".join(markdown.render(table) for table in tables if table.rows)


def _without_failures(records: Records) -> Records:
    return {subject: record for subject, record in records.items() if "failure" not in record}


def _figures(measured: Measured) -> Iterator[tuple[str, Figure]]:
    for name, (part, records) in measured.items():
        good = _without_failures(records)
        yield from ((name, figure) for figure in (part.figures(good) if good else []))


def _rows(measured: Measured) -> Iterator[list]:
    for name, figure in _figures(measured):
        yield [name, figure.measure, _shown(figure), figure.target, figure.met]


def _shown(figure: Figure) -> Cell:
    if figure.value is None:
        return Cell(None)
    number = f"{figure.value:.0f}" if figure.value >= 100 else f"{figure.value:.3g}"
    return Cell(figure.value, number + figure.unit + ("" if figure.verified else ", not verified"))


def _gaps(measured: Measured) -> Iterator[str]:
    for name, (part, records) in measured.items():
        if len(records) < len(part.subjects):
            yield f"Incomplete: {name} has {len(records)} of its {len(part.subjects)} subjects."
        for subject, record in records.items():
            if "failure" in record:
                yield f"No figure for {subject} ({name}): {record['failure']}"


def _origins(measured: Measured) -> Iterator[str]:
    commits: dict[str, dict[str, None]] = {}
    for _, records in measured.values():
        for record in records.values():
            commits.setdefault(record["machine"], {})[record["commit"] or "unknown"] = None
    for machine, found in commits.items():
        yield f"Measured at commit {', '.join(found)} on {machine}."
