"""The table that `run` prints."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from rich.cells import cell_len

from ..runs.result import Result, case_of
from ..runs.tolerance import FALSE_CLAIM, claim_fault
from .labels import short_labels
from .lineup import Lineup, attempted
from .marks import legend, marked
from .render import text
from .sections import instances
from .sections.summary import CONVENTIONAL, count_columns, marked_counts
from .table import Column, Table, Value, name_column, printable, some_of

_LONGEST_LABEL = 24
_MOST_NOTES = 12
_SOLVED = name_column("solved")


def terminal_table(results: Sequence[Result], width: int = text.WIDTH) -> str:
    """A line per result, the reasons for failures, and a summary per solver."""
    if not results:
        return "No results.\n"
    short = short_labels(results)
    results = [replace(row, solver=short.get(row.solver, row.solver)) for row in results]
    lineup = Lineup.of(results)
    tags = _tags(lineup.solvers)
    notes = [line for note in _notes(results, tags) for line in text.wrapped(note, width, "  ")]
    parts = [
        _fitted_rows(results, tags, width),
        "".join(f"{line}\n" for line in notes),
        text.render_whole(_summary(lineup, tags), width),
    ]
    return "\n".join(filter(None, parts))


def _tags(solvers: Sequence[str]) -> dict[str, str]:
    """A long label is shortened to a number and its start; the summary spells it out."""
    tags = {}
    for number, label in enumerate(solvers, 1):
        long = len(solvers) > 1 and cell_len(printable(label)) > _LONGEST_LABEL
        name = label.partition(":")[0].replace("\\", "/").rpartition("/")[2]
        tags[label] = f"[{number}] {name}"[:_LONGEST_LABEL] if long else label
    return tags


def _fitted_rows(results: Sequence[Result], tags: dict[str, str], width: int) -> str:
    """The objective is shown if there is room, and in place of the gap if there is no gap."""
    measured = list(instances.FIELD_OF)
    if any(instances.value_in(result, instances.CROSSOVER) for result in results):
        measured.insert(measured.index(instances.OBJECTIVE), instances.CROSSOVER)
    table = _rows(results, tags, measured)
    if not text.fits(table, width):
        no_gaps = all(result.gap is None for result in results)
        measured.remove(instances.GAP if no_gaps else instances.OBJECTIVE)
        table = _rows(results, tags, measured)
    return text.render_whole(table, width)


def _rows(results: Sequence[Result], tags: dict[str, str], measured: Sequence[Column]) -> Table:
    several = len(tags) > 1
    headings = ["problem", *["solver"] * several, "status"]
    rows = [
        [
            case_of(result.key),
            *[tags[result.solver]] * several,
            result.status.value,
            marked(_SOLVED, _verdict(result), [result]),
            *(instances.value_in(result, column) for column in measured),
        ]
        for result in results
    ]
    return Table([*map(name_column, headings), _SOLVED, *measured], rows).without_empty_columns()


def _verdict(result: Result) -> Value:
    if fault := claim_fault(result):
        return "FALSE" if fault == FALSE_CLAIM else fault
    return result.solved if attempted(result) else None


def _notes(results: Sequence[Result], tags: dict[str, str]) -> list[str]:
    """One note per solver and reason: false claims first, skipped problems last."""
    names: dict[tuple[str, str], dict[str, None]] = {}
    for result in sorted(results, key=instances.worst_first):
        if not result.solved and (reason := instances.reason(result)):
            claim = f"{claim_fault(result)}: " if result.false_claim else ""
            name = case_of(result.key) if attempted(result) else result.instance
            names.setdefault((tags[result.solver], claim + reason), {})[name] = None
    notes = [f"{tag} on {some_of([*found])}: {reason}" for (tag, reason), found in names.items()]
    if len(notes) > _MOST_NOTES:
        more = len(notes) - _MOST_NOTES
        notes[_MOST_NOTES:] = [f"... and {more} more, in the message column of results.csv"]
    if rough := [r.instance for r in results if r.reference_kind == "conventional" and r.solved]:
        notes.append(f"{CONVENTIONAL} Solved only by that: {some_of(list(dict.fromkeys(rough)))}")
    return notes + legend(results)


def _summary(lineup: Lineup, tags: dict[str, str]) -> Table:
    rows, columns = [], count_columns(lineup.results.values())
    for number, solver in enumerate(lineup.solvers, 1):
        results = lineup.by_solver(solver)
        steps = [r.total_iterations for r in results if r.solved and r.total_iterations is not None]
        rows.append(
            [
                solver if tags[solver] == solver else f"[{number}] {solver}",
                *marked_counts(results, columns),
                sum(not attempted(result) for result in results),
                median(steps) if steps else None,
                sum(result.seconds or 0.0 for result in results),
            ]
        )
    totals = [Column("skipped"), Column("median iter"), Column("seconds", ".2f")]
    return Table([name_column("solver"), *columns, *totals], rows)
