"""Marks for rows that count as solved, but with a reservation."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from ..problems import Status
from ..runs.result import Result
from .caveats import listed
from .table import Cell, Column, Value

_MARKS: dict[str, tuple[Callable[[Result], bool], str]] = {
    "*": (
        lambda result: result.status == Status.ITERATION_LIMIT,
        "Verified, but the solver ran on to its iteration limit, so that limit sets the cost",
    ),
    "?": (
        lambda result: result.doubtful,
        "Verified, but so ill-conditioned that the optimum may lie elsewhere, with no reference",
    ),
}


def marked(column: Column, entry: Value | Cell, results: Collection[Result]) -> Value | Cell:
    """The cell, with the marks of the rows that it rests on. Its value stays plain."""
    cell = column.cell(entry)
    marks = "".join(mark for mark in _MARKS if _bearing(mark, results))
    return replace(cell, text=f"{cell.text}{marks}") if marks else entry


def legend(results: Collection[Result]) -> list[str]:
    return [
        f"({mark}) {meaning}: {listed([row.key for row in rows])}."
        for mark, (_, meaning) in _MARKS.items()
        if (rows := _bearing(mark, results))
    ]


def _bearing(mark: str, results: Iterable[Result]) -> list[Result]:
    applies, _ = _MARKS[mark]
    return [result for result in results if result.solved and applies(result)]
