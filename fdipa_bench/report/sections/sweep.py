"""The variants of a solver, ranked, with a column for each option that varies."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ...runs.result import Result
from ...runs.sweeps import Options, option_names
from ...solvers.options import format_value
from ..costs import ITERATIONS, TIME, Cost
from ..item import Item
from ..lineup import Lineup
from ..profiles import shifted_geometric_mean
from ..table import Cell, Column, Row, Table, name_column
from .summary import ITERATION_SHIFT, captioned


class _Score(NamedTuple):
    solved: int
    iterations: float | None
    seconds: float | None

    @property
    def order(self) -> tuple[float, ...]:
        """Time decides only where iterations are not known, since it would break ties by noise."""
        known = self.iterations is not None
        cost = self.iterations if known else self.seconds
        return -self.solved, not known, math.inf if cost is None else round(cost, 9)


def sweep_item(whole: Lineup, varied: Mapping[str, Options], shift: float) -> Item | None:
    lineup = Lineup.of(row for row in whole.results.values() if row.solver in varied)
    if len(lineup.solvers) < 2:
        return None
    lines = lineup.shared()
    scores = {
        solver: _Score(
            sum(line[index].solved for line in lines),
            _mean(lines, index, ITERATIONS, ITERATION_SHIFT),
            _mean(lines, index, TIME, shift),
        )
        for index, solver in enumerate(lineup.solvers)
    }
    names = option_names(varied[solver] for solver in scores)
    rows: list[Row] = []
    for solver, score in sorted(scores.items(), key=lambda pair: pair[1].order):
        rank = 1 + sum(other.order < score.order for other in scores.values())
        best = rank == 1 and score.solved > 0
        options: list[Any] = [varied[solver].get(name) for name in names]
        cells = [None if value is None else Cell(value, format_value(value)) for value in options]
        label, mark = Cell(solver, style="best" if best else ""), Cell(best, "best" * best)
        rows.append([rank, label, *cells, *score, mark])
    columns = [Column("rank"), name_column("solver"), *map(Column, names), Column("solved")]
    columns += [Column("iterations", ".2f"), Column("seconds", ".3f"), name_column("best")]
    note = (
        f"Of {lineup.counted(len(lines))}. Ranked by the number solved, then by iterations. Costs "
        "are shifted geometric means, in which a failure costs as much as the worst variant that "
        "succeeds. Some of the best one's lead is luck: confirm it on other problems, with "
        "--split test and --baseline."
    )
    table = Table(columns, rows, captioned("Sweep", lineup), [note])
    return Item("sweep", "sweep", table, table)


def _mean(lines: Sequence[Sequence[Result]], index: int, cost: Cost, shift: float) -> float | None:
    if all(cost.if_solved(line[index]) is None for line in lines):
        return None
    charged = []
    for costs in ([cost.if_solved(row) for row in line] for line in lines):
        if known := [each for each in costs if each is not None]:
            charged.append(max(known) if (own := costs[index]) is None else own)
    return shifted_geometric_mean(charged, shift)
